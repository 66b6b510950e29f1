"""Speed limits near people: those who cross, those who stand, and a companion who walks along."""

import cmath
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.obstacle_memory import are_people
from gazeway.perception.people.tracker import BODY_RADIUS, PAST_THE_SHIN, TrackedPerson
from gazeway.profile.chair import Body
from gazeway.safety.situation import Situation
from gazeway.world.polygon import distance_and_normal

_KEEPS_PACE = 0.45  # m/s by which the velocity of someone beside the chair may differ from its own; a gait's sway
_STANDING = 0.15  # m/s, above the tracker's noise
_REVERSING = -0.05  # m/s, below which someone behind is in the way; a follower's corrections are smaller
_ROOM = 0.25  # metres round the path of someone who crosses, about half a body's width
_PREDICTED_SECONDS = 2.5  # of that path; a gentle stop from top speed takes about 2
_PREDICTED_POINTS = 14  # along it, which puts them a body's radius apart at a walk

# Each table holds gaps to a body in metres, and the m/s that each allows. All were tuned on the benchmark `crowds`.
# Anyone may set off towards the chair at 2 m/s2, and they come 0.4 m before it has noticed and braked.
_CLOSING_BY_GAP = ((0.4, 0.55, 0.7, 0.85), (0.035, 0.18, 0.33, 0.5))
# A companion will not, so the chair need only be able to stop within the gap.
_CLOSING_ON_A_COMPANION = ((0.03, 0.1, 0.2, 0.4, 0.8), (0.03, 0.12, 0.24, 0.4, 0.7))
_SPEED_BY_GAP_AHEAD = ((0.3, 0.6, 0.95, 1.25), (0.2, 0.3, 0.5, 1.5))  # past someone who could still step in front
_CLOSING_ON_THE_UNSEEN = ((0.02, 0.1), (0.04, 0.5))  # so that a touch of someone who gives no echo is harmless
_NO_LIMIT = ((0.0, 0.3), (10.0, 10.0))  # faster than any chair


class Neighbour(NamedTuple):
    person: TrackedPerson
    gap: float  # from the outline to their body
    ahead: float  # how fast driving ahead at 1 m/s closes that gap
    lever: float  # and turning left at 1 rad/s
    most_closing: float
    is_alongside: bool  # they walk behind, or keep pace beside; to stop for them would make both stop and start

    @property
    def may_cross(self) -> bool:
        return not self.is_alongside and abs(self.person.velocity) > _STANDING


def neighbours_of(situation: Situation) -> list[Neighbour]:
    pose, corners, neighbours = situation.estimate.pose, situation.body.corners, []
    for person in situation.surroundings.walkers:
        x, y, _ = pose.between(Pose(person.position.real, person.position.imag))
        distance, along_x, along_y = distance_and_normal(corners, x, y)
        drift = abs(person.velocity * cmath.exp(-1j * pose.theta) - situation.commanded.speed)
        is_companion, gap = person in situation.surroundings.companions, distance - BODY_RADIUS
        is_behind = x < corners[:, 0].min() and situation.commanded.speed > _REVERSING
        is_alongside = is_behind or (is_companion and drift < 2 * _KEEPS_PACE)
        is_alongside |= x < corners[:, 0].max() and drift < _KEEPS_PACE
        gaps, speeds = _CLOSING_ON_A_COMPANION if is_companion else _CLOSING_BY_GAP
        closing = float(np.interp(gap, gaps, speeds, right=math.inf))
        neighbours.append(Neighbour(person, gap, along_x, x * along_y - y * along_x, closing, bool(is_alongside)))
    return neighbours


def pace_among(neighbours: Iterable[Neighbour], drive: Array, turn: Array) -> Array:
    """At each pose, if they keep their place beside the chair. Only a motion towards them is slowed."""
    pace = np.full(len(drive), math.inf)
    for one in neighbours:
        closing = np.maximum(one.ahead * drive + one.lever * turn, 1e-9)
        pace = np.minimum(pace, one.most_closing / closing)
    return pace


def predicted_path(person: TrackedPerson) -> Array:
    """Rows of x, y and the room to leave."""
    path = person.position + person.velocity * np.linspace(0, _PREDICTED_SECONDS, _PREDICTED_POINTS)
    return np.c_[path.real, path.imag, np.full(len(path), BODY_RADIUS + _ROOM)]


def pace_past_legs(body: Body, poses: Array, drive: Array, turn: Array, obstacles: Array) -> Array:
    """At each pose, for the people among the obstacles, who stand."""
    legs = obstacles[are_people(obstacles)]
    tables = np.array(_CLOSING_BY_GAP), np.array(_SPEED_BY_GAP_AHEAD)
    return _pace_past(body.corners, body.radius, poses, drive, turn, legs, *tables)


def pace_against(body: Body, poses: Array, drive: Array, unseen: Array) -> Array:
    """At each pose, so that driving up to someone who stands at any of the spots is harmless.

    A turn on the spot reaches so little farther that even black cloth has echoed by then.
    """
    tables = np.array(_CLOSING_ON_THE_UNSEEN), np.array(_NO_LIMIT)
    return _pace_past(body.corners, body.radius, poses, drive, np.zeros_like(drive), unseen, *tables)


@kernel
def _pace_past(
    corners: Array, radius: float, poses: Array, drive: Array, turn: Array, legs: Array, closings: Array, speeds: Array
) -> Array:
    pace, front = np.full(len(poses), math.inf), corners[:, 0].max()
    for index in range(len(poses)):
        cos, sin = math.cos(poses[index, 2]), math.sin(poses[index, 2])
        for leg in range(len(legs)):
            dx, dy = legs[leg, 0] - poses[index, 0], legs[leg, 1] - poses[index, 1]
            if dx * dx + dy * dy < (radius + speeds[0, -1]) ** 2:
                x, y = cos * dx + sin * dy, cos * dy - sin * dx
                distance, along_x, along_y = distance_and_normal(corners, x, y)
                gap, closing = (
                    distance - PAST_THE_SHIN,
                    drive[index] * along_x + turn[index] * (x * along_y - y * along_x),
                )
                pace[index] = min(pace[index], _looked_up(closings, gap) / max(closing, 1e-9))
                if x > front:
                    pace[index] = min(pace[index], _looked_up(speeds, gap) / max(drive[index], 1e-9))
    return pace


@inner_kernel
def _looked_up(table: Array, gap: float) -> float:
    """Beyond its end, the table's last slope goes on."""
    step = 1
    while step < table.shape[1] - 1 and gap > table[0, step]:
        step += 1
    share = max(gap - table[0, step - 1], 0.0) / (table[0, step] - table[0, step - 1])
    return table[1, step - 1] + share * (table[1, step] - table[1, step - 1])
