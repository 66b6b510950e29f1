import pytest
from playwright.sync_api import expect

from support.server import Server, wait_for


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def on_screen(page, x, y):
    return page.evaluate(
        "([x, y]) => { const p = new DOMPoint(x, y).matrixTransform(document.querySelector('#plan g').getScreenCTM());"
        " return [p.x, p.y]; }",
        [x, y],
    )


@pytest.fixture
def page(page, server):
    page.goto(server.url)
    expect(button(page, "Kitchen")).to_be_visible()
    return page


def set_off(page, server):
    button(page, "Study").click()
    button(page, "Go").click()
    wait_for(lambda: server.state()["speed"] > 0.1)
    return server.state()["trip"]["id"]


def test_a_whole_trip_by_gaze_alone(page, server):
    button(page, "Bathroom").hover()
    expect(page.get_by_role("heading")).to_have_text("Go to Bathroom?")
    assert len(page.locator(".route").get_attribute("points").split()) > 50
    button(page, "Go").hover()
    expect(page.get_by_role("heading")).to_have_text("Going to Bathroom")
    assert all(page.locator(layer).get_attribute("d") for layer in (".scan", ".particles"))
    expect(page.get_by_role("heading")).to_have_text("You have arrived.")
    assert server.state()["pose"] == pytest.approx({"x": 6.4, "y": 7.35, "theta": 0}, abs=0.04)


def test_a_gaze_that_stays_where_go_appears_starts_nothing(page, server):
    button(page, "Kitchen").hover()
    expect(button(page, "Go")).to_be_visible()
    box = button(page, "Go").bounding_box()
    for wobble in range(25):
        page.mouse.move(box["x"] + 0.75 * box["width"] + wobble % 3, box["y"] + 90)
        page.wait_for_timeout(100)
    assert (server.state()["trip"], server.state()["last_trip"]) == (None, None)


def test_a_spot_on_the_plan_is_chosen_by_gaze(page, server):
    page.mouse.move(*on_screen(page, 4.2, 1.3))
    button(page, "Go").click()
    expect(page.get_by_role("heading")).to_have_text("You have arrived.")
    pose = server.state()["pose"]
    assert (pose["x"], pose["y"]) == pytest.approx((4.2, 1.3), abs=0.06)


def test_the_stairs_are_refused_and_the_nearest_spot_is_only_offered(page, server):
    page.mouse.click(*on_screen(page, 11.3, 3))
    expect(page.get_by_role("heading")).to_have_text("The chair must keep out of that spot.")
    button(page, "Cancel").click()
    expect(button(page, "Kitchen")).to_be_visible()
    assert server.state()["trip"] is None


def test_looking_at_stop_stops(page, server):
    trip_id = set_off(page, server)
    button(page, "Stop").hover()
    assert server.outcome(trip_id) == "stopped"


def test_a_hidden_page_sends_no_heartbeats(page, server):
    trip_id = set_off(page, server)
    page.evaluate("Object.defineProperty(document, 'visibilityState', { value: 'hidden' })")
    assert server.outcome(trip_id) == "no_heartbeat"


def test_a_lost_server_shows_and_another_with_many_oddly_named_places_is_picked_up(page, server, tmp_path):
    server.process.terminate()
    expect(page.get_by_role("heading")).to_have_text("No connection to the chair.")
    expect(button(page, "Stop")).to_be_visible()
    server.process.wait()
    places = "".join(f"[[places]]\nname = '<script>{n}</script>'\nx = {1 + n / 4}\ny = 1.5\n" for n in range(8))
    (tmp_path / "home.toml").write_text(
        f"name = 'a'\nrooms = [{{box = [0, 0, 5, 3]}}, {{box = [0, 3, 2, 4]}}]\n{places}"
    )
    with Server(tmp_path, "--map", tmp_path / "home.toml", "--port", server.url.rsplit(":", 1)[1]):
        button(page, "More places").click()
        expect(button(page, "<script>7</script>")).to_be_visible()
