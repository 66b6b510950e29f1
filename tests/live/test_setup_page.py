"""From nothing to an arrived trip, in Chromium."""

import math

import pytest
from playwright.sync_api import expect

from support.plans import agents_picture, pixel
from testbed.pages import assert_accessible, button, click, on_screen, says
from testbed.server import wait_for


@pytest.fixture
def page(blank_page, server):
    blank_page.set_viewport_size({"width": 1280, "height": 800})
    blank_page.goto(f"{server.url}/setup")
    expect(blank_page.locator("#saved")).to_have_text("The chair uses this map.")
    return blank_page


def drag(page, *points):
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=2)
    page.mouse.up()


def use_tool(page, name, *spots):
    page.get_by_role("radio", name=name, exact=True).check()
    drag(page, *(on_screen(page, *spot) for spot in spots))


def use_and_preview(page, server, place):
    click(page, "Save and use")
    expect(page.locator("#notice")).to_contain_text("neither stairs nor glass")
    page.get_by_label("All stairs").check()
    click(page, "Save and use")
    expect(page.locator("#saved")).to_have_text("The chair uses this map.")
    server.wait_until_ready()
    page.get_by_role("link", name="Rider’s page").click()  # noqa: RUF001
    click(page, place)
    says(page, f"Go to {place}?")


def import_picture(page, folder):
    agents_picture().save(folder / "plan.jpg", quality=90)
    click(page, "Import a plan")
    page.locator("#files").set_input_files(folder / "plan.jpg")
    expect(page.locator("#preview image")).to_be_visible()
    click(page, "Import")
    expect(page.locator("#import-hint")).to_contain_text("no scale")
    drag(page, *(on_screen(page, *pixel(x, 6), "preview") for x in (0, 9)))
    page.get_by_label("Length of the marked line").fill("9,0 m")


@pytest.mark.parked
def test_from_a_picture_to_an_arrived_trip(serve, page, server, tmp_path):
    import_picture(page, tmp_path)
    assert_accessible(page)
    click(page, "Import", "Erase lettering")
    expect(page.locator("#notice")).to_contain_text("Erased")
    swing = [(6.1 + 0.9 * math.cos(n / 6), 2 + 0.9 * math.sin(n / 6)) for n in range(9)]
    use_tool(page, "Erase", (6.23, 2), *swing, (6.23, 2.88), (6.05, 2.76), (6.05, 2.12))
    use_tool(page, "Wall", (1.3, 4), (5.9, 4))
    click(page, "Undo", "Suggest rooms")
    expect(page.locator("#notice")).to_contain_text("Added 3 rooms")
    click(page, "Room 2")
    page.get_by_label("Name", exact=True).fill("<b>Bed</b>")
    use_tool(page, "Keep out", (4.5, 1.3), (5.9, 1.7))
    click(page, "Check for this chair")
    expect(page.locator("#verdict")).to_contain_text("2 of 3 places")
    expect(page.locator("#findings")).to_contain_text("too narrow")
    assert_accessible(page)
    use_and_preview(page, server, "<b>Bed</b>")
    assert {area["kind"] for area in server.api.get("/map").json()["areas"]} == {"room", "keep_out"}
    page.goto(f"{server.url}/setup")
    page.get_by_label("Version").select_option("2")
    expect(page.locator("#saved")).to_contain_text("newer version")
    click(page, "Use this map")
    expect(page.locator("#notice")).to_contain_text("lacks or changes a keep-out zone")

    page.close()
    server.process.terminate()
    server.process.wait()
    with serve(tmp_path, time_scale=20) as faster, faster.heartbeats():
        assert faster.outcome(faster.start_trip(place="<b>Bed</b>")) == "arrived"
        truth = faster.true_pose()
    assert 6.1 < truth["x"] < 9.8 and 1.2 < truth["y"] < 4.6


def hold(server, device, until, *key):
    device.down(*key)
    wait_for(lambda: until(server.state()))
    device.up(*key)
    wait_for(lambda: not server.state()["is_moving"])


@pytest.mark.serve("--map", "flat", "--time-scale", 4)
def test_from_a_mapping_drive_to_an_arrived_trip(page, server):
    start = server.state()["pose"]
    click(page, "Map by driving")
    expect(page.locator("#mapped")).to_contain_text("of floor so far")
    hold(server, page.keyboard, lambda state: "way_blocked" in str(state["events"]), "ArrowUp")
    button(page, "Back").hover()
    hold(server, page.mouse, lambda state: state["pose"]["y"] > start["y"] - 0.3)
    assert_accessible(page)
    with server.heartbeats():
        assert server.outcome(server.start_trip(x=4.2, y=1.6)) == "arrived"
    click(page, "Finish the map")
    expect(page.locator("#notice")).to_contain_text("stairs nor glass")
    expect(page.get_by_role("radio", name="Keep out")).to_be_checked()
    use_tool(page, "Keep out", (0.9, 0.7), (1.5, 1.3))
    use_tool(page, "Place", (start["x"], start["y"]))
    page.get_by_label("Name", exact=True).fill("Sofa")
    use_and_preview(page, server, "Sofa")
    click(page, "Go")
    says(page, "You have arrived.")
    truth = server.true_pose()
    assert (truth["x"], truth["y"]) == pytest.approx((start["x"], start["y"]), abs=0.08)
    assert server.api.get("/map").json()["name"] == "Home"


@pytest.mark.parked
def test_two_editors_keep_each_others_changes(page, server):
    theirs = server.api.get("/maps/1").json()["places"][1:]
    assert server.api.post("/maps/1/versions", json={"places": theirs}).status_code == 201
    use_tool(page, "Reflector", (6, 2))
    click(page, "Save", "Add my changes to theirs")
    expect(page.locator("#notice")).to_contain_text("their version with your changes")
    click(page, "Save")
    expect(button(page, "Use this map")).to_be_enabled()
    newest = server.api.get("/maps/3").json()
    assert newest["places"] == theirs and newest["reflectors"][-1] == pytest.approx({"x": 6, "y": 2}, abs=0.03)
