from pathlib import Path

import pytest
from playwright.sync_api import expect

from testbed.pages import assert_accessible, click
from testbed.server import wait_for

BARE = Path(__file__).with_name("long_flat.toml")


def test_furniture_is_learnt_shown_outlasts_a_restart_and_is_kept_or_discarded(serve, tmp_path, blank_page):
    world, page = tmp_path / "world.toml", blank_page
    world.write_text(f"{BARE.read_text()}\nfurniture = [{{ box = [2.0, 0.0, 3.5, 0.5] }}]\n")
    with serve(tmp_path, "--world", world, time_scale=10) as server:
        wait_for(lambda: server.api.get("/learnt").json()["furniture"])
    with serve(tmp_path, "--world", world) as server:
        page.goto(server.url)
        expect(page.locator("#plan .furniture")).to_have_count(1)
        server.wait_until_ready()
        page.goto(f"{server.url}/setup")
        expect(page.locator("#changes")).to_contain_text("1 piece of furniture is not on the plan: Kitchen.")
        assert_accessible(page)
        click(page, "Keep")
        expect(page.locator("#notice")).to_contain_text("Kept as version 2")
        expect(page.locator("#learnt")).to_be_hidden()
        assert server.state()["localized"]
        assert server.api.post("/learnt/keep").json()["reason"] == "nothing_learnt"
        (kept,) = (area for area in server.api.get("/map").json()["areas"] if area["kind"] == "furniture")
        assert max(y for _, y in kept["corners"]) == pytest.approx(0.5, abs=0.05)

        server.api.post("/maps/1/use").raise_for_status()
        server.wait_until_ready()
        page.reload()
        page.once("dialog", lambda question: question.accept())
        click(page, "Discard…")
        expect(page.locator("#learnt")).to_be_hidden()
        assert server.api.get("/learnt").json()["furniture"] == []
