from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from testbed.chromium import launch_chromium
from testbed.forking import start_fork_server
from testbed.pages import button
from testbed.server import Server

expect.set_options(timeout=60_000)


def pytest_configure(config):
    config.addinivalue_line("markers", "serve(*flags): further flags for the `server` fixture, which override its own")
    start_fork_server()  # before xdist starts its processes, so that they share it


@pytest.fixture(scope="session")
def serve():
    """Starts a server in the long flat. Most of its CPU goes on simulating, so a parked chair gets a slow clock."""

    def serve(folder, *flags, time_scale=0.5, **options):
        own = "--map", Path(__file__).with_name("long_flat.toml"), "--time-scale", time_scale
        return Server(folder, *own, *flags, forked=True, **options)

    return serve


@pytest.fixture
def server(request, serve, tmp_path):
    flags = [flag for marker in request.node.iter_markers("serve") for flag in marker.args]
    with serve(tmp_path, *flags, time_scale=0.5 if request.node.get_closest_marker("parked") else 2.5) as server:
        server.wait_until_ready()
        yield server


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture(scope="session")
def window(browser):
    """One empty tab keeps it open, since a new window takes Chromium twice as long as a new tab."""
    window = browser.new_context(viewport={"width": 1024, "height": 768}, has_touch=True)
    window.new_page()
    return window


@pytest.fixture
def blank_page(window):
    """Its console must stay clean, but for refused requests and lost connections, which tests bring about."""
    page, complaints = window.new_page(), []
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("console", lambda message: complaints.append(message.text))
    yield page
    page.close()
    window.clear_cookies()
    assert not [
        text
        for text in complaints
        if not any(
            sign in text for sign in ("ERR_CONNECTION", "closed before the connection", "409 (Conflict)", "401 (Unauth")
        )
    ]


@pytest.fixture
def page(server, blank_page):
    blank_page.goto(server.url)
    expect(button(blank_page, "Kitchen")).to_be_visible()
    return blank_page
