"""What the chair has learnt about the map in use. The server keeps that, since workers come and go."""

import asyncio
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.geometry import Array
from gazeway.learning.changes import Changes
from gazeway_server.database.learnt_repository import LearntKey
from gazeway_server.database.write_queue import WriteQueue
from gazeway_server.worker.messages import LearntReport

_ON_FURNITURE = 0.08  # m from an outline, within which an obstacle is that furniture: two of its points' spacings


class Shown(NamedTuple):
    """What pages show, and the bytes that it was made from."""

    changes: Changes = Changes()
    data: bytes | None = None


class LearntState:
    def __init__(self, writer: WriteQueue, key: LearntKey) -> None:
        self._writer, self._key = writer, key
        self.data = writer.store.learnt.get(key)
        self.epoch = 0  # counts discards and changes of map; whatever is from an earlier one is ignored
        self.serial, self.shown, self.furniture = 0, Shown(), shapely.Polygon()
        self._round_furniture = self.furniture
        self.needs_describing = asyncio.Event()
        self.needs_describing.set()

    def note(self, report: LearntReport) -> None:
        if report.epoch == self.epoch:
            self._store(report.data)
            if report.is_new_layer:
                self.needs_describing.set()

    def discard(self) -> None:
        self._store(None)
        self._begin_epoch()

    def move_to(self, key: LearntKey, stored_data: bytes | None) -> None:
        """Within one frame what is in memory goes on, since that may be newer than what is stored."""
        if key != self._key:
            self._key, self.data = key, stored_data
        self._begin_epoch()

    def show(self, shown: Shown, epoch: int) -> None:
        if epoch != self.epoch:
            return
        if shown.changes != self.shown.changes:
            self.serial += 1
            self.furniture = shapely.union_all([shapely.Polygon(thing.corners) for thing in shown.changes.furniture])
            self._round_furniture = self.furniture.buffer(_ON_FURNITURE, join_style="mitre")
            shapely.prepare(self._round_furniture)
        self.shown = shown

    def without_furniture(self, obstacles: Array) -> Array:
        return obstacles[np.logical_not(shapely.contains_xy(self._round_furniture, obstacles[:, 0], obstacles[:, 1]))]

    def _begin_epoch(self) -> None:
        self.epoch += 1
        self.show(Shown(), self.epoch)
        self.needs_describing.set()

    def _store(self, data: bytes | None) -> None:
        self.data, key = data, self._key
        self._writer.write(lambda: self._writer.store.learnt.put(key, data), key)
