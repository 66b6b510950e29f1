"""Stores each trip's track, events and figures while it runs, and the chair's last pose."""

import logging
import math
import time
from collections import Counter, OrderedDict
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from gazeway.events import Consequence, Event
from gazeway.geometry import Pose
from gazeway.trips.snapshot import Answer, TripEnded
from gazeway.trips.trip_metrics import TripFigures
from gazeway_server.chair.journey import Journey
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.database.models import LastPoseRow, SnagRow, TripRow
from gazeway_server.database.write_queue import WriteQueue
from gazeway_server.supervision.alert_rules import is_failure
from gazeway_server.worker.messages import WorkerReport

_log = logging.getLogger(__name__)

_SAVE_SECONDS = 0.8  # s between two saves of a trip under way
_REMEMBERED_TRIPS = 20  # kept in memory
_MAX_EVENTS = 500  # stored for one trip
_ROUTE_POINTS = 300  # stored of a planned route
_SAME_EVENT_SECONDS = 1.0  # s; an event that recurs within this extends its last entry
_STUCK_SECONDS = 3.0  # s; a wait of this length is stored as a snag


class TripLog:
    def __init__(self, writer: WriteQueue, stored_map: StoredMap) -> None:
        self._writer, self._map = writer, stored_map
        self.current: TripRow | None = None
        self.last: TripRow | None = None  # the one that ended most recently
        self.resumable: Journey | None = None  # its remaining stops, until another trip is ordered
        self.recent: OrderedDict[str, TripRow] = OrderedDict()  # the database may not have these yet
        self.last_pose = writer.store.last_pose(stored_map.id)
        self.outcomes = Counter[str]()
        self._saved_at = 0.0

    def begin(self, answer: Answer, journey: Journey, ordered_by: str) -> None:
        self.resumable = None
        poses = np.vstack([np.empty((0, 3)), *(route.poses for route in answer.routes)])
        self.current = self.recent[answer.id] = TripRow(
            id=answer.id,
            map_id=self._map.id,
            **journey.columns,
            stops_reached=0,
            started_at=datetime.now(UTC),
            track=[[0.0, *map(float, first)] for first in poses[:1]],
            route=poses[:: -1 - len(poses) // _ROUTE_POINTS, :2][::-1].round(3).tolist(),
            events=[],
            ordered_by=ordered_by,
        )
        if len(self.recent) > _REMEMBERED_TRIPS:
            self.recent.popitem(last=False)
        self._save(self.current)

    def change_map(self, stored_map: StoredMap, last_pose: Pose | None) -> None:
        """Forgets the last trip, so that neither a resume nor Go back leads to a spot on another map."""
        self._map, self.last, self.resumable, self.last_pose = stored_map, None, None, None
        if last_pose:
            self._keep_pose(last_pose)

    def update(self, report: WorkerReport) -> None:
        snapshot, estimate, trip = report.snapshot, report.snapshot.estimate, self.current
        tolerance = 0.02 if snapshot.twist.is_still else 0.5
        if estimate.localized and not (self.last_pose and self.last_pose.is_near(estimate.pose, tolerance, tolerance)):
            self._keep_pose(estimate.pose)
        has_changed = False
        if trip and snapshot.trip and snapshot.trip.id == trip.id:
            trip.stops_reached, trip.recording = snapshot.trip.stops_reached, trip.recording or report.recording
            has_changed = _extend_track_and_events(
                trip, snapshot.trip.seconds, estimate.pose if estimate.localized else None, snapshot.events
            )
        if report.figures and (trip := self.recent.get(report.figures.trip_id)):
            has_changed |= _copy_figures(report.figures, trip)
            if has_changed and (trip.outcome or time.monotonic() - self._saved_at > _SAVE_SECONDS):
                self._save(trip)

    def end(self, ended: TripEnded) -> None:
        if (trip := self.current) and trip.id == ended.id:
            trip.metres, trip.seconds = round(ended.metres, 3), round(ended.seconds, 2)
            trip.stops_reached = ended.stops_reached
            trip.track = [[round(value, 3) for value in (t, *pose)] for t, pose in ended.track] or trip.track
            self._close(trip, ended.outcome)

    def interrupt(self) -> None:
        if self.current:
            self._close(self.current, Event.INTERRUPTED)

    def _keep_pose(self, pose: Pose) -> None:
        self.last_pose = pose
        self._writer.keep(LastPoseRow(map_id=self._map.id, **pose._asdict()))

    def _save(self, trip: TripRow) -> None:
        self._saved_at = time.monotonic()
        self._writer.keep(trip)

    def _close(self, trip: TripRow, outcome: Event) -> None:
        trip.outcome, trip.ended_at = outcome.code, datetime.now(UTC)
        trip.events = [*(trip.events or []), _event_entry(trip, outcome, trip.seconds or 0.0)]
        self.current, self.last, self.resumable = None, trip, Journey.remainder_of(trip)
        self.outcomes[outcome.code] += 1
        self._save(trip)
        _log.info("A trip ended", extra={"facts": {"trip": trip.id, "outcome": trip.outcome, "metres": trip.metres}})
        for number, entry in enumerate(trip.events):
            has_waited = (
                Event[entry["code"].upper()].consequence is Consequence.WAIT and entry["seconds"] >= _STUCK_SECONDS
            )
            if entry["x"] is not None and (has_waited or (entry is trip.events[-1] and is_failure(outcome))):
                facts = {name: entry[name] for name in ("code", "x", "y", "seconds")}
                self._writer.keep(
                    SnagRow(trip_id=trip.id, number=number, at=trip.ended_at, floor=self._map.plan.name, **facts)
                )


def _extend_track_and_events(trip: TripRow, seconds: float, pose: Pose | None, events: tuple[Event, ...]) -> bool:
    """Returns whether the trip changed. Its lists are replaced, not mutated, since the write queue shares them."""
    track, entries = trip.track, trip.events or []
    if pose and not (track and pose.is_near(Pose(*track[-1][1:]), 0.1, 0.2)):
        trip.track = [*track, [round(value, 3) for value in (seconds, *pose)]]
        steps = (math.dist(earlier[1:3], later[1:3]) for earlier, later in pairwise(trip.track[-2:]))
        trip.metres = round((trip.metres or 0.0) + sum(steps), 3)
    trip.seconds = round(seconds, 2)
    for event in events:
        known = next((entry for entry in reversed(entries) if entry["code"] == event.code), None)
        if known and seconds - known["t"] - known["seconds"] < _SAME_EVENT_SECONDS:
            longer = known | {"seconds": round(seconds - known["t"], 2)}
            trip.events = entries = [longer if entry is known else entry for entry in entries]
        elif len(entries) < _MAX_EVENTS:
            trip.events = entries = [*entries, _event_entry(trip, event, seconds)]
    return trip.track is not track or bool(events)


def _copy_figures(figures: TripFigures, trip: TripRow) -> bool:
    """Returns whether the trip changed."""
    before = trip.least_clearance, trip.peak_acceleration, trip.rms_acceleration
    measured = figures.least_clearance, figures.peak_acceleration, figures.rms_acceleration
    after = tuple(old if new is None else round(new, 3) for old, new in zip(before, measured, strict=True))
    trip.least_clearance, trip.peak_acceleration, trip.rms_acceleration = after
    return after != before


def _event_entry(trip: TripRow, event: Event, t: float) -> dict[str, Any]:
    x, y = trip.track[-1][1:3] if trip.track else (None, None)
    return {"t": round(t, 2), "code": event.code, "seconds": 0.0, "x": x, "y": y}
