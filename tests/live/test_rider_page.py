import math
import signal

import pytest
from playwright.sync_api import expect

from benchmarks.gaze import TURNS, Rider, as_recorded, read_recording, replay
from support.maps import DATA, needs_data
from testbed.pages import button, click, dwell, look_at, middle_of, on_screen, press_on, says, set_off, tremble
from testbed.server import Server, wait_for


def assert_still_idle(server):
    assert (server.state()["trip"], server.state()["last_trip"]) == (None, None)


def test_everything_by_pointer_movement_alone(page, server):
    dwell(page, "Bathroom", then="Go to Bathroom?")
    assert len(page.locator(".route").get_attribute("points").split()) > 50
    dwell(page, "Go", then="Going to Bathroom")
    assert all(page.locator(layer).get_attribute("d") for layer in (".scan", ".particles"))
    dwell(page, "Stop", then="Stopped.")
    dwell(page, "Resume", then="Go to Bathroom?")
    dwell(page, "Go", then="You have arrived.")
    assert server.state()["pose"] == pytest.approx({"x": 6.4, "y": 7.35, "theta": 0}, abs=0.04)

    look_at(page, on_screen(page, 3.5, 7))
    says(page, "Bedroom: where exactly?")
    look_at(page, on_screen(page, 3.2, 7.2))
    says(page, "Which way would you like to face?")
    dwell(page, "Face up", then="Go to this spot?")
    dwell(page, "Go", then="You have arrived.")
    assert server.state()["pose"] == pytest.approx({"x": 3.2, "y": 7.2, "theta": math.pi / 2}, abs=0.05)

    dwell(page, "Settings", then="Settings")
    dwell(page, "Speed", then="Speed")
    dwell(page, "Slow", then="Speed")
    expect(button(page, "Slow")).to_have_attribute("aria-pressed", "true")
    dwell(page, "Call for help", then="Speed")
    expect(page.locator("#aside")).to_contain_text("no dashboard is open")
    assert server.state()["help"]
    assert server.api.get("/settings").json()["speed"] == 0.6


def test_everything_by_one_switch(page, server):
    server.api.patch("/settings", json={"input": "one_switch", "scan_seconds": 0.5})
    press_on(page, "Kitchen", then="Go to Kitchen?")
    press_on(page, "Go", then="Going to Kitchen")
    page.keyboard.press("Enter")
    says(page, "Stopped.")
    press_on(page, "Resume", then="Go to Kitchen?")
    press_on(page, "Go", then="You have arrived.")

    press_on(page, "plan", then="Which room?")
    press_on(page, "Kitchen", then="Kitchen: where exactly?")
    first_view = page.locator("#plan").get_attribute("viewBox")
    press_on(page, "5", then="Kitchen: where exactly?")
    expect(page.locator("#plan")).not_to_have_attribute("viewBox", first_view)
    press_on(page, "The middle", then="Which way would you like to face?")
    press_on(page, "Face left", then="Go to this spot?")
    press_on(page, "Go", then="You have arrived.")
    pose = server.state()["pose"]
    assert (pose["x"], pose["y"], abs(pose["theta"])) == pytest.approx((8, 2, math.pi), abs=0.05)

    press_on(page, "Settings", then="Settings")
    press_on(page, "Sound", then="Sound")
    press_on(page, "Silent", then="Sound")
    press_on(page, "Call for help", then="Sound")
    wait_for(lambda: server.state()["help"])
    assert server.api.get("/settings").json()["sound"] == "off"


@pytest.mark.parked
def test_neither_a_double_press_nor_a_parked_pointer_undoes_a_switch_user(page, server):
    server.api.patch("/settings", json={"input": "two_switches"})
    dwell(page, "Stop", then="Where would you like to go?")
    page.wait_for_timeout(1300)
    page.keyboard.press("Enter")
    says(page, "Go to Living room?")
    page.wait_for_timeout(700)
    expect(page.locator(".framed")).to_have_text("Cancel")
    assert server.api.get("/choices").json()["name"] == "confirm"


def test_two_switches_the_keyboard_and_touch(page, server):
    server.api.patch("/settings", json={"input": "two_switches"})
    expect(page.locator(".framed")).to_have_text("Living room")
    page.wait_for_timeout(1300)
    for key in ("Space", "Space", "Enter"):
        page.keyboard.press(key)
    says(page, "Go to Bedroom?")
    server.api.patch("/settings", json={"input": "click"})
    button(page, "Cancel").tap()
    says(page, "Where would you like to go?")
    button(page, "Study").press("Enter")
    says(page, "Go to Study?")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    says(page, "Going to Study")
    page.keyboard.press("Escape")
    says(page, "Stopped.")
    tremble(page, middle_of(button(page, "Kitchen")), 1.5)
    says(page, "Stopped.")


@pytest.mark.parked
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
    assert_still_idle(server)


def test_with_a_tracker_a_frozen_pointer_starts_nothing_and_stops_a_trip(page, server):
    server.api.patch("/settings", json={"input": "tracker", "eyes_lost_seconds": 1})
    click(page, "Study")
    go = middle_of(button(page, "Go"))
    look_at(page, go)
    page.wait_for_timeout(2000)
    assert_still_idle(server)
    tremble(page, go, 3.5)
    trip = server.state()["trip"]
    assert server.outcome(trip["id"]) == "eyes_lost"


@pytest.mark.parked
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


@needs_data
def test_idle_eyes_start_nothing_and_aimed_ones_do(page, server):
    recording = read_recording(DATA / "gaze" / "UL31_konijntjes.csv")
    for turn in TURNS[::3]:
        replay(page, as_recorded(recording, *turn))
    assert_still_idle(server)
    page.mouse.move(600, 30)
    server.api.delete("/choices")
    rider = Rider(page, recording, seed=0)
    assert rider.aim("Bedroom")
    assert rider.aim("Go")
    says(page, "Going to Bedroom")


@pytest.mark.parked
def test_the_aim_test_suggests_larger_buttons_for_a_poor_aim(page, server):
    click(page, "Settings", "Aim test")
    expect(page.locator("#dot")).to_be_visible()
    while box := page.evaluate(
        "(dot => !dot.hidden && dot.getBoundingClientRect().toJSON())(document.getElementById('dot'))"
    ):
        tremble(page, (box["x"] + 28, box["y"] + 28 - 80), 0.1)
    click(page, "Use size: Large")
    expect(page.locator("#rider")).to_have_attribute("data-size", "large")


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


def test_a_hidden_page_sends_no_heartbeats(page, server):
    trip_id = set_off(page, server)
    page.evaluate("Object.defineProperty(document, 'visibilityState', { value: 'hidden' })")
    assert server.outcome(trip_id) == "no_heartbeat"


def test_a_lost_server_shows_and_another_with_many_oddly_named_places_is_picked_up(page, server, tmp_path):
    server.process.send_signal(signal.SIGTERM)
    says(page, "No connection to the chair.")
    expect(page.get_by_role("button")).to_have_text(["Stop"])
    server.process.wait()
    places = "".join(f"[[places]]\nname = '<script>{n}</script>'\nx = {1 + n / 4}\ny = 1.5\n" for n in range(8))
    (tmp_path / "home.toml").write_text(
        f"name = 'a'\nrooms = [{{box = [0, 0, 5, 3]}}, {{box = [0, 3, 2, 4]}}]\n{places}"
    )
    with Server(tmp_path, "--map", tmp_path / "home.toml", "--port", server.url.rsplit(":", 1)[1], forked=True):
        click(page, "Next page", "<script>7</script>")
        says(page, "Go to <script>7</script>?")
