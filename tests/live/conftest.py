import pytest
from playwright.sync_api import expect, sync_playwright

from testbed.chromium import launch_chromium
from testbed.pages import button
from testbed.server import Server

expect.set_options(timeout=60_000)


@pytest.fixture
def server(request, tmp_path):
    with Server(tmp_path, "--time-scale", 1 if request.node.get_closest_marker("parked") else 3, forked=True) as server:
        server.wait_until_ready()
        yield server


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture
def blank_page(browser):
    """Its console must stay clean, but for refused requests and lost connections, which tests bring about."""
    page, complaints = browser.new_page(viewport={"width": 1024, "height": 768}, has_touch=True), []
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("console", lambda message: complaints.append(message.text))
    yield page
    page.close()
    assert not [
        text
        for text in complaints
        if not any(
            sign in text for sign in ("ERR_CONNECTION", "closed before the connection", "409 (Conflict)", "401 (Unauth")
        )
    ]


@pytest.fixture
def page(blank_page, server):
    blank_page.goto(server.url)
    expect(button(blank_page, "Kitchen")).to_be_visible()
    return blank_page
