"""A carer who walks along with the chair: at their place where there is room, and else as near to it as they can."""

import cmath
import math

import numpy as np

from gazeway.geometry import Array, Pose, Twist
from gazeway.simulation.companion_routes import CompanionObstacles, SweptOutline, find_path, gap_to_solids, least_gaps
from gazeway.simulation.people import BODY_RADIUS, PersonBody
from gazeway.simulation.scenario import Companion

_SPARE_SPEED = 0.8  # m/s over the chair's: at its 0.5 m/s, a brisk walk
_ACCELERATION = 2.5  # m/s2: someone who is paying attention
_CATCH_UP_SECONDS = 0.5  # in which they mean to make up what they lag
_FORESIGHT_SECONDS = (0.0, 0.6, 1.2)  # at which they picture the chair
_LOOK_AHEAD = 1.6  # metres of free floor that they want before them, to stay beside the chair
_REJOIN_SECONDS = 1.5  # for which there must be room beside the chair before they step up again
_RETHINK_SECONDS = 0.2  # a reaction time
_NEAR_ENOUGH = 0.12  # metres from their place, when the chair stands
_LEAST_GAP = 0.05  # metres to the chair that no step of theirs goes below
_GAP_KEPT = 0.7  # of their gap, on a straight way to their place
_CARRIED_OFF = 0.5  # metres that no chair drives in one cycle
_EFFORT = 0.15  # metres farther from their place that they stand, to spare themselves a metre's walk
_NEWCOMERS_EFFORT = 0.01  # likewise: only enough to choose the chair's side of a wall
_TURNING_RATE = 12.0  # radians that their hips come round in a metre, for each radian that they are off
_SIDESTEPS = [math.cos(angle) * cmath.rect(1, angle) for angle in (0.0, 0.5, -0.5, 1.0, -1.0, 1.3, -1.3)]


class SimulatedCompanion(PersonBody):
    def __init__(self, companion: Companion) -> None:
        super().__init__(companion.trousers)
        self._side, self._gap = companion.side, companion.gap
        self._velocity, self._chair_at = 0j, complex(math.inf)
        self._room_beside_for = math.inf
        self._path, self._path_age = (0j, 0j), math.inf

    def walk(self, seconds: float, outline: Array, chair: Pose, twist: Twist, obstacles: CompanionObstacles) -> None:
        poses = (chair.integrate(twist, ahead) for ahead in _FORESIGHT_SECONDS)
        swept = SweptOutline(outline, np.array([(x, y, math.cos(theta), math.sin(theta)) for x, y, theta in poses]))
        here, heading = complex(chair.x, chair.y), cmath.rect(1, chair.theta)
        offset = self._offset(seconds, here, heading, twist, obstacles, swept)
        place, is_new = here + heading * offset, abs(here - self._chair_at) > _CARRIED_OFF
        self._chair_at, self._path_age = here, self._path_age + seconds
        if is_new or gap_to_solids(obstacles, self.position) < -BODY_RADIUS / 2:  # or something has landed on them
            self._arrive(here, place, obstacles, swept)
            self._facing = heading
        wanted = self._wanted_velocity(
            place, heading * (twist.speed + 1j * twist.turn_rate * offset), twist, obstacles, swept
        )
        wanted = _limited(wanted, abs(twist.speed) + _SPARE_SPEED)
        self._velocity += _limited(wanted - self._velocity, _ACCELERATION * seconds)
        self._step(seconds, obstacles, swept)

    def _offset(
        self,
        seconds: float,
        here: complex,
        heading: complex,
        twist: Twist,
        obstacles: CompanionObstacles,
        swept: SweptOutline,
    ) -> complex:
        """Their place in the chair's frame. They fall in behind where the way narrows."""
        (rear, right), (_, left) = swept.outline.min(axis=0).tolist(), swept.outline.max(axis=0).tolist()
        reach = self._gap + BODY_RADIUS
        if self._side == "behind":
            return complex(rear - reach)
        beside = 1j * (left + reach if self._side == "left" else right - reach)
        spot, ahead = here + heading * beside, heading * _LOOK_AHEAD * (twist.speed > 0.01)
        through, _ = least_gaps(obstacles, swept, here, spot)
        if min(through, least_gaps(obstacles, swept, spot, spot + ahead)[0]) < 0:
            self._room_beside_for = 0.0
        elif not twist.is_still:
            self._room_beside_for += seconds
        return beside if self._room_beside_for >= _REJOIN_SECONDS else complex(rear - reach)

    def _arrive(self, chair_at: complex, place: complex, obstacles: CompanionObstacles, swept: SweptOutline) -> None:
        self.position, self._velocity, self._path_age = place, 0j, math.inf
        if least_gaps(obstacles, swept, chair_at, place)[0] < 0:
            self.position = find_path(obstacles, swept, chair_at, place, self._gap, _NEWCOMERS_EFFORT)[1]

    def _wanted_velocity(
        self, place: complex, its_velocity: complex, twist: Twist, obstacles: CompanionObstacles, swept: SweptOutline
    ) -> complex:
        clearance, gap = least_gaps(obstacles, swept, self.position, place)
        if clearance >= 0 and gap >= _GAP_KEPT * self._gap:
            to_place = place - self.position
            return (
                0j if twist.is_still and abs(to_place) < _NEAR_ENOUGH else its_velocity + to_place / _CATCH_UP_SECONDS
            )
        if self._path_age >= _RETHINK_SECONDS:
            self._path, self._path_age = find_path(obstacles, swept, self.position, place, self._gap, _EFFORT), 0.0
        to_waypoint, to_place = (spot - self.position for spot in self._path)
        if not to_waypoint or (twist.is_still and abs(to_place) < _NEAR_ENOUGH):
            return 0j
        return to_waypoint / abs(to_waypoint) * abs(to_place) / _CATCH_UP_SECONDS

    def _step(self, seconds: float, obstacles: CompanionObstacles, swept: SweptOutline) -> None:
        """They slide along whatever is in the way."""
        start, step = self.position, 0j
        if self._velocity and seconds:
            clearance, gap = least_gaps(obstacles, swept, start, start)
            for sidestep in _SIDESTEPS:
                new_clearance, new_gap = least_gaps(
                    obstacles, swept, start, start + self._velocity * sidestep * seconds
                )
                if new_clearance >= min(clearance, 0.0) and new_gap >= min(gap, _LEAST_GAP):
                    step = self._velocity * sidestep * seconds
                    break
            self._velocity = step / seconds
        self.position, self.speed, self._walked = start + step, abs(self._velocity), self._walked + abs(step)
        if step:
            # Their legs swing alike forwards and backwards, so they need never turn by more than a right angle.
            off = cmath.phase((step / self._facing) ** 2) / 2
            self._facing *= cmath.rect(1, off * min(_TURNING_RATE * abs(step), 1.0))


def _limited(vector: complex, most: float) -> complex:
    return vector if abs(vector) <= most else vector * most / abs(vector)
