"""The gaps between the chair's outline, at each pose of a route, and the obstacles that the map lacks."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.planning.footprint import MAX_CLEARANCE
from gazeway.profile.chair import Body
from gazeway.world.polygon import distance_and_normal, signed_distance

_POSE_SPACING = 0.08  # metres; a route's poses lie closer together than this
_ROOM_TO_LEAVE = 0.03  # metres of a present gap that are left free: the planner's margin, and what leaving spends
_LEAST_ROOM = -0.01  # metres, so that even an echo on the outline does not bar every route


class Gaps(NamedTuple):
    """At each pose, of the nearest obstacle."""

    metres: Array  # beyond the room that it needs, up to MAX_CLEARANCE
    rooms: Array
    swerve_angles: Array  # how far the chair could turn before any gap closed


def gaps_along(body: Body, poses: Array, obstacles: Array) -> Gaps:
    return Gaps(*_gaps_along(body.corners, body.radius, poses, obstacles))


@kernel
def as_near_as_now(corners: Array, pose: tuple[float, float, float], obstacles: Array) -> Array:
    """Someone who has come too close must not trap the chair: it may leave, if it gets no closer."""
    eased, cos, sin = obstacles.copy(), math.cos(pose[2]), math.sin(pose[2])
    for point in range(len(eased)):
        dx, dy = eased[point, 0] - pose[0], eased[point, 1] - pose[1]
        gap = signed_distance(corners, cos * dx + sin * dy, cos * dy - sin * dx)
        eased[point, 2] = min(eased[point, 2], max(gap - _ROOM_TO_LEAVE, _LEAST_ROOM))
    return eased


@kernel
def _gaps_along(corners: Array, radius: float, poses: Array, obstacles: Array) -> tuple[Array, Array, Array]:
    gaps, rooms, angles = np.full(len(poses), MAX_CLEARANCE), np.zeros(len(poses)), np.full(len(poses), math.pi)
    cos, sin = np.cos(poses[:, 2]), np.sin(poses[:, 2])
    for point in range(len(obstacles)):
        room, index = obstacles[point, 2], 0
        while index < len(poses):
            dx, dy = obstacles[point, 0] - poses[index, 0], obstacles[point, 1] - poses[index, 1]
            spare = math.sqrt(dx * dx + dy * dy) - radius - room
            if spare < MAX_CLEARANCE:
                x, y = cos[index] * dx + sin[index] * dy, cos[index] * dy - sin[index] * dx
                gap = signed_distance(corners, x, y)
                if gap - room < gaps[index]:
                    gaps[index], rooms[index] = gap - room, room
                if gap < angles[index] * radius:
                    _, along_x, along_y = distance_and_normal(corners, x, y)
                    angles[index] = min(angles[index], max(gap, 0.0) / (abs(x * along_y - y * along_x) + 1e-9))
            index += 1 + int(max(spare - MAX_CLEARANCE, 0.0) / _POSE_SPACING)
    return gaps, rooms, angles
