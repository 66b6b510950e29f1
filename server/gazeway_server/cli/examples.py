"""`gazeway examples`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

import gazeway_server
from gazeway.errors import GazewayError
from gazeway.resources import bundled_folder


def examples(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("examples")) -> None:
    """Copy out the example profiles, scenarios, clients and systemd unit."""
    if folder.exists():
        raise GazewayError(f"{folder} exists already; name a new folder")
    bundled = bundled_folder(gazeway_server.__file__, "examples", "examples")
    shutil.copytree(bundled, folder, ignore=shutil.ignore_patterns("__pycache__"))
    print(f"The examples are in {folder}.")
