"""The repository of what chairs have learnt: for each frame, a real chair's, and apart from it a simulated one's."""

from typing import NamedTuple

from sqlalchemy import delete

from gazeway_server.database.floor_repository import Transaction
from gazeway_server.database.models import LearntRow


class LearntKey(NamedTuple):
    frame_id: int
    world: str  # the digest of a simulated world; empty for the real one


class LearntRepository:
    def __init__(self, writing: Transaction, reading: Transaction) -> None:
        self._writing, self._reading = writing, reading

    def get(self, key: LearntKey) -> bytes | None:
        with self._reading() as session:
            row = session.get(LearntRow, (key.frame_id, bool(key.world)))
            return row.data if row and row.world == key.world else None

    def put(self, key: LearntKey, data: bytes | None) -> None:
        """None removes it."""
        identity = {"frame_id": key.frame_id, "is_simulated": bool(key.world)}
        with self._writing() as session:
            session.execute(delete(LearntRow).filter_by(**identity))
            if data is not None:
                session.add(LearntRow(**identity, world=key.world, data=data))
