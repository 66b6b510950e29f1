"""How close a trip came to things, and how smooth it was, by the chair's own sensors."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Twist
from gazeway.perception.percept import Percept
from gazeway.profile.chair import Chair
from gazeway.safety.guard import nearby_points
from gazeway.trips.snapshot import Snapshot
from gazeway.world.polygon import least_gap

FAR_ENOUGH = 1.0  # metres of clearance; more is not measured, since it says nothing of a trip's safety
_SMOOTHING_SECONDS = 0.25  # over less, the encoders' steps would count as jolts


class TripFigures(NamedTuple):
    trip_id: str
    least_clearance: float | None = None  # from the outline to any echo while moving, up to FAR_ENOUGH
    peak_acceleration: float | None = None  # ahead and sideways together
    rms_acceleration: float | None = None


class TripMeter:
    """The braking that follows a trip's end counts as part of it."""

    def __init__(self, chair: Chair) -> None:
        self._corners, self._reach = chair.corners, chair.swept_radius + FAR_ENOUGH
        self._recent: deque[tuple[float, Twist]] = deque()
        self._is_measuring, self._squares, self._count = False, 0.0, 0
        self.figures: TripFigures | None = None
        least_gap(self._corners, np.zeros((1, 2)), FAR_ENOUGH)  # compiled now, and not under a moving chair

    def update(self, snapshot: Snapshot, percept: Percept) -> None:
        twist, trip = percept.twist, snapshot.trip
        self._recent.append((percept.t, twist))
        while len(self._recent) > 1 and percept.t - self._recent[1][0] >= _SMOOTHING_SECONDS - 1e-6:
            self._recent.popleft()
        if trip and not (self.figures and self.figures.trip_id == trip.id):
            self.figures, self._squares, self._count = TripFigures(trip.id), 0.0, 0
        self._is_measuring = bool(trip) or (self._is_measuring and not twist.is_still)
        if self.figures and self._is_measuring and not twist.is_still:
            self.figures = self._with(self.figures, percept)

    def _with(self, figures: TripFigures, percept: Percept) -> TripFigures:
        (then, before), twist = self._recent[0], percept.twist
        ahead = (twist.speed - before.speed) / max(percept.t - then, _SMOOTHING_SECONDS)
        felt = math.hypot(ahead, twist.speed * twist.turn_rate)
        self._squares, self._count = self._squares + felt**2, self._count + 1
        gap = FAR_ENOUGH if figures.least_clearance is None else figures.least_clearance
        if percept.new_views or percept.echoes:
            gap = max(least_gap(self._corners, nearby_points(percept, self._reach - FAR_ENOUGH + gap), gap), 0.0)
        peak = max(felt, figures.peak_acceleration or 0.0)
        return TripFigures(figures.trip_id, gap, peak, math.sqrt(self._squares / self._count))
