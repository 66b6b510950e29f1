"""The API as a BCI or tracker client uses it, with no page open."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from gazeway.errors import GazewayError
from gazeway_server.client import Client, Refused
from support.command import gazeway
from support.maps import ROOT, save_ros_map
from testbed.layouts import home as floor_of
from testbed.server import wait_for


def test_the_bci_example_makes_a_trip(server):
    result = subprocess.run(
        [sys.executable, ROOT / "examples/bci_trip.py", server.url, "Kitchen"], capture_output=True, text=True
    )
    assert result.stdout.splitlines()[-1] == "You have arrived."


def test_a_doubtful_stale_or_unconfirmed_pick_moves_nothing_and_a_confirmed_nudge_does(server):
    with Client(server.url) as chair:
        home = chair.choices()
        kitchen, study = (home["choices"][index]["id"] for index in (1, 4))
        assert chair.pick(kitchen, 0.79) == {"result": "low_confidence", "screen": home}
        with pytest.raises(Refused, match="not on offer"):
            chair.pick("go", 1)
        preview = chair.pick(kitchen, 0.9)["screen"]
        assert chair.pick("go", 0.6)["result"] == "low_confidence"
        chair.stop()
        assert chair.pick(study, 0.9)["screen"]["headline"] == "Go to Study?"
        with pytest.raises(Refused, match="not on offer"):
            chair.pick("go", 1, preview["id"])
        assert server.pick("Cancel", "More", "Move a little", "Turn left")["headline"] == "Turn left?"
        assert not chair.state()["is_moving"]
        before = chair.state()["pose"]["theta"]
        with server.heartbeats():
            server.pick("Go")
            wait_for(lambda: chair.choices()["headline"] == "Done.")
            assert server.wait_until_ready()["pose"]["theta"] - before == pytest.approx(0.26, abs=0.04)
        assert chair.state()["last_trip"] is None


def test_a_repeated_request_never_starts_a_second_trip(server):
    def start(key=None, place="Study"):
        return server.api.post("/trips", json={"place": place}, headers={"Idempotency-Key": key} if key else {}).json()

    with server.heartbeats():
        (trip_id,) = {trip["id"] for trip in ThreadPoolExecutor(4).map(start, ["a", "a", None, None])}
        assert start()["id"] == trip_id
        server.api.post("/stop")
        assert server.outcome(trip_id) == "stopped"
        assert (start("a")["id"], start("a")["outcome"]) == (trip_id, "stopped")
        assert start("a", "Kitchen")["reason"] == "key_reused"
        assert server.state()["trip"] is None


def test_a_trip_pauses_at_a_stop_and_after_an_interruption_comes_back_to_its_start(server):
    origin = server.state()["pose"]
    with server.heartbeats():
        trip_id = server.start_trip(via=[{"x": 1.7, "y": 1.6}], place="Kitchen", and_back=True)
        wait_for(lambda: server.state()["status"] == "paused")
        assert server.api.get("/choices").json()["detail"] == "Next: Kitchen."
        server.pick("Resume", "Go")
        wait_for(lambda: server.state()["trip"]["stops_reached"] == 2)
        server.api.post("/stop")
        assert server.outcome(trip_id) == "stopped"
        assert server.outcome(server.api.post("/resume").json()["id"]) == "arrived"
    assert server.state()["pose"] == pytest.approx(origin, abs=0.05)
    assert server.api.post("/resume").json()["reason"] == "nothing_to_resume"
    assert server.pick("More", "Go back")["headline"] == "Go to Kitchen?"


@pytest.mark.serve("--time-scale", 1)
def test_a_gaze_feed_that_loses_the_eyes_stops_the_chair_but_a_blink_does_not(server):
    server.api.patch("/settings", json={"eyes_lost_seconds": 1, "speed": 0.4})
    with server.heartbeats(), Client(server.url) as chair:
        trip_id = server.start_trip(place="Study")
        for sample in range(40):
            chair.send_gaze([None if 10 < sample < 16 else (0.5, 0.5)])
            time.sleep(0.05)
        assert abs(chair.state()["speed"]) + abs(chair.state()["turn_rate"]) > 0
        wait_for(lambda: chair.send_gaze([None]) or chair.trip(trip_id)["outcome"])
        assert chair.trip(trip_id)["outcome"] == "eyes_lost"


def test_settings_and_a_call_for_help_outlast_a_restart_but_an_untried_way_of_choosing_does_not(serve, tmp_path):
    (tmp_path / "de.json").write_text(json.dumps({**json.loads(gazeway("words").stdout), "where_to": "Wohin?"}))
    with serve(tmp_path) as server:
        server.wait_until_ready()
        server.pick(
            "Settings", "Display", "Colours", "Dark", "Call for help", "Done", "Settings", "How I choose", "One switch"
        )
        assert server.api.get("/settings").json()["input"] == "one_switch"
    with serve(tmp_path, "--words", tmp_path / "de.json") as server:
        assert server.wait_until_ready()["help"]["seen"] is False
        assert [server.api.get("/settings").json()[key] for key in ("colours", "input")] == ["dark", "mouse_dwell"]
        assert server.api.get("/choices").json()["headline"] == "Wohin?"
        url = server.url
    with pytest.raises(GazewayError, match="cannot reach"), Client(url) as chair:
        chair.state()


def test_a_chair_between_two_rooms_that_look_alike_finds_itself_in_the_part_that_the_rider_picks(serve, tmp_path):
    twins = floor_of((0, 0, 4, 3), (3, 3, 4, 4), (6, 0, 10, 3), (9, 3, 10, 4))
    with serve(tmp_path, "--map", save_ros_map(twins, tmp_path)) as server:
        assert not wait_for(lambda: (state := server.state())["candidates"] and state)["localized"]
        truth = server.true_pose()
        server.pick("Say where we are", "4" if truth["x"] < 5 else "6")
        assert server.wait_until_ready()["pose"] == pytest.approx(truth, abs=0.05)
