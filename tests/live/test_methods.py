"""The papers' robots behind the server. That they arrive is shown in tests/trips/test_papers_robots.py."""

import pytest

from testbed.pages import click, says
from testbed.server import wait_for


@pytest.mark.parametrize(
    ("where", "chair", "flags", "place"),
    [
        ("test-room", "legobot", (), "Door"),
        ("office-floor", "pioneer", (), "Kitchen"),
        ("office-floor", "explorer", (), "Kitchen"),
        ("office-floor", "glenn", ("--localizer", "landmarks"), "Kitchen"),
    ],
    ids=["voronoi", "sonar-wlan", "gyro-laser-ekf", "landmarks"],
)
def test_a_robot_sets_off_from_the_riders_menu(serve, tmp_path, where, chair, flags, place):
    """With landmarks, two signs straight ahead are too few, so the robot first looks round."""
    with serve(tmp_path, "--map", where, "--chair", chair, *flags, time_scale=3) as server, server.heartbeats():
        wait_for(lambda: server.pick()["name"] == "home")
        server.pick(place, "Go")
        server.wait_until_moving()
        assert server.api.get("/frame").json()["screen"]["headline"] == f"Going to {place}"


def test_a_robot_that_follows_walls_asks_on_the_page_where_it_is_and_then_sets_off(serve, tmp_path, blank_page):
    with serve(tmp_path, "--map", "office-floor", "--chair", "glenn", time_scale=2) as server:
        blank_page.goto(server.url)
        says(blank_page, "Where are we now?")
        click(blank_page, "1: Reception", "Kitchen", "Go")
        says(blank_page, "Going to Kitchen")
        server.wait_until_moving()


def test_odometry_alone_refuses_a_wrong_answer_to_where_it_is_and_takes_the_right_one(serve, tmp_path):
    with serve(tmp_path, "--chair", "genbase", "--localizer", "odometry", time_scale=1) as server:
        wait_for(lambda: server.pick()["headline"] == "Where are we now?")
        server.pick("here:5:11,2,0")
        wait_for(lambda: "not what the chair sees" in server.pick()["detail"])
        server.pick(next(one["id"] for one in server.pick()["choices"] if one["id"].endswith(":1,2,0")))
        assert server.wait_until_ready()["pose"] == pytest.approx(server.true_pose(), abs=0.05)
