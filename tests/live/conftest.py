import pytest
from playwright.sync_api import expect, sync_playwright

from support.chromium import installed_chromium
from support.server import Server

expect.set_options(timeout=60_000)


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path, "--time-scale", 3) as server:
        server.wait_until_ready()
        yield server


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=installed_chromium(), args=["--disable-background-networking"])


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(viewport={"width": 1024, "height": 768}), []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert not errors
