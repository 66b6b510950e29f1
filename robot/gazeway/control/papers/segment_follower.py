"""What the papers' followers share: they take a route leg by leg, and stand still between two legs.

Speed comes from a one-dimensional filter, and a turn is finished by a PI controller (Schneider and Westhoff, 2002).
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from gazeway.control.follower import Motion, MotionLimit
from gazeway.control.latency import LatencyCompensator
from gazeway.control.papers.segments import Segment
from gazeway.geometry import Pose, Twist, wrap
from gazeway.planning.planner import TURN_METRES, Route
from gazeway.profile.chair import CYCLE, Chair

_EASING_SECONDS = 0.55  # the last of a stop fades with this time constant, which jerk limits allow
_CREEP = 0.003
_BRAKING_SHARE = 0.65  # of the acceleration limit
# Metres of clearance, and the m/s at which a follower that cuts corners keeps within them.
_SPEED_BY_CLEARANCE = ((0.02, 0.05, 0.1, 0.22, 0.35), (0.08, 0.16, 0.29, 0.5, 1.5))
_FINE_TURN, _FINEST_TURN, _ROUGH_TURN = math.radians(1), math.radians(0.1), math.radians(0.7)
_TURN_GAIN, _TURN_RESET_SECONDS, _LONGEST_FINE_TURN = 2.0, 2.0, 3.0
_SHORTEST_BEARING = 0.1  # metres; the direction of anything nearer is mostly noise


class PIController:
    """In the velocity form, so that it keeps only its last error and output."""

    def __init__(self, gain: float, reset_seconds: float) -> None:
        self._gain, self._reset_seconds = gain, reset_seconds
        self._error = self._output = self.seconds = 0.0

    def __call__(self, error: float) -> float:
        self._output += self._gain * (error - self._error + CYCLE / self._reset_seconds * self._error)
        self._error, self.seconds = error, self.seconds + CYCLE
        return self._output


def filtered_speed(distance: float, top_speed: float, braking: float) -> float:
    """The one-dimensional filter: the highest speed from which one can stop within a distance."""
    easing = braking * _EASING_SECONDS
    return min(top_speed, math.sqrt(easing**2 + 2 * braking * max(distance, 0.0)) - easing)


class SegmentFollower(ABC):
    tolerance: tuple[float, float]

    def __init__(self, chair: Chair) -> None:
        self._limits, self._lag = chair.limits, LatencyCompensator(chair.drive.longest_delay)
        self._braking = _BRAKING_SHARE * chair.limits.acceleration
        self._legs: list[Segment] = []
        self._is_leg_done = False
        self.progress = 0.0

    @abstractmethod
    def _legs_of(self, route: Route) -> list[Segment]: ...

    @abstractmethod
    def _aim(self, leg: Segment, pose: Pose) -> Pose:
        """The spot to face before a leg."""

    @abstractmethod
    def _drive(self, leg: Segment, pose: Pose, speed: float, motion: Motion) -> Twist:
        """As if the leg were driven ahead: in reverse, `pose` faces backwards."""

    @property
    def is_done(self) -> bool:
        return not self._legs

    def follow(self, route: Route, progress: float | None = 0.0) -> None:
        if progress is not None:
            self._lag.forget_commands()
            self.progress = progress
        self._route, legs = route, self._legs_of(route)
        first = next((n for n, leg in enumerate(legs) if route.progress[leg.last] >= self.progress), len(legs) - 1)
        self._legs = legs[first:]
        self._begin_leg()

    def steer(self, motion: Motion, limit_ahead: MotionLimit) -> Twist:
        pose = self._lag.predict(motion)
        while self._legs:
            leg = self._legs[0]
            self._note_progress(leg, motion.pose)
            top_speed = filtered_speed(limit_ahead.progress - self.progress, limit_ahead.speed, self._braking)
            if limit_ahead.speed == 0:
                break
            wish = None if self._is_leg_done else self._along(leg, pose, top_speed, motion)
            if wish is not None:
                return wish
            self._is_leg_done = True
            if motion.commanded != Twist():
                break
            self.progress = max(self.progress, float(self._route.progress[leg.last]))
            del self._legs[0]
            self._begin_leg()
        return Twist()

    def _begin_leg(self) -> None:
        self._is_leg_done, self._fine_turn = False, PIController(_TURN_GAIN, _TURN_RESET_SECONDS)
        self._heading: float | None = None

    def _note_progress(self, leg: Segment, pose: Pose) -> None:
        """To the nearest pose a little way on."""
        route = self._route
        first = min(max(route.index_at(self.progress) - 1, leg.first), leg.last)
        gaps = route.poses[first : min(first + 60, leg.last) + 1] - pose
        gaps[:, 2] = ((gaps[:, 2] + math.pi) % math.tau - math.pi) * (TURN_METRES / 4 if leg.gear else TURN_METRES)
        self.progress = max(self.progress, float(route.progress[first + np.square(gaps).sum(axis=1).argmin()]))

    def _along(self, leg: Segment, pose: Pose, top_speed: float, motion: Motion) -> Twist | None:
        """None at the leg's end."""
        if leg.gear == 0:
            return self._turn(leg, pose, top_speed / TURN_METRES)
        route, limits, index = self._route, self._limits, self._route.index_at(self.progress)
        left = float(np.hypot(*np.diff(route.poses[index : leg.last + 1, :2], axis=0).T).sum())
        if left < 0.3:
            left = -leg.gear * Pose.of(route.poses[leg.last]).between(pose).x
        if left <= 0:
            return None
        tight = self._speed_among_walls(slice(index, index + 30))
        top_speed = min(top_speed, tight, limits.speed if leg.gear > 0 else limits.reverse_speed)
        speed = min(max(filtered_speed(left, top_speed, self._braking), _CREEP), top_speed)
        wish = self._drive(leg, pose if leg.gear > 0 else pose.compose(Pose(theta=math.pi)), speed, motion)
        too_hard = abs(wish.speed * wish.turn_rate) / (0.9 * limits.side_acceleration)
        return Twist(leg.gear * wish.speed, wish.turn_rate).scaled(1 / math.sqrt(max(1.0, too_hard)))

    def _speed_among_walls(self, poses: slice) -> float:
        return float(np.interp(self._route.clearance[poses].min(), *_SPEED_BY_CLEARANCE))

    def _turn(self, leg: Segment, pose: Pose, top_rate: float) -> Twist | None:
        planned, is_last = self._route.poses[:, 2], len(self._legs) == 1
        if self._heading is None:
            self._heading = float(planned[leg.last])
            if not is_last and pose.distance_to(aim := self._aim(self._legs[1], pose)) > _SHORTEST_BEARING:
                bearing = math.atan2(aim.y - pose.y, aim.x - pose.x) + math.pi * (self._legs[1].gear < 0)
                self._heading += wrap(bearing - self._heading)
        # The route's headings are unwrapped, and say which way round there is room.
        near = float(planned[min(max(self._route.index_at(self.progress), leg.first), leg.last)])
        error = self._heading - near - wrap(pose.theta - near)
        if abs(error) < (_FINEST_TURN if is_last else _ROUGH_TURN) or self._fine_turn.seconds > _LONGEST_FINE_TURN:
            return None
        if abs(error) < _FINE_TURN:
            return Twist(0.0, self._fine_turn(error))
        tight = self._speed_among_walls(slice(leg.first, leg.last + 1)) / TURN_METRES
        top_rate = min(top_rate, tight, 0.92 * self._limits.turn_rate)
        return Twist(0.0, math.copysign(filtered_speed(abs(error), top_rate, 2 * self._braking), error))
