import pytest
from playwright.sync_api import expect

from gazeway.geometry import Pose
from support.maps import save_ros_map
from testbed.layouts import home
from testbed.pages import assert_accessible, button, middle_of, on_screen
from testbed.server import wait_for


@pytest.fixture
def page(blank_page, server):
    blank_page.goto(f"{server.url}/supervise")
    expect(blank_page.locator("#status")).to_have_text("Ready")
    expect(blank_page.locator("#place option")).to_have_count(6)
    return blank_page


def use(page, tool, start, end=None):
    page.get_by_label(tool).check()
    page.mouse.move(*on_screen(page, *start))
    page.mouse.down()
    page.mouse.move(*on_screen(page, *(end or start)))
    page.mouse.up()


def test_go_sends_a_simulated_chair_to_a_place(page):
    page.get_by_label("Place", exact=True).select_option("Kitchen")
    button(page, "Go").click()
    expect(page.locator("#trip")).to_have_text("Last trip, to Kitchen: The chair arrived.")


@pytest.mark.serve("--map", "flat")
def test_the_chair_sees_a_dropped_box_and_finds_itself_after_being_carried_off(page, server):
    use(page, "Drop a box", (4.3, 1.2))
    use(page, "Add a person", (1, 4.6), (2, 5.2))
    frame = wait_for(
        lambda: (frame := server.api.get("/frame").json())["obstacles"] and frame["world"]["people"] and frame
    )
    assert frame["obstacles"][0] == pytest.approx([4.3, 1.2], abs=0.26)
    use(page, "Carry the chair off", (0.2, 0.2))
    expect(page.locator("#hint")).to_have_text("The chair does not fit there.")
    use(page, "Carry the chair off", (9.8, 7), (9.8, 8))
    wait_for(lambda: (state := server.state())["localized"] and abs(state["pose"]["x"] - 9.8) < 0.1)


@pytest.mark.parked
def test_a_carer_and_a_toe_can_be_added_and_cleared(page, server):
    page.get_by_label("Where the carer walks").select_option("left")
    for name in ("Add a carer", "Stick a toe out"):
        button(page, name).click()
    world = wait_for(lambda: (world := server.api.get("/frame").json()["world"])["objects"] and world)
    chair = Pose(**world["pose"])
    assert chair.inverse().transform(world["people"])[0] == pytest.approx([0, 0.845], abs=0.01)
    assert chair.inverse().transform(world["objects"][0])[:, 0].max() == pytest.approx(0.68, abs=0.01)
    button(page, "Clear boxes, people and faults").click()
    wait_for(lambda: not server.api.get("/frame").json()["world"]["people"])


@pytest.mark.serve("--time-scale", 1)
def test_a_latched_fault_and_a_call_for_help_show_until_answered(page, server):
    page.get_by_label("Fault", exact=True).select_option("emergency_stop")
    button(page, "Cause the fault").click()
    server.api.post("/help")
    expect(page.get_by_role("alert")).to_contain_text("called for help")
    expect(page.locator("#events")).to_contain_text("emergency stop")
    assert_accessible(page)
    for name in ("I am coming", "Stop"):
        expect(button(page, name)).to_be_in_viewport(ratio=1)
    button(page, "I am coming").click()
    expect(button(page, "Help was given")).to_be_visible()
    button(page, "Clear boxes, people and faults").click()
    wait_for(lambda: (frame := server.api.get("/frame").json())["help"]["seen"] and not frame["world"]["faults"])
    workers = dict(server.process.children)
    server.worker.kill()
    wait_for(lambda: server.process.children != workers)
    wait_for(lambda: server.state()["localized"])
    assert [event["code"] for event in server.state()["events"]] == ["emergency_stop"]
    button(page, "Reset").click()
    expect(page.locator("#status")).to_have_text("Ready")


def test_a_lost_chairs_scan_is_dragged_onto_the_walls_of_a_map_that_is_not_its_world(serve, blank_page, tmp_path):
    page, twins = blank_page, home((0, 0, 4, 3), (3, 3, 4, 4), (6, 0, 10, 3), (9, 3, 10, 4))
    (tmp_path / "world").mkdir()
    world = save_ros_map(home((0, 0, 4, 3), (3, 3, 4, 4)), tmp_path / "world")

    def drag(handle, x, y):
        page.mouse.move(*handle)
        page.mouse.down()
        page.mouse.move(*on_screen(page, x, y))
        page.mouse.up()

    def on_chair(x, y):
        at = "([x, y]) => new DOMPoint(x, y).matrixTransform(document.querySelector('.placer').getScreenCTM()).toJSON()"
        point = page.evaluate(at, [x, y])
        return point["x"], point["y"]

    with serve(tmp_path, "--map", save_ros_map(twins, tmp_path), "--world", world) as server:
        page.goto(f"{server.url}/supervise")
        expect(page.locator("#placer")).to_be_visible()
        assert_accessible(page)
        truth = server.true_pose()
        twin = Pose(truth["x"] + 6, truth["y"], truth["theta"])
        drag(on_chair(0, 0), 5, 3.5)
        button(page, "It lies on the walls").click()
        expect(page.locator("#placer-note")).to_contain_text("outside the mapped floor")
        drag(on_chair(0, 0), twin.x - 0.5, twin.y)
        drag(middle_of(page.locator(".turner")), *twin._replace(x=twin.x - 0.5).compose(Pose(2, 1))[:2])
        for key in ("Shift+ArrowRight", "Shift+PageDown", *["PageDown"] * 3):
            page.keyboard.press(key)
        dots = page.locator(".echoes").evaluate("(dots) => dots.getBoundingClientRect().toJSON()")
        assert (dots["left"], dots["bottom"]) == pytest.approx(on_screen(page, 6, 0), abs=8)
        button(page, "It lies on the walls").click()
        assert server.wait_until_ready()["pose"] == pytest.approx(twin._asdict(), abs=0.05)
        expect(page.locator("#placer")).to_be_hidden()
