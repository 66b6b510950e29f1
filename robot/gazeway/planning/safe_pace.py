"""Speed limits along a route for two hazards: a swerve when one wheel fails, and a person hidden by a wall.

Pace is progress per second, so one limit covers both driving and turning.
"""

import math

import numpy as np
import shapely

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.planning.footprint import MAX_CLEARANCE, Footprint
from gazeway.planning.planner import directions_of, progress_of
from gazeway.profile.chair import Chair
from gazeway.world.distance import DistanceField, distance_and_gradient

_SWERVE_SECONDS = 0.28  # for which one wheel drives on after the other has failed; from the benchmark `faults`
_SWERVE_METRES = 0.1  # that the chair rolls on meanwhile, at the speed of a door
HARMLESS_SPEED = 0.05  # m/s; a touch is the chair's own if it closes the gap faster than this
_STEERING_SHARE = 0.3  # of the harmless speed, kept for the follower's corrections
_BODY_RADIUS = 0.22  # metres, of a slim adult against the chair, who fits more spots than the tracker's body
_BYSTANDER_SPACING = 0.12  # metres between the spots where someone could stand: a leg's width


class SafePace:
    def __init__(self, chair: Chair) -> None:
        self._track_width = chair.drive.track_width
        body = shapely.Polygon(chair.outline)
        ring = body.buffer(_BODY_RADIUS, quad_segs=2).exterior.segmentize(_BYSTANDER_SPACING)
        centres = shapely.get_coordinates(ring)[1:]
        centres = centres[chair.in_view(centres)]
        touched = shapely.get_coordinates(shapely.shortest_line(body, shapely.points(centres)))[::2]
        normals = (centres - touched) / _BODY_RADIUS
        levers = touched[:, 0] * normals[:, 1] - touched[:, 1] * normals[:, 0]
        self._bystanders = np.c_[centres, normals[:, 0], levers]
        self._lasers = np.array([(laser.x, laser.y) for laser in chair.lasers]).reshape(-1, 2)
        self._in_view = np.array([laser.sees(centres) for laser in chair.lasers], bool).reshape(
            len(self._lasers), len(centres)
        )

    def safe_pace(self, field: DistanceField, footprint: Footprint, poses: Array, clearance: Array) -> Array:
        """The limit at each pose. `field` is the costmap's distance field."""
        drive, turn = directions_of(poses)
        angles = _min_ahead(_swerve_angles(field, footprint.discs, poses, clearance), progress_of(poses))
        closing = _occluded_closing_speed(
            field, self._bystanders, self._lasers, self._in_view, poses, clearance, drive, turn
        )
        return np.minimum(
            swerve_pace(angles, drive, turn, self._track_width),
            (1 - _STEERING_SHARE) * HARMLESS_SPEED / (closing + 1e-9),
        )


def swerve_pace(angles: Array, drive: Array, turn: Array, track_width: float) -> Array:
    """The highest pace at which a failed wheel turns the chair by no more than `angles` radians."""
    faster_wheel = np.abs(drive) + np.abs(turn) * track_width / 2
    return np.maximum(angles * track_width / _SWERVE_SECONDS / (faster_wheel + 1e-9), HARMLESS_SPEED)


@kernel
def _swerve_angles(field: DistanceField, discs: Array, poses: Array, clearance: Array) -> Array:
    """How far the chair could turn before it touched. A jamb beside the axle allows far more than one at the front."""
    angles = np.full(len(poses), math.pi)
    for index in range(len(poses)):
        cos, sin = math.cos(poses[index, 2]), math.sin(poses[index, 2])
        for disc in range(len(discs) if clearance[index] < MAX_CLEARANCE else 0):
            arm_x, arm_y = cos * discs[disc, 0] - sin * discs[disc, 1], sin * discs[disc, 0] + cos * discs[disc, 1]
            distance, along_x, along_y = distance_and_gradient(field, poses[index, 0] + arm_x, poses[index, 1] + arm_y)
            lever = abs(along_y * arm_x - along_x * arm_y) + 1e-9
            angles[index] = min(angles[index], max(distance - discs[disc, 2], 0.0) / lever)
    return angles


@kernel
def _min_ahead(values: Array, progress: Array) -> Array:
    least = values.copy()
    for index in range(len(values)):
        later = index + 1
        while later < len(values) and progress[later] - progress[index] <= _SWERVE_METRES:
            least[index], later = min(least[index], values[later]), later + 1
    return least


@kernel
def _occluded_closing_speed(
    field: DistanceField,
    bystanders: Array,
    lasers: Array,
    in_view: Array,
    poses: Array,
    clearance: Array,
    drive: Array,
    turn: Array,
) -> Array:
    """How fast the outline closes on any occluded spot where someone could stand, at a pace of 1."""
    closing = np.zeros(len(poses))
    for index in range(len(poses)):
        x, y, cos, sin = poses[index, 0], poses[index, 1], math.cos(poses[index, 2]), math.sin(poses[index, 2])
        for spot in range(len(bystanders) if clearance[index] < _BODY_RADIUS else 0):
            speed = drive[index] * bystanders[spot, 2] + turn[index] * bystanders[spot, 3]
            u = x + cos * bystanders[spot, 0] - sin * bystanders[spot, 1]
            v = y + sin * bystanders[spot, 0] + cos * bystanders[spot, 1]
            is_hidden = speed > closing[index] and distance_and_gradient(field, u, v)[0] >= _BODY_RADIUS
            for laser in range(len(lasers)):
                if is_hidden and in_view[laser, spot]:
                    ahead, left = lasers[laser, 0], lasers[laser, 1]
                    is_hidden = _is_occluded(field, x + cos * ahead - sin * left, y + sin * ahead + cos * left, u, v)
            closing[index] = speed if is_hidden else closing[index]
    return closing


@inner_kernel
def _is_occluded(field: DistanceField, x: float, y: float, to_x: float, to_y: float) -> bool:
    length, along = math.hypot(to_x - x, to_y - y), 0.0
    while along < length:
        free_distance = distance_and_gradient(field, x + (to_x - x) * along / length, y + (to_y - y) * along / length)[
            0
        ]
        if free_distance < field.spacing / 4:
            return True
        along += free_distance
    return False
