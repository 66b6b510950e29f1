"""Ray clearing and expiry: a point goes when beams pass through it, or when it has long been out of sight."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array
from gazeway.perception.line_of_sight import is_seen_through, sightlines
from gazeway.perception.obstacles.classification import may_be_a_person
from gazeway.perception.unmapped_echoes import NOTICED_WITHIN
from gazeway.perception.view import X, Y

# Ray clearing
MISSES_TO_CLEAR = 2  # scans; one may miss by chance
_POINT_RADIUS = 0.025  # m that beams must pass on each side of a point: over half the spacing of points
_SPARE_BEARINGS = 2  # half degrees more on each side, for the error in heading
_NO_ECHO_SCANS_TO_CLEAR_PERSON = 20  # a dark leg echoes in far fewer
_NO_ECHO_SCANS_TO_CLEAR_THING = 80  # a dark thing, seen at a glancing angle, echoes in fewer
_DARK_THINGS_ECHO_WITHIN = 2.5  # m; farther off, the lack of an echo proves nothing
_NO_ECHO_BEARINGS = 360  # in a turn: as coarse as a cheap laser's beams

# Expiry, in seconds out of sight
TENTATIVE_SECONDS = 0.25  # a point that was seen for no longer, three scans at 10 Hz, may be noise or a passing leg
_TENTATIVE_LIFETIME = 0.35  # s: three scans missed at 10 Hz
PERSON_LIFETIME = 30.0  # s; longer blocks ways that people have left, and shorter forgets someone beside the chair
_THING_LIFETIME = 600.0  # s: longer than a trip, since things seldom move


@kernel
def count_misses(points: Array, beams: Array) -> None:
    """Adds a miss to each point that one laser's beams passed through."""
    lines = sightlines(beams)
    for index in range(len(points)):
        point = points[index]
        dx, dy = point["x"] - beams[0, X], point["y"] - beams[0, Y]
        if dx * dx + dy * dy < NOTICED_WITHIN**2:
            point["misses"] += is_seen_through(lines, dx, dy, _POINT_RADIUS, integer(_SPARE_BEARINGS))


@kernel
def count_no_echo_misses(points: Array, laser: tuple[float, float, float], no_echo_angles: Array) -> None:
    """Adds part of a miss to each near point in whose direction the beams gave no reading."""
    has_no_echo = np.zeros(_NO_ECHO_BEARINGS, np.bool_)
    for angle in no_echo_angles:
        has_no_echo[_bearing(laser[2] + angle)] = True
    for index in range(len(points)):
        point = points[index]
        dx, dy = point["x"] - laser[0], point["y"] - laser[1]
        if dx * dx + dy * dy < _DARK_THINGS_ECHO_WITHIN**2:
            bearing = _bearing(math.atan2(dy, dx))
            before, after = has_no_echo[bearing - 1], has_no_echo[(bearing + 1) % _NO_ECHO_BEARINGS]
            if has_no_echo[bearing] and (before or after):  # one beam alone is lost by chance
                scans = _NO_ECHO_SCANS_TO_CLEAR_PERSON if may_be_a_person(point) else _NO_ECHO_SCANS_TO_CLEAR_THING
                point["misses"] += MISSES_TO_CLEAR / scans


@kernel
def prune(points: Array, now: float) -> Array:
    """Drops the points that are cleared or expired. It works in place, and returns what is left."""
    count = 0
    for index in range(len(points)):
        point = points[index]
        if point["misses"] < MISSES_TO_CLEAR and now - point["last_seen"] <= _lifetime(point):
            if count < index:
                points[count] = point
            count += 1
    return points[:count]


@inner_kernel
def _lifetime(point: np.void) -> float:
    if point["is_learnt"] and not may_be_a_person(point):
        return math.inf
    if point["last_seen"] - point["first_seen"] <= TENTATIVE_SECONDS:
        return _TENTATIVE_LIFETIME
    return PERSON_LIFETIME if may_be_a_person(point) else _THING_LIFETIME


@inner_kernel
def _bearing(angle: float) -> int:
    return round(angle / math.tau * _NO_ECHO_BEARINGS) % _NO_ECHO_BEARINGS
