"""An attendant who drives by holding a control down. It needs no map."""

import math

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.profile.chair import Chair
from gazeway.safety.guard import nearby_points, sweep_is_clear
from gazeway.safety.situation import Situation
from gazeway.safety.visibility import DOUBTFUL_SPEED
from gazeway.trips.orders import Attend

HOLDS_SECONDS = 0.35
_LET_GO_SECONDS = 1.0  # of silence, after which a control counts as released though that was never said
_FASTEST = Twist(0.3, 0.5)
_SHARES, _LOOK_AHEAD_SECONDS, _MARGIN = (1.0, 0.6, 0.3, 0.12), 1.3, 0.03


class Attendant:
    def __init__(self, chair: Chair) -> None:
        self._fastest = Twist(min(_FASTEST.speed, chair.limits.speed), min(_FASTEST.turn_rate, chair.limits.turn_rate))
        self._order, self._heard_at, self._now, self._must_let_go = Attend(), -math.inf, 0.0, False
        self.events: list[Event] = []

    @property
    def is_holding(self) -> bool:
        return self._order != Attend() and self._now - self._heard_at < HOLDS_SECONDS and not self._must_let_go

    def advance(self, wall_time: float) -> None:
        self._now, self.events = wall_time, []
        self._must_let_go &= self._order != Attend() and wall_time - self._heard_at < _LET_GO_SECONDS

    def hear(self, order: Attend) -> None:
        self._order, self._heard_at = order, self._now
        self._must_let_go &= order != Attend()

    def overrule(self) -> None:
        """A control that is still held moves nothing until it has been released."""
        self._must_let_go = True

    def steer(self, situation: Situation, objection: Event | None) -> Twist:
        """More slowly near things, so that the guard need not brake."""
        request = Twist(self._order.ahead * self._fastest.speed, self._order.left * self._fastest.turn_rate)
        _, corners, radius = situation.body
        ahead = request.scaled(_LOOK_AHEAD_SECONDS)
        if not sweep_is_clear(corners, radius, situation.unseen.doubtful[:, :2].copy(), *ahead, 0.0):
            request = request.scaled(min(1.0, DOUBTFUL_SPEED / max(abs(request.speed), 1e-9)))
        silent = (rows[:, :2] for rows in (situation.unseen.dark_obstacles, situation.unseen.silent_walls))
        points = np.vstack([nearby_points(situation.percept, radius + 1.0), *silent])
        for share in _SHARES:
            if sweep_is_clear(corners, radius, points, *request.scaled(share * _LOOK_AHEAD_SECONDS), _MARGIN):
                self.events = [Event.HELPER_DRIVES, *filter(None, [objection])]
                return request.scaled(share)
        self.events = [Event.HELPER_DRIVES, Event.WAY_BLOCKED]
        return Twist()
