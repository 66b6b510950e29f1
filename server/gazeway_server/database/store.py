"""Reads and writes the database in the library's own types."""

from pathlib import Path
from typing import Any

from sqlalchemy import update
from sqlalchemy.orm import sessionmaker

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.database.floors import Floors, StoredMap
from gazeway_server.database.migrate import open_database
from gazeway_server.database.models import LastPoseRow, TripRow, ValueRow

__all__ = ["Store", "StoredMap"]


class Store:
    def __init__(self, data_dir: Path) -> None:
        self._engine = open_database(data_dir)
        self._transaction = sessionmaker(self._engine, expire_on_commit=False).begin
        self.floors = Floors(self._transaction)

    def close(self) -> None:
        self._engine.dispose()

    def keep_map(self, plan: FloorPlan) -> StoredMap:
        """Stores a map unless the very same one is stored already, and returns it as the database has it."""
        return self.floors.keep(plan)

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
