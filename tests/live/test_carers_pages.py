"""From the printed code to a proposed trip and its history, on a carer's phone and the rider's tablet."""

import re

import pytest
from playwright.sync_api import expect

from testbed.pages import assert_accessible, button, click, look_at, middle_of, says
from testbed.server import PASSWORD


@pytest.fixture
def phone(browser):
    page = browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True)
    page.on("dialog", lambda dialog: dialog.accept())
    yield page
    page.close()


def test_a_carer_far_away_pairs_a_tablet_proposes_stops_and_reviews_a_trip_and_unpairs(
    serve, blank_page, phone, tmp_path
):
    tablet = blank_page
    with serve(tmp_path, "--behind-proxy", time_scale=1) as server:
        phone.goto(f"{server.url}/access")
        assert_accessible(phone)
        for label, text in (
            ("One-time code", server.first_code()),
            ("Your name", "<i>Anna"),
            ("New password", PASSWORD),
        ):
            phone.get_by_label(label).fill(text)
        click(phone, "Make the account", "Make a pairing code")
        expect(phone.locator("#qr")).to_have_attribute("src", re.compile("data:image/png"))
        assert_accessible(phone)
        tablet.goto(server.url + phone.locator("#pair-here").get_attribute("href"))
        expect(tablet.locator("#watchers")).to_be_attached()

        phone.get_by_role("link", name="Dashboard").click()
        expect(tablet.locator("#watchers")).to_have_text("Watching: <i>Anna")
        expect(phone.locator("#status")).to_have_text("Ready")
        expect(button(phone, "Stop")).to_be_in_viewport()
        expect(button(phone, "Go")).to_have_count(0)
        phone.get_by_label("Place", exact=True).select_option("Study")
        click(phone, "Ask the rider")
        says(tablet, "<i>Anna suggests going to Study.")
        click(tablet, "Show the way", "Go")
        expect(phone.locator("#proposal")).to_contain_text("the rider accepted")
        expect(phone.locator("#speed")).to_have_text(re.compile(r"0\.[2-5]"))
        click(phone, "Stop")
        says(tablet, "Stopped.")
        click(tablet, "Call for help")
        expect(button(phone, "I am coming")).to_be_visible()
        assert_accessible(phone)
        click(phone, "I am coming")
        expect(tablet.locator("#aside")).to_have_text("Someone is coming.")

        phone.get_by_role("link", name="History").click()
        phone.get_by_role("button", name="to Study").click()
        expect(phone.locator("#trip-figures")).to_contain_text("s tablet")
        at_the_end = phone.locator(".chair").get_attribute("transform")
        phone.get_by_label("Time in the trip").press("Home")
        expect(phone.locator(".chair")).not_to_have_attribute("transform", at_the_end)
        assert_accessible(phone)
        assert phone.evaluate("document.documentElement.scrollWidth") == 390

        phone.get_by_role("link", name="Access").click()
        expect(phone.locator("#orders")).to_contain_text("Stopped the chair")
        expect(phone.locator("#tablets")).to_contain_text("from <i>Anna")
        tablet.context.add_cookies(phone.context.cookies())  # as if the carer had once signed in there
        tablet.reload()
        click(tablet, "Call for help")
        expect(phone.locator("#alert-banner")).to_contain_text("called for help")
        phone.get_by_role("button", name="Unpair").click()
        says(tablet, "Sign in")
        click(phone, "Sign out")
        says(phone, "Sign in")
        phone.get_by_label("Name").fill("<i>anna")
        phone.get_by_label("Password").fill(PASSWORD)
        click(phone, "Sign in")
        says(phone, "Dashboard")


def stray(page, *links):
    """The bar moves all else down as it appears, and a click at that moment would miss."""
    for name, path in (("For carers", "supervise"), *links):
        page.get_by_role("link", name=name).click()
        page.wait_for_url(f"**/{path}")
        expect(page.locator("#way-back")).to_be_visible()


@pytest.mark.parked
def test_a_rider_who_strays_onto_a_carers_page_gets_back_and_no_edit_is_lost(page, server):
    stray(page)
    look_at(page, (600, 600))
    page.mouse.move(*middle_of(page.locator("#way-back")))
    says(page, "Where would you like to go?")
    stray(page, ("Set-up", "setup"))
    expect(page.locator("#saved")).to_have_text("The chair uses this map.")
    page.get_by_role("radio", name="Reflector").check()
    page.locator("#plan").click()
    page.evaluate("(() => { const later = Date.now() + 61000; Date.now = () => later; })()")
    says(page, "Where would you like to go?")
    page.goto(f"{page.url}setup")
    expect(page.locator("#saved")).to_have_text("There are unsaved changes.")


@pytest.mark.parked
def test_the_api_page_needs_no_other_site_and_a_switch_leads_back_from_it(page, server):
    server.api.patch("/settings", json={"input": "one_switch"})
    expect(page.locator(".framed")).to_be_visible()
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    stray(page, ("Access", "access"), ("API", "docs"))
    page.get_by_text("/api/v1/choices").first.click()
    expect(page.get_by_text("What the rider's page offers now")).to_be_visible()
    page.keyboard.press("Enter")
    says(page, "Where would you like to go?")
    assert all(url.startswith((server.url, "data:", f"blob:{server.url}")) for url in asked)
