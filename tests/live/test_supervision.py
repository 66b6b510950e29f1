import csv
import io
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from gazeway.flight.replay import Replay
from testbed.server import wait_for

HOSTILE = '=1+1;@SUM(A1),"<b>'


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(500 if len(self.server.posts) == 1 else 204)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def webhook():
    with HTTPServer(("127.0.0.1", 0), Receiver) as receiver:
        receiver.posts = []
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        yield receiver
        receiver.shutdown()


def test_a_call_for_help_reaches_the_webhook_at_a_later_try_and_stays_until_acknowledged(serve, tmp_path, webhook):
    with serve(tmp_path, "--webhook", f"http://127.0.0.1:{webhook.server_port}/hook") as server:
        server.wait_until_ready()
        server.pick("help", "more", "cancel_help")
        alert = wait_for(lambda: (alert := server.alert("help"))["delivered_at"] and alert)
        assert [(post["id"], post["text"]) for post in webhook.posts] == [
            (alert["id"], "Gazeway: The rider called for help.")
        ] * 2
        assert not alert["is_lasting"]
        server.pick("back", "help")
        wait_for(lambda: len(webhook.posts) == 3)
        server.afar("supervisor").post(f"/alerts/{alert['id']}/acknowledge")
        assert server.state()["help"]["seen"] and not server.alert("help")
        assert server.api.get("/alerts?past=true").json()[0]["acknowledged_by"] == "A supervisor"


@pytest.mark.serve("--time-scale", 1)
def test_a_lasting_fault_names_its_sensor_and_sounds_once(server):
    server.api.post("/simulation", json={"faults": [{"kind": "laser_silent"}]})
    alert = wait_for(lambda: server.alert("laser_silent"))
    assert {sensor["fault"] for sensor in server.state()["sensors"] if "laser" in sensor["name"]} >= {"laser_silent"}
    metrics = text_string_to_metric_families(httpx.get(f"{server.url}/metrics", trust_env=False).text)
    assert {sample.value for family in metrics if family.name == "gazeway_sensor_up" for sample in family.samples} == {
        0,
        1,
    }
    server.api.post(f"/alerts/{alert['id']}/acknowledge")
    server.api.delete("/simulation")
    server.wait_until_ready()
    assert alert["is_lasting"] and not server.alert("laser_silent")


@pytest.mark.parked
@pytest.mark.serve("--map", "flat")
def test_a_proposal_moves_nothing_and_the_riders_stop_declines_it(server):
    supervisor = server.afar("supervisor")
    assert supervisor.post("/proposal", json={"x": 11.3, "y": 3}).json()["reason"] == "keep_out"
    assert supervisor.post("/proposal", json={"place": "study"}).json()["standing"] == "waiting"
    screen = server.pick()
    assert screen["headline"] == "A supervisor suggests going to Study."
    assert not any(choice["moves"] for choice in screen["choices"]) and "A supervisor" in server.state()["watchers"]
    assert server.pick("show_way", "stop")["name"] == "home"
    assert server.api.get("/frame").json()["proposal"]["standing"] == "declined"
    assert supervisor.post("/proposal", json={"place": "Study"}).json()["reason"] == "too_soon"


@pytest.fixture
def hostile_server(serve, tmp_path):
    flat = Path(__file__).with_name("long_flat.toml").read_text()
    (tmp_path / "home.toml").write_text(flat.replace('"Study"', json.dumps(HOSTILE)))
    with serve(tmp_path, "--map", tmp_path / "home.toml", time_scale=6) as server:
        yield server


def test_a_trip_that_got_stuck_is_told_in_the_history_and_replays(hostile_server):
    server = hostile_server
    with server.heartbeats():
        trip_id = server.start_trip(place=HOSTILE)
        end = server.api.get(f"/trips/{trip_id}").json()["route"][-1]
        server.api.post(
            "/simulation", json={"objects": [{"box": [end[0] - 0.2, end[1] - 0.2, end[0] + 0.2, end[1] + 0.2]}]}
        )
        assert server.outcome(trip_id) == "blocked"
    trip = server.api.get(f"/trips/{trip_id}").json()
    assert 0 < trip["least_clearance"] < 0.7 and 0 < trip["rms_acceleration"] < trip["peak_acceleration"] < 2
    assert trip["events"][-1]["code"] == "blocked" and max(event["seconds"] for event in trip["events"]) > 15
    assert "cut short" in wait_for(lambda: server.alert("blocked"))["message"]
    snag = wait_for(lambda: server.api.get("/snags").json())[0]
    assert [snag["x"], snag["y"]] == pytest.approx(trip["track"][-1][1:3], abs=0.75)
    assert [one["id"] for one in server.api.get("/trips?cut_short=true").json()] == [trip_id]
    (row,) = csv.DictReader(io.StringIO(server.api.get("/trips.csv").content.decode("utf-8-sig")))
    assert (row["place"], row["outcome"], float(row["metres"])) == (f"'{HOSTILE}", "blocked", trip["metres"])

    download = wait_for(lambda: (answer := server.api.get(f"/recordings/{trip['recording']}")).is_success and answer)
    (file := server.data_dir / "download.mcap").write_bytes(download.content)
    cycles = list(Replay(file).run())
    assert (
        all(cycle.command == cycle.cycle.command for cycle in cycles)
        and max(cycle.command.speed for cycle in cycles) > 0.2
    )
