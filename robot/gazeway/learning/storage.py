"""What has been learnt, as bytes that outlast a restart and an upgrade: a compressed NumPy archive of plain arrays."""

import io
import zipfile
import zlib
from dataclasses import replace

import numpy as np

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.learning.evidence import Learnt
from gazeway.learning.vanished import PatchCounts, solid_patches
from gazeway.learning.warp_fit import Survey, square_of
from gazeway.perception.obstacles.points import POINT
from gazeway.world.doorways import Doorway, doorways_of
from gazeway.world.grid import Grid
from gazeway.world.learnt_layer import LearntLayer, MovedDoor, patches_at
from gazeway.world.warp import NO_WARP, Warp, on_lattice_of

FORMAT = 1
_MOST_BYTES = 64_000_000  # unpacked; the largest map that learns needs under 40 MB
_LONG_AGO = -1e9  # s: before any clock's start, since the next run's times are not this one's


def learnt_bytes(learnt: Learnt, stored: Grid) -> bytes:
    layer, evidence = learnt
    surveys, points = list(evidence.surveys.values()), evidence.points
    file = io.BytesIO()
    np.savez_compressed(
        file,
        format=FORMAT,
        frame=(*stored.bounds, stored.resolution),
        shifts=layer.warp.shifts,
        lattice=layer.warp[1:],
        furniture=layer.furniture,
        seen_through=layer.seen_through,
        vacated=layer.vacated,
        doors=np.reshape([(*door.drawn.middle, *door.drawn[1:], door.shift) for door in layer.doors], (-1, 6)),
        passes=evidence.patch_counts.passes,
        echoes=evidence.patch_counts.echoes,
        points=np.c_[points["x"], points["y"], points["hits"], points["last_seen"] - points["first_seen"]].astype(
            "<f8"
        ),
        surveys=np.reshape([(*survey.pose, len(survey.points)) for survey in surveys], (-1, 4)),
        survey_points=np.vstack([np.empty((0, 4)), *(survey.points for survey in surveys)]).astype("<f4"),
    )
    return file.getvalue()


def read_learnt(data: bytes, stored: Grid) -> Learnt:
    """`stored` may be an edited version of the floor. What the edit has outdated is left out."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it is too large")
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            if arrays["format"] > FORMAT:
                raise GazewayError("what the chair has learnt was stored by a newer Gazeway")
            return _learnt_of(dict(arrays), stored)
    except (ValueError, KeyError, TypeError, IndexError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise GazewayError(f"what the chair has learnt is damaged ({error})") from error


def _learnt_of(arrays: dict[str, Array], stored: Grid) -> Learnt:
    warp, evidence = Warp(arrays["shifts"], *arrays["lattice"].tolist()), Learnt.nothing(stored).evidence
    evidence = replace(evidence, warp=on_lattice_of(evidence.warp, warp))
    layer = LearntLayer(evidence.warp if warp.shifts.any() else NO_WARP, arrays["furniture"])
    points = np.zeros(len(arrays["points"]), POINT)
    points["x"], points["y"], points["hits"], seconds_seen = arrays["points"].T
    points["first_seen"], points["last_seen"] = _LONG_AGO - seconds_seen, _LONG_AGO
    rows = arrays["surveys"]
    parts = np.split(arrays["survey_points"].astype(float), rows[:, 3].cumsum().astype(int))
    surveys = (Survey(_LONG_AGO, Pose.of(row), part) for row, part in zip(rows, parts, strict=False))
    evidence = replace(evidence, points=points, surveys={square_of(one.pose, evidence.warp): one for one in surveys})
    if not np.allclose(arrays["frame"], (*stored.bounds, stored.resolution), rtol=0, atol=1e-6):
        return Learnt(layer, evidence)
    doors = (MovedDoor(Doorway(Pose(*row[:3]), *row[3:5]), row[5]) for row in arrays["doors"].tolist())
    is_solid = solid_patches(stored)
    seen_through, vacated = (
        spots[is_solid[patches_at(stored, spots)]] for spots in (arrays["seen_through"], arrays["vacated"])
    )
    standing = tuple(door for door in doors if door.drawn in doorways_of(stored))
    return Learnt(
        replace(layer, seen_through=seen_through, vacated=vacated, doors=standing),
        replace(evidence, patch_counts=PatchCounts(arrays["passes"] * is_solid, arrays["echoes"] * is_solid)),
    )
