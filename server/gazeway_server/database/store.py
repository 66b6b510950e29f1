"""Reads and writes the database in the library's own types."""

from typing import Any, TypeVar

from sqlalchemy import URL, ColumnElement, delete, select, update
from sqlalchemy.orm import sessionmaker

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway_server.database.floor_repository import FloorRepository
from gazeway_server.database.history_repository import HistoryRepository
from gazeway_server.database.learnt_repository import LearntRepository
from gazeway_server.database.migrate import open_database
from gazeway_server.database.models import Base, LastPoseRow, TripRow, ValueRow

Row = TypeVar("Row", bound=Base)


class Store:
    def __init__(self, url: URL) -> None:
        self._engine = open_database(url)
        self._writing = sessionmaker(self._engine, expire_on_commit=False).begin
        self._reading = sessionmaker(self._engine.execution_options(only_reads=True), expire_on_commit=False).begin
        self.floors, self.history = FloorRepository(self._writing, self._reading), HistoryRepository(self._reading)
        self.learnt = LearntRepository(self._writing, self._reading)

    def close(self) -> None:
        self._engine.dispose()

    def ping(self) -> None:
        self.value("")

    def rows(self, table: type[Row], *conditions: ColumnElement[bool]) -> list[Row]:
        with self._reading() as session:
            return list(session.scalars(select(table).where(*conditions)))

    def keep(self, row: Base) -> None:
        with self._writing() as session:
            session.merge(row)

    def remove(self, table: type[Base], condition: ColumnElement[bool]) -> None:
        with self._writing() as session:
            session.execute(delete(table).where(condition))

    def last_pose(self, map_id: int) -> Pose | None:
        return next(
            (Pose(row.x, row.y, row.theta) for row in self.rows(LastPoseRow, LastPoseRow.map_id == map_id)), None
        )

    def value(self, name: str) -> dict[str, Any] | None:
        return next((row.value for row in self.rows(ValueRow, ValueRow.name == name)), None)

    def close_open_trips(self) -> bool:
        """Returns whether there were any."""
        with self._writing() as session:
            closing = update(TripRow).where(TripRow.outcome.is_(None)).values(outcome=Event.INTERRUPTED.code)
            return bool(session.scalars(closing.returning(TripRow.id)).all())
