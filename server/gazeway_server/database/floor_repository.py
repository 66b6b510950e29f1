"""The repository of floors. A floor is a name, and each stored map of that name is one of its versions."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count
from typing import NamedTuple

from sqlalchemy import delete, func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.database.map_rows import cells_digest, digest_of, plan_of, row_of
from gazeway_server.database.models import LastPoseRow, LearntRow, MapRow, PlaceRow, ReflectorRow, TripRow, ValueRow

_CHOSEN = "chosen_maps"  # a stored value: for each starting map, the one that was chosen instead
_WORLDS = "simulated_worlds"  # a stored value: for each floor, the map that the simulator uses as ground truth
_LAST = "last"  # the key in _CHOSEN of the map that was last in use

Transaction = Callable[[], AbstractContextManager[Session]]


@dataclass(frozen=True)
class StoredMap:
    id: int
    version: int
    plan: FloorPlan
    place_ids: tuple[int, ...]
    frame_id: int | None = None  # the first version with the same coordinates, unless that is this one


class Version(NamedTuple):
    id: int
    name: str
    version: int
    created_at: datetime


class FloorRepository:
    def __init__(self, writing: Transaction, reading: Transaction) -> None:
        self._writing, self._reading = writing, reading

    def versions(self) -> list[Version]:
        """Every version of every floor, the oldest first."""
        with self._reading() as session:
            rows = session.execute(
                select(MapRow.id, MapRow.name, MapRow.version, MapRow.created_at).order_by(MapRow.id)
            )
            return [Version(*row) for row in rows]

    def get(self, map_id: int) -> StoredMap | None:
        with self._reading() as session:
            return _stored(row) if (row := session.get(MapRow, map_id)) else None

    def keep(self, plan: FloorPlan) -> StoredMap:
        """Stores a map as its floor's next version, unless an identical map is stored already."""
        with self._writing() as session:
            return _find_identical(session, plan) or _insert(
                session, plan, frame_id=_frame_of_same_cells(session, plan)
            )

    def add_floors(self, plans: list[FloorPlan]) -> list[StoredMap]:
        """Stores each map as a new floor, numbered if its name is taken, unless an identical one is stored."""
        with self._writing() as session:
            stored = []
            for plan in plans:
                taken = set(session.scalars(select(MapRow.name).distinct()))
                names = (f"{plan.name[:75]} {number}" if number > 1 else plan.name for number in count(1))
                name = next(name for name in names if name not in taken)
                stored.append(_find_identical(session, plan) or _insert(session, replace(plan, name=name)))
            return stored

    def add_version(self, plan: FloorPlan, after: int, edit_of: StoredMap | None = None) -> StoredMap | None:
        """Returns None if `after` is no longer the floor's newest map, as when two people edit at once."""
        frame_id = (edit_of.frame_id or edit_of.id) if edit_of else None
        try:
            with self._writing() as session:
                versions = select(MapRow).where(MapRow.name == plan.name).order_by(MapRow.version.desc())
                newest = session.scalar(versions.limit(1))
                if newest is None or newest.id != after:
                    return None
                return (
                    _stored(newest)
                    if newest.digest == digest_of(plan)
                    else _insert(session, plan, newest.version + 1, frame_id)
                )
        except IntegrityError:
            return None

    def remove(self, name: str) -> bool:
        """Removes a floor with all its versions. Returns False if a trip ran on it or the simulator needs it."""
        with self._writing() as session:
            ids, worlds = list(session.scalars(select(MapRow.id).where(MapRow.name == name))), _value(session, _WORLDS)
            if set(ids) & set(worlds.values()) or session.scalar(select(TripRow.id).where(TripRow.map_id.in_(ids))):
                return False
            for table in (PlaceRow, ReflectorRow, LastPoseRow):
                session.execute(delete(table).where(table.map_id.in_(ids)))
            session.execute(delete(LearntRow).where(LearntRow.frame_id.in_(ids)))
            session.execute(delete(MapRow).where(MapRow.name == name))
            chosen = {
                key: one for key, one in _value(session, _CHOSEN).items() if not {key, str(one)} & set(map(str, ids))
            }
            session.merge(ValueRow(name=_CHOSEN, value=chosen))
            session.merge(ValueRow(name=_WORLDS, value={key: one for key, one in worlds.items() if key != name}))
            return True

    def last_pose(self, name: str) -> Pose | None:
        """The chair's last pose on the newest version of this floor that has one."""
        with self._reading() as session:
            rows = select(LastPoseRow).join(MapRow).where(MapRow.name == name).order_by(MapRow.version.desc())
            return Pose(row.x, row.y, row.theta) if (row := session.scalar(rows.limit(1))) else None

    def chosen(self, instead_of: str) -> StoredMap | None:
        return self._map_in_value(_CHOSEN, instead_of)

    def last_in_use(self) -> StoredMap | None:
        return self.chosen(_LAST)

    def was_chosen_on_setup(self, map_id: int) -> bool:
        with self._reading() as session:
            return any(one == map_id and key != _LAST for key, one in _value(session, _CHOSEN).items())

    def choose(self, map_id: int, instead_of: str | None = None) -> None:
        """`instead_of` tells which map the server was started with: the next such start gets this one."""
        with self._writing() as session:
            changes = {_LAST: map_id} | ({} if instead_of is None else {instead_of: map_id})
            session.merge(ValueRow(name=_CHOSEN, value=_value(session, _CHOSEN) | changes))

    def world_of(self, name: str) -> StoredMap | None:
        """The map that was the simulator's ground truth while this floor was mapped."""
        return self._map_in_value(_WORLDS, name)

    def save_world(self, name: str, map_id: int) -> None:
        with self._writing() as session:
            session.merge(ValueRow(name=_WORLDS, value=_value(session, _WORLDS) | {name: map_id}))

    def plans_for_export(self) -> list[FloorPlan]:
        """The map that was last in use, and the newest of each other floor."""
        last, newest = self.last_in_use(), {version.name: version.id for version in self.versions()}
        others = (self.get(map_id) for name, map_id in newest.items() if not last or name != last.plan.name)
        return [stored.plan for stored in (last, *others) if stored]

    def _map_in_value(self, name: str, key: str) -> StoredMap | None:
        with self._reading() as session:
            map_id = _value(session, name).get(key)
        return None if map_id is None else self.get(map_id)


