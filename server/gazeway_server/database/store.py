"""Reads and writes the database in the library's own types."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import func, select, update
from sqlalchemy.orm import sessionmaker

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.database.map_rows import digest_of, plan_of, row_of
from gazeway_server.database.migrate import open_database
from gazeway_server.database.models import LastPoseRow, MapRow, TripRow, ValueRow


@dataclass(frozen=True)
class StoredMap:
    id: int
    version: int
    plan: FloorPlan
    place_ids: tuple[int, ...]


class Store:
    def __init__(self, data_dir: Path) -> None:
        self._engine = open_database(data_dir)
        self._transaction = sessionmaker(self._engine, expire_on_commit=False).begin

    def close(self) -> None:
        self._engine.dispose()

    def keep_map(self, plan: FloorPlan) -> StoredMap:
        """Stores a map unless the very same one is stored already, and returns it as the database has it."""
        digest = digest_of(plan)
        with self._transaction() as session:
            row = session.scalar(select(MapRow).where(MapRow.digest == digest))
            if row is None:
                latest = session.scalar(select(func.max(MapRow.version)).where(MapRow.name == plan.name))
                row = row_of(plan, version=(latest or 0) + 1)
                session.add(row)
                session.flush()
            return StoredMap(row.id, row.version, plan_of(row), tuple(place.id for place in row.places))

    def last_pose(self, map_id: int) -> Pose | None:
        with self._transaction() as session:
            row = session.get(LastPoseRow, map_id)
            return Pose(row.x, row.y, row.theta) if row else None

    def keep_pose(self, map_id: int, pose: Pose) -> None:
        with self._transaction() as session:
            session.merge(LastPoseRow(map_id=map_id, **pose._asdict()))

    def value(self, name: str) -> dict[str, Any] | None:
        with self._transaction() as session:
            return row.value if (row := session.get(ValueRow, name)) else None

    def keep_value(self, name: str, value: dict[str, Any] | None) -> None:
        with self._transaction() as session:
            session.merge(ValueRow(name=name, value=value))

    def keep_trip(self, trip: TripRow) -> None:
        with self._transaction() as session:
            session.merge(trip)

    def trip(self, trip_id: str) -> TripRow | None:
        with self._transaction() as session:
            return session.get(TripRow, trip_id)

    def close_open_trips(self) -> None:
        with self._transaction() as session:
            session.execute(update(TripRow).where(TripRow.outcome.is_(None)).values(outcome=Event.INTERRUPTED.code))
