"""A floor plan as the database's rows, and back."""

import hashlib
import math
import zlib
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import numpy as np

from gazeway.geometry import Pose
from gazeway.world.floor_plan import Area, FloorPlan, Place, Reflector, Sign
from gazeway.world.signals import SignalMap
from gazeway_server.database.models import MapRow, PlaceRow, ReflectorRow


def digest_of(plan: FloorPlan) -> str:
    """A hash of a map's content.

    An absent layer adds nothing, so a map that was stored before that layer existed keeps its hash. Drawn lines are
    left out, since the cells follow from them.
    """
    layers = (plan.name, plan.cells.shape, plan.resolution, plan.origin, plan.places, plan.areas, plan.reflectors)
    digest = hashlib.sha256(repr(layers).encode() + plan.cells.tobytes())
    if plan.signs:
        digest.update(repr(plan.signs).encode())
    if plan.signals:
        digest.update(repr(_description(plan.signals)).encode() + plan.signals.dbm.round(1).tobytes())
    return digest.hexdigest()


def cells_digest(plan: FloorPlan) -> str:
    """Of the cells and where they lie, and not of places or zones."""
    frame = np.array([*plan.cells.shape, plan.resolution, *plan.origin], "<f8")
    return hashlib.sha256(frame.tobytes() + plan.cells.tobytes()).hexdigest()


def row_of(plan: FloorPlan, version: int, frame_id: int | None) -> MapRow:
    return MapRow(
        name=plan.name,
        version=version,
        frame_id=frame_id,
        digest=digest_of(plan),
        created_at=datetime.now(UTC),
        resolution=plan.resolution,
        origin_x=plan.origin.x,
        origin_y=plan.origin.y,
        origin_theta=plan.origin.theta,
        width=plan.cells.shape[1],
        cells=zlib.compress(plan.cells.tobytes()),
        areas=[asdict(area) for area in plan.areas],
        signs=[asdict(sign) | ({"theta": "nan"} if math.isnan(sign.theta) else {}) for sign in plan.signs],
        drawn_lines=[list(line) for line in plan.drawn_lines],
        signals=plan.signals and _description(plan.signals),
        signal_levels=plan.signals and zlib.compress(plan.signals.dbm.astype("<f4").tobytes()),
        places=[PlaceRow(**asdict(place)) for place in plan.places],
        reflectors=[ReflectorRow(**asdict(reflector)) for reflector in plan.reflectors],
    )


def plan_of(row: MapRow) -> FloorPlan:
    return FloorPlan(
        row.name,
        np.frombuffer(zlib.decompress(row.cells), np.uint8).reshape(-1, row.width),
        row.resolution,
        Pose(row.origin_x, row.origin_y, row.origin_theta),
        places=tuple(Place(place.name, place.x, place.y, place.theta, place.icon) for place in row.places),
        areas=tuple(Area(**{**area, "corners": tuple(map(tuple, area["corners"]))}) for area in row.areas),
        reflectors=tuple(Reflector(reflector.x, reflector.y) for reflector in row.reflectors),
        signs=tuple(Sign(**sign | {"theta": float(sign["theta"])}) for sign in row.signs or ()),
        signals=_signals_of(row.signals, row.signal_levels) if row.signals and row.signal_levels else None,
        drawn_lines=tuple(map(tuple, row.drawn_lines or ())),
    )


def _description(signals: SignalMap) -> dict[str, Any]:
    frame = {"spacing": signals.spacing, "x": signals.x, "y": signals.y}
    return {"addresses": list(signals.addresses), "width": signals.dbm.shape[2], **frame}


def _signals_of(description: dict[str, Any], levels: bytes) -> SignalMap:
    addresses = tuple(description["addresses"])
    dbm = np.frombuffer(zlib.decompress(levels), "<f4").reshape(len(addresses), -1, description["width"])
    return SignalMap(addresses, dbm, description["spacing"], description["x"], description["y"])
