"""Every localizer, planner and follower drives a trip from the rider's page, on its paper's map and robot."""

import pytest
from playwright.sync_api import expect

from testbed.pages import click, says
from testbed.server import Server, wait_for


@pytest.mark.parametrize(
    ("where", "chair", "flags", "place", "answer"),
    [
        ("test-room", "legobot", (), "Door", None),
        ("laboratory", "genbase", ("--localizer", "odometry"), "Reactor", "Number 3"),
        ("office-floor", "pioneer", (), "Kitchen", None),
        ("office-floor", "explorer", (), "Kitchen", None),
        ("office-floor", "glenn", (), "Kitchen", "1: Reception"),
        ("office-floor", "glenn", ("--localizer", "landmarks"), "Kitchen", None),
        ("laboratory", "genbase", (), "Reactor", None),
    ],
    ids=["voronoi", "odometry", "sonar-wlan", "gyro-laser-ekf", "wall-following", "landmarks", "reflector-ekf"],
)
def test_a_trip_arrives(blank_page, tmp_path, where, chair, flags, place, answer):
    with Server(tmp_path, "--map", where, "--chair", chair, "--time-scale", 8, *flags, forked=True) as server:
        blank_page.goto(server.url)
        if answer:
            says(blank_page, "Where are we now?")
            right = next(one["id"] for one in server.pick()["choices"] if one["label"] == answer).split(":")[2]
            if "odometry" in flags:
                click(blank_page, "Number 1")
                expect(blank_page.locator("#detail")).to_contain_text("not what the chair sees")
                answer = next(one["label"] for one in server.pick()["choices"] if one["id"].endswith(right))
            click(blank_page, answer)
        if "landmarks" not in flags:  # two signs straight ahead are too few, so it looks round when asked to go
            server.wait_until_ready()
        click(blank_page, place, "Go")
        trip = wait_for(lambda: server.state()["last_trip"])
        if (chair, flags, trip["outcome"]) == ("glenn", (), "pose_lost"):
            # The hall has no wall to follow, so on about one crossing in twenty it must stop and be told where it is.
            wait_for(lambda: server.state()["status"] == "locating" and server.state()["speed"] == 0)
            server.api.post("/pose", json=server.api.get("/frame").json()["world"]["pose"]).raise_for_status()
            trip = {"outcome": server.outcome(server.start_trip(place=place))}
        assert trip["outcome"] == "arrived"
        goal = next(entry for entry in server.api.get("/places").json() if entry["name"] == place)
        truth = server.api.get("/frame").json()["world"]["pose"]
        assert (truth["x"], truth["y"]) == pytest.approx((goal["x"], goal["y"]), abs=0.25)
        blank_page.goto("about:blank")
