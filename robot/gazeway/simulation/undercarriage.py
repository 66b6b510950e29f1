"""Two drive wheels and two casters on the floor: the forces that the drive must bear, and how the chair tilts."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import Chair
from gazeway.simulation.casters import Caster
from gazeway.simulation.floor import FloorPatch, under_wheel

_WHEEL_RADIUS = 0.17  # metres: a 14 inch drive wheel, under load
_CASTER_RADIUS = 0.09  # metres: a 7 inch caster
_WHEEL_LOAD = 1 / 3  # of the weight, on each; the casters share the rest
_CASTER_LOAD = 0.5 - _WHEEL_LOAD
_CASTER_INSET = 0.7  # their share of the way from the axle's middle to the outline's corners
_SHORTEST_WHEELCHAIR = 1.0  # metres; the casters of a small robot carry too little to push it aside
_LEAST_STEP = 1e-5  # metres


class WheelLoads(NamedTuple):
    """What pushes each drive wheel ahead, as a share of the chair's weight."""

    left: float = 0.0
    right: float = 0.0


class Tilt(NamedTuple):
    lift: float = 0.0  # of the axle's middle
    slope: complex = 0j  # the rise for each metre ahead, and for each to the left


LEVEL = Tilt()


class _Support(NamedTuple):
    spot: complex
    radius: float
    load: float
    caster: Caster | None


class Undercarriage:
    def __init__(self, chair: Chair) -> None:
        (behind, right), (ahead, left) = chair.corners.min(axis=0).tolist(), chair.corners.max(axis=0).tolist()
        self._track_width, self._reach = chair.drive.track_width, chair.swept_radius + _WHEEL_RADIUS
        self._wheelbase = _CASTER_INSET * (ahead if ahead >= -behind else behind)
        spots = [complex(self._wheelbase, _CASTER_INSET * side) for side in (left, right)]
        scrubs = ahead - behind >= _SHORTEST_WHEELCHAIR
        self._casters = [_Support(spot, _CASTER_RADIUS, _CASTER_LOAD, Caster() if scrubs else None) for spot in spots]
        self._wheels = [_Support(side * self._track_width / 2, _WHEEL_RADIUS, _WHEEL_LOAD, None) for side in (1j, -1j)]

    def roll(self, floor: Sequence[FloorPatch], pose: Pose, twist: Twist, seconds: float) -> tuple[WheelLoads, Tilt]:
        """For a chair that keeps its motion for some seconds."""
        here, heading = complex(pose.x, pose.y), cmath.rect(1, pose.theta)
        near = [patch for patch in floor if patch.distance_to(here) < self._reach]
        ahead, torque, lifts = 0.0, 0.0, []
        for support in self._wheels + self._casters if near else self._casters:
            step, push = (twist.speed + 1j * twist.turn_rate * support.spot) * seconds, 0j
            if near:
                spot = here + heading * support.spot
                lift, resistance = under_wheel(near, spot, support.radius)
                lifts.append(lift)
                if abs(step) > _LEAST_STEP:
                    slope = (under_wheel(near, spot + heading * step, support.radius)[0] - lift) / abs(step)
                    push -= (slope + resistance) * step / abs(step)
            if support.caster and abs(step) > _LEAST_STEP:
                push += support.caster.swivel(step)
            ahead += support.load * push.real
            torque += support.load * (support.spot.conjugate() * push).imag
        loads = WheelLoads(ahead / 2 - torque / self._track_width, ahead / 2 + torque / self._track_width)
        return loads, self._tilt(*lifts) if lifts else LEVEL

    def _tilt(self, left: float, right: float, left_caster: float, right_caster: float) -> Tilt:
        lift = (left + right) / 2
        pitch = ((left_caster + right_caster) / 2 - lift) / self._wheelbase
        return Tilt(lift, complex(pitch, (left - right) / self._track_width))
