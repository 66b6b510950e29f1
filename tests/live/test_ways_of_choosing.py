"""Trips from the rider's page, by each way of choosing."""

import math
import signal

import pytest
from playwright.sync_api import expect

from benchmarks.gaze import Rider, as_recorded, read_recording, replay
from support.maps import DATA, needs_data
from testbed.pages import button, click, dwell, look_at, middle_of, on_screen, press_on, says, set_off, step_to, tremble
from testbed.server import wait_for


def assert_still_idle(server):
    assert (server.state()["trip"], server.state()["last_trip"]) == (None, None)


def test_by_pointer_movement_alone_the_rider_reaches_a_place_and_a_spot_changes_a_setting_and_stops(page, server):
    server.api.patch("/settings", json={"choose_seconds": 0.4, "start_seconds": 0.8})
    dwell(page, "Kitchen", then="Go to Kitchen?")
    dwell(page, "Go", then="You have arrived.")
    assert server.state()["pose"] == pytest.approx({"x": 2.2, "y": 1.6, "theta": 0}, abs=0.04)

    look_at(page, on_screen(page, 3.5, 1))
    says(page, "Kitchen: where exactly?")
    look_at(page, on_screen(page, 3.2, 1.6))
    says(page, "Which way would you like to face?")
    dwell(page, "Face up", then="Go to this spot?")
    dwell(page, "Go", then="You have arrived.")
    assert server.state()["pose"] == pytest.approx({"x": 3.2, "y": 1.6, "theta": math.pi / 2}, abs=0.05)

    dwell(page, "Settings", then="Settings")
    dwell(page, "Speed", then="Speed")
    dwell(page, "Slow", then="Speed")
    expect(button(page, "Slow")).to_have_attribute("aria-pressed", "true")
    assert server.api.get("/settings").json()["speed"] == 0.6
    dwell(page, "Call for help", then="Speed")
    expect(page.locator("#aside")).to_contain_text("no dashboard is open")
    assert server.state()["help"]

    dwell(page, "Done", then="Where would you like to go?")
    dwell(page, "Study", then="Go to Study?")
    assert len(page.locator(".route").get_attribute("points").split()) > 50
    dwell(page, "Go", then="Going to Study")
    assert all(page.locator(layer).get_attribute("d") for layer in (".scan", ".particles"))
    dwell(page, "Stop", then="Stopped.")
    dwell(page, "Resume", then="Go to Study?")
    dwell(page, "Go", then="Going to Study")


@pytest.mark.serve("--time-scale", 1.5)
def test_by_one_switch_the_rider_reaches_a_place_stops_a_trip_and_calls_for_help(page, server):
    server.api.patch("/settings", json={"input": "one_switch", "scan_seconds": 0.5})
    press_on(page, "Kitchen", then="Go to Kitchen?")
    press_on(page, "Go", then="You have arrived.")
    press_on(page, "Bedroom", then="Go to Bedroom?")
    press_on(page, "Go", then="Going to Bedroom")
    page.keyboard.press("Enter")
    says(page, "Stopped.")
    press_on(page, "Call for help", then="Stopped.")
    wait_for(lambda: server.state()["help"])


def test_by_two_switches_the_rider_reaches_a_spot_changes_a_setting_and_resumes_a_trip(page, server):
    server.api.patch("/settings", json={"input": "two_switches"})
    expect(page.locator(".framed")).to_have_text("Living room")
    page.wait_for_timeout(1300)
    for key in ("Space", "Space", "Enter"):
        page.keyboard.press(key)
    says(page, "Go to Bedroom?")
    step_to(page, "Cancel", then="Where would you like to go?")

    step_to(page, "plan", then="Which room?")
    step_to(page, "Kitchen", then="Kitchen: where exactly?")
    first_view = page.locator("#plan").get_attribute("viewBox")
    step_to(page, "5", then="Kitchen: where exactly?")
    expect(page.locator("#plan")).not_to_have_attribute("viewBox", first_view)
    step_to(page, "The middle", then="Which way would you like to face?")
    step_to(page, "Face right", then="Go to this spot?")
    step_to(page, "Go", then="You have arrived.")
    assert server.state()["pose"] == pytest.approx({"x": 3.2, "y": 1.6, "theta": 0}, abs=0.05)

    step_to(page, "Settings", then="Settings")
    step_to(page, "Sound", then="Sound")
    step_to(page, "Silent", then="Sound")
    wait_for(lambda: server.api.get("/settings").json()["sound"] == "off")
    step_to(page, "Done", then="Where would you like to go?")
    step_to(page, "Study", then="Go to Study?")
    step_to(page, "Go", then="Going to Study")
    page.keyboard.press("Space")
    says(page, "Stopped.")
    step_to(page, "Resume", then="Go to Study?")


