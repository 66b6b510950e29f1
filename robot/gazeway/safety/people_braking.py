"""How hard the chair must brake for people. The guard cannot tell: to it, everything stands still."""

import cmath
import math

import numpy as np

from gazeway.compiled import kernel
from gazeway.control.velocity_smoother import equivalent_speed
from gazeway.geometry import Array, Pose, Twist
from gazeway.perception.people.tracker import BODY_RADIUS, PAST_THE_SHIN
from gazeway.perception.surroundings import Surroundings
from gazeway.planning.safe_pace import HARMLESS_SPEED
from gazeway.profile.chair import CYCLE, Chair
from gazeway.world.polygon import distance_and_normal

_UNHURRIED = 0.55  # m/s2; while this would still do, the route's own speed limits are left to slow the chair
_GENTLE = 0.8  # m/s2, which is short of a jolt
_SPARE = 0.05  # metres round a body, for the tracker's error
_DRIFTING = 0.2  # m/s at which a gap closes by no motion of the chair's, from which it brakes gently; above track noise
_WALKING = 0.5  # m/s, a slow walk, from which it brakes as hard as it must
_ALL_BUT_STILL = HARMLESS_SPEED / 2  # m/s of the outline, below which braking would change nothing
_LEAVING = -0.3  # the cosine below which the outline moves away from someone; to brake would only bring them nearer

_FIRST_STEPS = 0.75  # metres that someone comes before they are tracked and the chair has braked
_STEPPING_SPEED = 1.0  # m/s over those steps, an indoor walk
_USUAL_DELAY = 2 / 3  # of the drive's longest: 0.2 of 0.3 s on the default chair, from a reading to the wheels
_UNTIL_TRACKED_SECONDS = 0.3  # three scans, for which a new track's velocity lags

_EARLY = _UNHURRIED / 2  # m/s2; it brakes this much sooner for what gives no echo, whose place is a guess
_BEAMS_AGREE = 3  # silent beams; fewer are lost by chance
_LEANING = 0.19  # metres; shins this near may belong to someone who leans on the chair, or has a foot by a wheel
_OWN_TOES = 0.06  # metres; a shin reaches farther out than this, and the rider's own toes do not


class PeopleBraking:
    def __init__(self, chair: Chair) -> None:
        self._delay, full = chair.drive.longest_delay, chair.limits.emergency_deceleration
        self._decelerations = [min(one, full) for one in (_UNHURRIED, _GENTLE, (_GENTLE + full) / 2, full)]
        self._braking, self._braking_until = 0.0, -math.inf

    def deceleration(
        self, corners: Array, around: Surroundings, dark_obstacles: Array, pose: Pose, twist: Twist, now: float
    ) -> float:
        """The gentlest that stops the chair before a gap has closed; zero if there is no need yet."""
        if twist == Twist():
            self._braking = 0.0
            return 0.0
        to_chair, here = cmath.exp(-1j * pose.theta), complex(pose.x, pose.y)
        people = [((one.position - here) * to_chair, one.velocity * to_chair) for one in around.walkers if one.velocity]
        for_steps = (self._for_a_first_step(corners, (leg - here) * to_chair, twist) for leg in around.first_steps)
        if needed := max(for_steps, default=0.0):
            self._braking, self._braking_until = needed, now + _UNTIL_TRACKED_SECONDS
        return max(
            self._braking * (now < self._braking_until),
            self._gentlest(corners, people, twist) if people else 0.0,
            self._for_dark_obstacles(corners, dark_obstacles, twist),
        )

    def _for_a_first_step(self, corners: Array, leg: complex, twist: Twist) -> float:
        """They may be coming straight at it."""
        gap, closing = _gap_and_closing(corners, leg, twist)
        if gap > _FIRST_STEPS or closing < _ALL_BUT_STILL:
            return 0.0
        seconds = (gap - PAST_THE_SHIN) / _STEPPING_SPEED - self._delay * _USUAL_DELAY
        to_shed = equivalent_speed(*twist) * max(1 - HARMLESS_SPEED / closing, 0.0)
        return self._level_for(to_shed / max(seconds, CYCLE))

    def _for_dark_obstacles(self, corners: Array, dark_obstacles: Array, twist: Twist) -> float:
        """Where one stands is a guess, which is worth a jolt only if several beams agree."""
        needs = []
        for x, y, room in dark_obstacles.tolist():
            gap, closing = _gap_and_closing(corners, complex(x, y), twist)
            seconds = (gap - room) / max(closing, 1e-9) - self._delay
            needed = equivalent_speed(*twist) / 2 / max(seconds, 1e-9)
            if closing > HARMLESS_SPEED and needed > _EARLY:
                needs.append(needed)
        return self._level_for(sorted(needs)[-_BEAMS_AGREE] if len(needs) >= _BEAMS_AGREE else 0.0) if needs else 0.0

    def _level_for(self, needed: float) -> float:
        return next((one for one in self._decelerations[1:] if one >= needed), self._decelerations[-1])

    def _gentlest(self, corners: Array, people: list[tuple[complex, complex]], twist: Twist) -> float:
        rows = np.array(people, np.complex128)
        for level, deceleration in enumerate(self._decelerations):
            closing, stopping = _WALKING if level else _DRIFTING, equivalent_speed(*twist) / deceleration
            if not _collides(corners, rows, twist.speed, twist.turn_rate, self._delay, stopping, closing):
                return deceleration if level else 0.0
        return deceleration


def _gap_and_closing(corners: Array, spot: complex, twist: Twist) -> tuple[float, float]:
    gap, along_x, along_y = distance_and_normal(corners, spot.real, spot.imag)
    return gap, twist.speed * along_x + twist.turn_rate * (spot.real * along_y - spot.imag * along_x)


def is_anyone_leaning(corners: Array, around: Surroundings, pose: Pose) -> bool:
    return _has_shins_near(corners, pose.inverse().transform(around.arrived_legs))


@kernel
def _has_shins_near(corners: Array, points: Array) -> bool:
    for point in range(len(points)):
        if _OWN_TOES < distance_and_normal(corners, points[point, 0], points[point, 1])[0] < _LEANING:
            return True
    return False


@kernel
def _collides(
    corners: Array, people: Array, speed: float, turn_rate: float, delay: float, stopping: float, closing: float
) -> bool:
    """Whether a gap closes in the `delay` and the `stopping` seconds. Rows are position and velocity, in its frame."""
    at, heading = 0j, 0.0
    for step in range(int((delay + stopping) / CYCLE) + 1):
        t = step * CYCLE
        share, to_chair = min(1.0, 1 - (t - delay) / stopping), cmath.exp(-1j * heading)
        for person in range(len(people)):
            spot = (people[person, 0] + t * people[person, 1] - at) * to_chair
            gap, along_x, along_y = distance_and_normal(corners, spot.real, spot.imag)
            if gap < BODY_RADIUS + _SPARE:
                normal = complex(along_x, along_y)
                moving = share * (speed + 1j * turn_rate * (spot - gap * normal))
                own, theirs = (moving / normal).real, -(people[person, 1] * to_chair / normal).real
                is_closing = own > HARMLESS_SPEED or own + theirs > closing
                if is_closing and abs(moving) > _ALL_BUT_STILL and own > _LEAVING * abs(moving):
                    return True
        at += share * speed * CYCLE * cmath.exp(1j * heading)
        heading += share * turn_rate * CYCLE
    return False
