"""Pages of a chair that never moves, so that one server does for all."""

import math
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from gazeway_server.rider.settings import RiderSettings
from support.maps import ROOT
from testbed.pages import button, click, dwell, middle_of, says, tremble


@pytest.fixture(scope="module")
def shared_server(serve, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("data")) as server:
        yield server


@pytest.fixture
def server(shared_server):
    shared_server.api.patch("/settings", json=RiderSettings().model_dump()).raise_for_status()
    shared_server.api.delete("/choices")
    shared_server.api.delete("/simulation")
    shared_server.wait_until_ready()
    return shared_server


def test_neither_a_double_press_nor_a_parked_pointer_undoes_a_switch_user(page, server):
    server.api.patch("/settings", json={"input": "two_switches"})
    dwell(page, "Stop", then="Where would you like to go?")
    page.wait_for_timeout(1300)
    page.keyboard.press("Enter")
    says(page, "Go to Living room?")
    page.wait_for_timeout(700)
    expect(page.locator(".framed")).to_have_text("Cancel")
    assert server.api.get("/choices").json()["name"] == "confirm"


def test_what_comes_up_under_the_gaze_or_was_clicked_is_not_chosen_by_dwell(page, server):
    spot = middle_of(button(page, "Settings"))
    page.mouse.click(*spot)
    click(page, "Timing")
    says(page, "Timing")
    tremble(page, middle_of(button(page, "Time to start")), 1.5)
    assert server.api.get("/choices").json()["name"] == "timing"

    server.api.delete("/choices")
    click(page, "Kitchen")
    go = middle_of(button(page, "Go"))
    assert math.dist(go, middle_of(button(page, "Cancel"))) > 250
    assert min(go[0], middle_of(button(page, "Cancel"))[0]) > 700
    server.api.delete("/choices")
    says(page, "Where would you like to go?")
    page.mouse.move(*go)
    server.pick("Kitchen")
    says(page, "Go to Kitchen?")
    expect(page.locator("#aside")).to_have_text("Picked: Kitchen")
    assert middle_of(button(page, "Go")) == go
    tremble(page, go, 2)
    assert (server.state()["trip"], server.state()["last_trip"]) == (None, None)


def test_resting_leaves_only_stop_help_and_waking(page, server):
    kitchen = middle_of(button(page, "Kitchen"))
    dwell(page, "Rest", then="Resting")
    tremble(page, kitchen, 1.3)
    assert page.get_by_role("button").all_inner_texts() == ["Call for help", "Wake", "Stop"]
    page.reload()
    server.api.post("/simulation", json={"faults": [{"kind": "charger"}]})
    expect(page.locator("#detail")).to_have_text("The charger is plugged in.")
    server.api.delete("/simulation")
    dwell(page, "Wake", then="Where would you like to go?")


def test_the_aim_test_suggests_larger_buttons_for_a_poor_aim(page, server):
    click(page, "Settings", "Aim test")
    expect(page.locator("#dot")).to_be_visible()
    while box := page.evaluate(
        "(dot => !dot.hidden && dot.getBoundingClientRect().toJSON())(document.getElementById('dot'))"
    ):
        tremble(page, (box["x"] + 28, box["y"] + 28 - 80), 0.1)
    click(page, "Use size: Large")
    expect(page.locator("#rider")).to_have_attribute("data-size", "large")


def test_the_gaze_example_picks_on_the_page(page, server):
    x, y = middle_of(button(page, "Kitchen"))
    subprocess.run(
        [sys.executable, ROOT / "examples/gaze_feed.py", server.url, str(x / 1024), str(y / 768)], check=True
    )
    says(page, "Go to Kitchen?")
