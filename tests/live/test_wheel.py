"""The built wheel, run as a user runs it: with no source tree, and in processes that are not forked."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator

from gazeway import compiled
from gazeway.planning import wavefront
from support.maps import ROOT
from testbed.pages import click, says
from testbed.server import Server


def lend_kernels(site, cache, but_for):
    """Compiling them all again would take a minute. Numba files each under the folder of its source."""
    package, folder_of = Path(compiled.__file__).parent, UserProvidedCacheLocator.get_suitable_cache_subpath
    for module in package.rglob("__init__.py"):
        for ours in compiled._CACHE.glob(f"*/{folder_of(module)}"):
            theirs = cache / "kernels" / ours.parent.name / folder_of(site / "gazeway" / module.relative_to(package))
            shutil.copytree(ours, theirs, ignore=shutil.ignore_patterns(but_for, "*.tmp*"))


def test_the_wheel_alone_compiles_a_missing_kernel_first_and_completes_a_trip_in_the_browser(tmp_path, blank_page):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"gazeway", "gazeway_server"}
    assert (site / "gazeway/devices/board.dbc").exists()

    cache, missing = tmp_path / "cache", f"{Path(wavefront.__file__).stem}.*"  # which only a trip's plan needs
    lend_kernels(site, cache, but_for=missing)
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(cache)}}
    with Server(tmp_path / "data", "--time-scale", 6, stderr=subprocess.PIPE, **elsewhere) as server:
        kernels = sorted(cache.rglob("*.nbc"))
        planning = UserProvidedCacheLocator.get_suitable_cache_subpath(site / "gazeway/planning/wavefront.py")
        assert list(cache.glob(f"kernels/*/{planning}/{missing}"))
        assert "Compiling" in server.process.stderr.readline()
        blank_page.goto(server.url)
        click(blank_page, "Kitchen", "Go")
        says(blank_page, "You have arrived.")
    assert sorted(cache.rglob("*.nbc")) == kernels, "a kernel was compiled under a moving chair"
