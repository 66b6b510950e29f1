import itertools

import pytest
from playwright.sync_api import expect

from support.maps import save_ros_map
from testbed.layouts import home
from testbed.pages import assert_accessible, button, says
from testbed.server import wait_for

SIZES = [{"width": 1024, "height": 768}, {"width": 768, "height": 1024}]
LOOKS = [("light", "standard"), ("dark", "large"), ("contrast", "largest")]
# Each line picks its way from one screen to the next.
TOUR = [
    [],
    ["plan"],
    ["Study"],
    ["The middle"],
    ["Any way"],
    ["Add a stop"],
    ["Back", "More"],
    ["Move a little"],
    ["Step back"],
    ["Cancel", "Rest"],
    ["Wake", "Settings"],
    ["Timing"],
    ["Eyes lost"],
    ["Done", "Settings", "How I choose"],
    ["Eye tracker that clicks"],
    ["Change back", "Display"],
    ["Done", "Call for help"],
]
BUTTONS = """() => [...document.querySelectorAll('button')].map((button) => {
    const { width, height, right, bottom } = button.getBoundingClientRect();
    const fits = right <= innerWidth && bottom <= innerHeight && button.scrollHeight <= button.clientHeight + 1;
    return { name: button.textContent, width, height, fits };
})"""


def assert_usable(page, server):
    expect(page.locator("#rider")).to_have_attribute("data-screen", server.api.get("/choices").json()["name"])
    for size in sorted(SIZES, key=lambda size: size != page.viewport_size):
        if size != page.viewport_size:
            slot = page.evaluate_handle("document.querySelector('#choices .slot')")
            page.set_viewport_size(size)
            page.wait_for_function("(slot) => !slot.isConnected", arg=slot)  # the page has laid itself out anew
        *others, stop = page.evaluate(BUTTONS)
        for target in (*others, stop):
            assert min(target["width"], target["height"]) >= 120, target
            assert target["fits"], target
        assert all(target["width"] * target["height"] < stop["width"] * stop["height"] for target in others)
    assert_accessible(page)


@pytest.mark.serve("--map", "flat")
@pytest.mark.parked
def test_every_screen_is_accessible_and_has_large_buttons_in_both_orientations(page, server):
    page.emulate_media(reduced_motion="reduce")
    looks = itertools.cycle(LOOKS)

    def check():
        if server.api.get("/choices").json()["name"] != "trial":
            colours, size = next(looks)
            server.api.patch("/settings", json={"colours": colours, "target_size": size})
            expect(page.locator("#rider")).to_have_attribute("data-size", size)
        assert_usable(page, server)

    for picks in TOUR:
        server.pick(*picks)
        check()
    server.api.patch("/settings", json={"speed": 0.3})
    with server.heartbeats():
        server.pick("Study", "Go")
        check()
        server.pick("Pause")
        wait_for(lambda: server.state()["status"] == "paused")
        check()
    server.api.post("/simulation", json={"faults": [{"kind": "bumper", "until": 0.1}]})
    says(page, "The chair touched something.")
    check()
    button(page, "All is clear").click()
    server.wait_until_ready()


def test_where_two_spots_of_a_bare_map_look_alike_the_rider_is_asked_which_and_then_arrives(
    serve, blank_page, tmp_path
):
    page, twins = blank_page, home((0, 0, 4, 3), (3, 3, 4, 4), (6, 0, 10, 3), (9, 3, 10, 4))
    with serve(tmp_path, "--map", save_ros_map(twins, tmp_path), time_scale=8) as server:
        page.goto(server.url)
        says(page, "Where would you like to go?")
        truth = server.true_pose()
        spot = {"x": truth["x"] + 0.3, "y": 1.5}

        def choose_the_spot():
            for _ in range(2):
                server.api.post("/choices", json={"id": "plan", "confidence": 1, **spot})
            button(page, "Any way").click()
            button(page, "Go").click()

        choose_the_spot()
        says(page, "Several places look alike. Which is right?")
        assert_usable(page, server)
        server.pick("Say where we are")
        assert_usable(page, server)
        server.pick("Back")
        button(page, "Number 1" if truth["x"] < 5 else "Number 2").click()
        server.wait_until_ready()
        choose_the_spot()
        says(page, "You have arrived.")
        assert server.true_pose()["x"] == pytest.approx(spot["x"], abs=0.05)
