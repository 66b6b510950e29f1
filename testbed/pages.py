"""Ways of using the rider's page."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from testbed.server import wait_for


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def says(page, headline):
    expect(page.get_by_role("heading", level=1)).to_have_text(headline)


def assert_accessible(page):
    report = Axe().run(page)
    assert report.violations_count == 0, report.generate_report()


def on_screen(page, x, y, drawing="plan"):
    return page.evaluate(
        "([x, y, g]) => { const p = new DOMPoint(x, y).matrixTransform(document.querySelector(g).getScreenCTM());"
        " return [p.x, p.y]; }",
        [x, y, f"#{drawing} g"],
    )


def middle_of(locator):
    box = wait_for(locator.bounding_box)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def click(page, *names):
    for name in names:
        button(page, name).click()


def look_at(page, point):
    """After a rest, as the page asks for between two choices."""
    page.mouse.move(600, 30)
    page.wait_for_timeout(300)
    page.mouse.move(*point)


def dwell(page, name, then):
    look_at(page, middle_of(button(page, name)))
    says(page, then)


def tremble(page, point, seconds):
    for step in range(round(seconds * 20)):
        page.mouse.move(point[0] + step % 3, point[1] + step % 2)
        page.wait_for_timeout(50)


def press_on(page, name, then):
    """One switch. The press comes from within the page, so that the frame cannot move on while it is on its way."""
    expect(page.locator("#plan-card") if name == "plan" else button(page, name)).to_be_visible()
    page.wait_for_timeout(400)
    page.wait_for_function(
        """(name) => {
            const framed = document.querySelector(".framed");
            if ((framed?.id === "plan-card" ? "plan" : framed?.textContent) !== name) return false;
            return document.dispatchEvent(new KeyboardEvent("keydown", { key: " " })) || true;
        }""",
        arg=name,
    )
    says(page, then)


def set_off(page, server):
    click(page, "Study", "Go")
    return wait_for(lambda: (state := server.state())["speed"] > 0.1 and state["trip"]["id"])