def _value(session: Session, name: str) -> dict[str, int]:
    return (row.value or {}) if (row := session.get(ValueRow, name)) else {}


def _find_identical(session: Session, plan: FloorPlan) -> StoredMap | None:
    row = session.scalar(select(MapRow).where(MapRow.digest == digest_of(plan)).order_by(MapRow.id).limit(1))
    return _stored(row) if row else None


def _frame_of_same_cells(session: Session, plan: FloorPlan) -> int | None:
    """A map file in which only places or zones were changed stays in its frame."""
    alike = select(MapRow).filter_by(name=plan.name, width=plan.cells.shape[1], resolution=plan.resolution)
    digest = cells_digest(plan)
    rows = session.scalars(alike.order_by(MapRow.id.desc()))
    return next((row.frame_id or row.id for row in rows if cells_digest(plan_of(row)) == digest), None)


def _insert(session: Session, plan: FloorPlan, version: int | None = None, frame_id: int | None = None) -> StoredMap:
    latest = session.scalar(select(func.max(MapRow.version)).where(MapRow.name == plan.name))
    session.add(row := row_of(plan, version or (latest or 0) + 1, frame_id))
    session.flush()
    return _stored(row)


def _stored(row: MapRow) -> StoredMap:
    return StoredMap(row.id, row.version, plan_of(row), tuple(place.id for place in row.places), row.frame_id)
