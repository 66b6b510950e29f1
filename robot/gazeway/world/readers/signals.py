"""Signal maps, from a survey's CSV file or from a folder with a grey picture for each access point."""

import re
from pathlib import Path

import numpy as np

from gazeway.errors import GazewayError
from gazeway.files.table import read_table
from gazeway.geometry import Array
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.readers.picture import grey_levels, read_pixels, transparent
from gazeway.world.signals import MOST_ACCESS_POINTS, SILENCE, SignalMap, surveyed_signals

_ADDRESS = re.compile(r"[0-9a-f]{2}([:_][0-9a-f]{2}){5}")
_WHITE_DBM = -20.0
_FINEST = 0.1  # metres between nodes
_LONGEST_SIDE = 500  # nodes


def signals_beside(map_file: Path, plan: FloorPlan) -> SignalMap | None:
    survey, pictures = map_file.with_suffix(".survey.csv"), map_file.with_suffix(".signals")
    if survey.exists() and pictures.exists():
        raise GazewayError(f"both {survey} and {pictures} give signal maps; keep one")
    if survey.exists():
        return surveyed_signals(*read_survey(survey))
    return read_signal_pictures(pictures, plan) if pictures.exists() else None


def read_survey(path: Path) -> tuple[tuple[str, ...], Array, Array]:
    """The addresses, the points (n, 2), and dBm [row, access point]. A blank is an access point that was not heard."""
    rows = read_table(path, ("x", "y"), matching=_ADDRESS)
    names = sorted({name for row in rows for name in row} - {"x", "y"})
    _require_access_points(path, names, "no readings in a column that is named by an address, as 02:00:00:00:00:01")
    dbm = np.array([[row.get(name, SILENCE) for name in names] for row in rows])
    if (wrong := dbm[(dbm >= 0) | (dbm < -130)]).size:
        raise GazewayError(f"{path}: a signal must be in dBm, from -130 to -1, not {wrong[0]:g}")
    points = np.array([(row["x"], row["y"]) for row in rows])
    return tuple(name.replace("_", ":") for name in names), points, np.maximum(dbm, SILENCE)


def read_signal_pictures(folder: Path, plan: FloorPlan) -> SignalMap:
    """Each picture covers the map's own. Black is silence, white is -20 dBm, and transparent is unknown."""
    files = sorted(file for file in folder.glob("*") if file.suffix.lower() == ".png" and file.name[0] != ".")
    names = [file.stem.lower().replace("-", "_") for file in files]
    for file, name in zip(files, names, strict=True):
        if not _ADDRESS.fullmatch(name):
            raise GazewayError(f"{file} must be named by its access point's address, as 02_00_00_00_00_01.png")
    _require_access_points(folder, names, "no PNG pictures")
    height, width = np.array(plan.cells.shape) * plan.resolution
    corners = plan.origin.transform(np.array([[0, 0], [width, 0], [0, height], [width, height]]))
    low, spacing = corners.min(axis=0), max(_FINEST, float(np.ptp(corners, axis=0).max()) / _LONGEST_SIDE)
    lattice = np.stack(np.meshgrid(*(np.arange(0, side, spacing) for side in np.ptp(corners, axis=0))), axis=-1) + low
    shares = np.clip(plan.origin.inverse().transform(lattice.reshape(-1, 2)) / (width, height), 0, 1 - 1e-9)
    layers = [_sampled(file, shares, width / height).reshape(lattice.shape[:2]) for file in files]
    addresses = tuple(name.replace("_", ":") for name in names)
    return SignalMap(addresses, np.array(layers, np.float32), spacing, float(low[0]), float(low[1]))


def _sampled(file: Path, shares: Array, aspect: float) -> Array:
    pixels = read_pixels(file)
    height, width = pixels.shape[:2]
    if abs(width - aspect * height) > 1 + aspect + 0.03 * width:
        raise GazewayError(f"{file} is {width} x {height} pixels, but must cover the map, which is {aspect:.2f} : 1")
    columns, rows = (shares * (width, height)).astype(int).T
    chosen = pixels[rows, columns][None]
    return np.where(transparent(chosen), np.nan, SILENCE + grey_levels(chosen) / 255 * (_WHITE_DBM - SILENCE))


def _require_access_points(path: Path, names: list[str], lack: str) -> None:
    if not names:
        raise GazewayError(f"{path} has {lack}")
    if len(names) > MOST_ACCESS_POINTS:
        raise GazewayError(f"{path} has {len(names)} access points; the limit is {MOST_ACCESS_POINTS}")
    if len({name.replace("_", ":") for name in names}) < len(names):
        raise GazewayError(f"{path} has one access point twice")
