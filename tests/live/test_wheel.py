import os
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from support.maps import ROOT
from testbed.server import Server


def test_the_wheel_alone_completes_a_trip_in_the_browser(tmp_path, blank_page):
    page = blank_page
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"gazeway", "gazeway_server"}

    elsewhere = {
        "cwd": tmp_path,
        "env": {**os.environ, "PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "cache")},
    }
    with Server(tmp_path / "data", "--time-scale", 4, stderr=subprocess.PIPE, **elsewhere) as server:
        compiled = sorted((tmp_path / "cache").rglob("*.nbc"))
        page.goto(server.url)
        page.get_by_role("button", name="Kitchen").click()
        page.get_by_role("button", name="Go", exact=True).click()
        expect(page.get_by_role("heading")).to_have_text("You have arrived.")
        assert "Compiling" in server.process.stderr.readline()
    assert (site / "gazeway/devices/board.dbc").exists()
    assert (site / "gazeway" / "__pycache__").is_dir() or sys.dont_write_bytecode
    assert sorted((tmp_path / "cache").rglob("*.nbc")) == compiled, "a kernel was compiled under a moving chair"
