"""Trips as they happen."""

from datetime import UTC, datetime

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.trips.snapshot import TripEnded
from gazeway_server.database.models import TripRow
from gazeway_server.database.store import Store
from gazeway_server.database.writer import Writer
from gazeway_server.journey import Journey


class TripLog:
    def __init__(self, store: Store, writer: Writer, map_id: int) -> None:
        self._store, self._map_id = store, map_id
        self._writer = writer
        self.current: TripRow | None = None
        self.last: TripRow | None = None  # the one that ended most recently
        self.resumable: Journey | None = None  # what is left of it, until the rider asks for something else
        store.close_open_trips()
        self.last_pose = store.last_pose(map_id)

    def begin(self, trip_id: str, journey: Journey, origin: Pose | None) -> None:
        self.resumable = None
        self.current = trip = TripRow(
            id=trip_id,
            map_id=self._map_id,
            **journey.columns,
            stops_reached=0,
            started_at=datetime.now(UTC),
            track=[[0.0, *origin]] if origin else [],
        )
        self._writer.write(lambda: self._store.keep_trip(trip))

    def change_map(self, map_id: int, last_pose: Pose | None) -> None:
        """Nothing may lead back to a spot on another map."""
        self._map_id, self.last, self.resumable, self.last_pose = map_id, None, None, None
        if last_pose:
            self.note_pose(last_pose)

    def note_progress(self, stops_reached: int) -> None:
        if self.current:
            self.current.stops_reached = stops_reached

    def end(self, ended: TripEnded) -> None:
        if (trip := self.current) and trip.id == ended.id:
            trip.metres, trip.seconds = round(ended.metres, 3), round(ended.seconds, 2)
            trip.stops_reached = ended.stops_reached
            trip.track = [[round(value, 3) for value in (t, *pose)] for t, pose in ended.track] or trip.track
            self._close(trip, ended.outcome)

    def interrupt(self) -> None:
        if self.current:
            self._close(self.current, Event.INTERRUPTED)

    def note_pose(self, pose: Pose) -> None:
        self.last_pose, map_id = pose, self._map_id
        self._writer.write(lambda: self._store.keep_pose(map_id, pose))

    async def find(self, trip_id: str) -> TripRow | None:
        for trip in (self.current, self.last):
            if trip and trip.id == trip_id:
                return trip
        return await self._writer.after_writes(lambda: self._store.trip(trip_id))

    def _close(self, trip: TripRow, outcome: Event) -> None:
        trip.outcome, trip.ended_at = outcome.code, datetime.now(UTC)
        self.current, self.last, self.resumable = None, trip, Journey.left_of(trip)
        self._writer.write(lambda: self._store.keep_trip(trip))