def test_touch_makes_a_trip_the_keyboard_starts_and_stops_one_and_neither_dwells(page, server):
    server.api.patch("/settings", json={"input": "click"})
    for name in ("Kitchen", "Go"):
        button(page, name).tap()
    says(page, "You have arrived.")
    button(page, "Study").press("Enter")
    says(page, "Go to Study?")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    says(page, "Going to Study")
    page.keyboard.press("Escape")
    says(page, "Stopped.")
    tremble(page, middle_of(button(page, "Kitchen")), 1.5)
    says(page, "Stopped.")


@pytest.mark.serve("--time-scale", 1)
def test_with_a_tracker_a_frozen_pointer_starts_nothing_and_stops_a_trip(page, server):
    server.api.patch("/settings", json={"input": "tracker", "eyes_lost_seconds": 1})
    click(page, "Study")
    go = middle_of(button(page, "Go"))
    look_at(page, go)
    page.wait_for_timeout(2000)
    assert_still_idle(server)
    trip = wait_for(lambda: tremble(page, go, 0.2) or server.state()["trip"])
    tremble(page, go, 1.5)
    assert server.state()["trip"]
    assert server.outcome(trip["id"]) == "eyes_lost"


@needs_data
@pytest.mark.parked
@pytest.mark.serve("--map", "flat")
def test_idle_eyes_start_nothing_and_aimed_ones_do(page, server):
    recording = read_recording(DATA / "gaze" / "UL31_konijntjes.csv")
    replay(page, as_recorded(recording, mirrored=False, flipped=False))
    assert_still_idle(server)
    page.mouse.move(600, 30)
    server.api.delete("/choices")
    rider = Rider(page, recording, seed=0)
    assert rider.aim("Bedroom")
    assert rider.aim("Go")
    says(page, "Going to Bedroom")


@pytest.mark.parked
def test_a_chime_comes_before_the_move_and_speech_reads_the_screen(page, server):
    page.evaluate("""() => {
        window.heard = [];
        const play = HTMLMediaElement.prototype.play;
        HTMLMediaElement.prototype.play = function () { heard.push(this.duration); return play.call(this); };
        speechSynthesis.speak = (utterance) => heard.push(utterance.text);
    }""")
    server.api.patch("/settings", json={"sound": "speech"})
    set_off(page, server)
    heard = page.evaluate("heard")
    assert pytest.approx(0.52, abs=0.01) in heard
    assert "Going to Study" in heard


@pytest.mark.serve("--time-scale", 1)
def test_a_hidden_page_sends_no_heartbeats(page, server):
    trip_id = set_off(page, server)
    page.evaluate("Object.defineProperty(document, 'visibilityState', { value: 'hidden' })")
    assert server.outcome(trip_id) == "no_heartbeat"


@pytest.mark.parked
def test_a_lost_server_shows_and_another_with_many_oddly_named_places_is_picked_up(serve, page, server, tmp_path):
    server.process.send_signal(signal.SIGTERM)
    says(page, "No connection to the chair.")
    expect(page.get_by_role("button")).to_have_text(["Stop"])
    server.process.wait()
    places = "".join(f"[[places]]\nname = '<script>{n}</script>'\nx = {1 + n / 4}\ny = 1.5\n" for n in range(8))
    (tmp_path / "home.toml").write_text(
        f"name = 'a'\nrooms = [{{box = [0, 0, 5, 3]}}, {{box = [0, 3, 2, 4]}}]\n{places}"
    )
    with serve(tmp_path, "--map", tmp_path / "home.toml", "--port", server.url.rsplit(":", 1)[1]):
        click(page, "Next page", "<script>7</script>")
        says(page, "Go to <script>7</script>?")
