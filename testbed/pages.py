"""Ways of using the rider's page."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Locator, Page, expect

from testbed.server import Server, wait_for

Point = tuple[float, float]

_DEAD_MS = 400  # the page ignores a switch for 350 ms after a press
_IS_FRAMED = (
    '(document.querySelector("#plan-card.framed") ? "plan" : document.querySelector(".framed")?.textContent) === name'
)
_PRESS_SPACE = 'document.dispatchEvent(new KeyboardEvent("keydown", { key: " " }))'


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name, exact=True)


def says(page: Page, headline: str) -> None:
    expect(page.get_by_role("heading", level=1)).to_have_text(headline)


def assert_accessible(page: Page) -> None:
    report = (Axe(axe_script="") if page.evaluate("'axe' in window") else Axe()).run(page)
    assert report.violations_count == 0, report.generate_report()


def on_screen(page: Page, x: float, y: float, drawing: str = "plan") -> Point:
    return page.evaluate(
        "([x, y, g]) => { const p = new DOMPoint(x, y).matrixTransform(document.querySelector(g).getScreenCTM());"
        " return [p.x, p.y]; }",
        [x, y, f"#{drawing} g"],
    )


def middle_of(locator: Locator) -> Point:
    box = wait_for(locator.bounding_box)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def click(page: Page, *names: str) -> None:
    for name in names:
        button(page, name).click()


def look_at(page: Page, point: Point) -> None:
    """After a rest, as the page asks for between two choices."""
    page.mouse.move(600, 30)
    page.wait_for_timeout(300)
    page.mouse.move(*point)


def dwell(page: Page, name: str, then: str) -> None:
    look_at(page, middle_of(button(page, name)))
    says(page, then)


def tremble(page: Page, point: Point, seconds: float) -> None:
    for step in range(round(seconds * 20)):
        page.mouse.move(point[0] + step % 3, point[1] + step % 2)
        page.wait_for_timeout(50)


def press_on(page: Page, name: str, then: str) -> None:
    """One switch. The press comes from within the page, so that the frame cannot move on while it is on its way."""
    _wait_for_switch(page, name)
    page.wait_for_function(f"(name) => {_IS_FRAMED} && ({_PRESS_SPACE}, true)", arg=name)
    says(page, then)


def step_to(page: Page, name: str, then: str) -> None:
    """Two switches: one moves the frame, and the other picks."""
    _wait_for_switch(page, name)
    page.wait_for_function(f"(name) => {_IS_FRAMED} || ({_PRESS_SPACE}, false)", arg=name)
    page.keyboard.press("Enter")
    says(page, then)


def _wait_for_switch(page: Page, name: str) -> None:
    expect(page.locator("#plan-card") if name == "plan" else button(page, name)).to_be_visible()
    page.wait_for_timeout(_DEAD_MS)


def set_off(page: Page, server: Server) -> str:
    click(page, "Study", "Go")
    return server.wait_until_moving()["trip"]["id"]
