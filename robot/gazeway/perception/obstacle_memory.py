"""Obstacle memory: what the map lacks stays known when it leaves the view, and goes when beams pass through it."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.line_of_sight import is_seen_through, sightlines
from gazeway.perception.readings import Scan
from gazeway.perception.unmapped_echoes import LARGE, LEG, MIXED, NOTICED_WITHIN, SHAPE, STOUT, SURFACE
from gazeway.perception.view import X, Y

MOST_POINTS = 8000
PERSON_ROOM, THING_ROOM = 0.18, 0.01  # a laser sees shins; toes and elbows reach farther

_SPACING = 0.04
_SLOTS = 1 << 12
_MISSES_TO_CLEAR = 2
_LEG_SETTLES, _THING_SETTLES = 0.55, 0.25  # seconds in one spot, after which it is taken to be standing
_GLIMPSE_LASTS, _LEG_LASTS, _THING_LASTS = 0.35, 30.0, 600.0  # seconds out of sight
_STOUT_IS_A_THING_AFTER = 12.0  # seconds without stirring
_SILENT_SCANS_OF_A_LEG = 20  # after which it has gone; a dark one echoes in far fewer
_SILENT_SCANS_OF_A_THING = 80  # a dark one, seen at a glancing angle, echoes in fewer
_DARK_THINGS_ECHO_WITHIN = 2.5  # metres
_BEARINGS = 360
_SHAPE_SHOWS_FROM = 0.3  # metres; from nearer, a laser sees no more of a bin than of a leg
_TOO_NEAR = -2
_OFTEN = 0.35
# _LEG, _STOUT and _LARGE are the shares of a point's sightings in which it was on such a shape.
_X, _Y, _FIRST_SEEN, _LAST_SEEN, _MISSES, _HITS, _LEG, _STOUT, _LARGE, _CAME = range(10)
_FIELDS = 10


class ObstacleMemory:
    def __init__(self) -> None:
        self._points = np.empty((0, _FIELDS))

    def recall(self) -> tuple[Array, Array, Array]:
        """What stands still, as rows of x, y and its room; when each was last seen; and legs that came walking."""
        return _standing(self._points)

    def clear(self) -> None:
        self._points = self._points[:0]

    def fade(self, laser: Pose, scan: Scan) -> None:
        """Before glass or a black wall, beams bring no echo to show that something has gone. Long silence shows it."""
        if len(self._points) and not (has_reading := scan.has_reading).all():
            _fade(self._points, laser[:], np.asarray(scan.angles[~has_reading], np.float64))

    def update(self, beams: Array, unmapped: Array, has_walked: Array, now: float) -> None:
        """Takes one laser's beams and strangers in the map's frame."""
        is_solid = unmapped[:, SHAPE] != MIXED
        known, unmapped = _without_the_gone(self._points, beams, now), unmapped[is_solid]
        if len(beams) and len(unmapped):
            is_near = np.hypot(*(unmapped[:, :2] - beams[0, :2]).T) < _SHAPE_SHOWS_FROM
            unmapped[is_near & (unmapped[:, SHAPE] == LEG), SHAPE] = _TOO_NEAR
        self._points = _remember(known, unmapped, has_walked[is_solid], now)


@inner_kernel
def _may_be_a_person(points: Array, point: int) -> bool:
    is_new = points[point, _LAST_SEEN] - points[point, _FIRST_SEEN] < _STOUT_IS_A_THING_AFTER
    return points[point, _LEG] + is_new * points[point, _STOUT] > _OFTEN


@kernel
def _standing(points: Array) -> tuple[Array, Array, Array]:
    seen_at = np.empty(len(points))
    obstacles, visitors, count, visiting = np.empty((len(points), 3)), np.empty((len(points), 2)), 0, 0
    for point in range(len(points)):
        is_leg = _may_be_a_person(points, point)
        if points[point, _LAST_SEEN] - points[point, _FIRST_SEEN] > (_LEG_SETTLES if is_leg else _THING_SETTLES):
            obstacles[count, 0], obstacles[count, 1] = points[point, _X], points[point, _Y]
            obstacles[count, 2] = PERSON_ROOM if is_leg else THING_ROOM
            seen_at[count] = points[point, _LAST_SEEN]
            count += 1
            if is_leg and points[point, _CAME]:
                visitors[visiting, 0], visitors[visiting, 1] = points[point, _X], points[point, _Y]
                visiting += 1
    return obstacles[:count], seen_at[:count], visitors[:visiting]


@kernel
def _fade(points: Array, laser: tuple[float, float, float], silent_angles: Array) -> None:
    is_silent = np.zeros(_BEARINGS, np.bool_)
    for angle in silent_angles:
        is_silent[round((laser[2] + angle) / math.tau * _BEARINGS) % _BEARINGS] = True
    for point in range(len(points)):
        dx, dy = points[point, _X] - laser[0], points[point, _Y] - laser[1]
        if dx * dx + dy * dy < _DARK_THINGS_ECHO_WITHIN**2:
            bearing = round(math.atan2(dy, dx) / math.tau * _BEARINGS)
            before, own, after = (
                is_silent[(bearing - 1) % _BEARINGS],
                is_silent[bearing % _BEARINGS],
                is_silent[(bearing + 1) % _BEARINGS],
            )
            if own and (before or after):  # one beam is lost by chance
                scans = _SILENT_SCANS_OF_A_LEG if _may_be_a_person(points, point) else _SILENT_SCANS_OF_A_THING
                points[point, _MISSES] += _MISSES_TO_CLEAR / scans


@kernel
def _without_the_gone(points: Array, beams: Array, now: float) -> Array:
    if len(points) == 0 or len(beams) == 0:
        return points
    lines, count = sightlines(beams), 0
    for point in range(len(points)):
        dx, dy = points[point, _X] - beams[0, X], points[point, _Y] - beams[0, Y]
        if dx * dx + dy * dy < NOTICED_WITHIN**2:
            points[point, _MISSES] += is_seen_through(lines, dx, dy, 0.025, integer(2))
        lasts = _LEG_LASTS if _may_be_a_person(points, point) else _THING_LASTS
        is_glimpse = points[point, _LAST_SEEN] - points[point, _FIRST_SEEN] <= _THING_SETTLES
        is_stale = now - points[point, _LAST_SEEN] > (_GLIMPSE_LASTS if is_glimpse else lasts)
        if points[point, _MISSES] < _MISSES_TO_CLEAR and not is_stale:
            for column in range(points.shape[1]):
                points[count, column] = points[point, column]
            count += 1
    return points[:count]


@kernel
def _remember(known: Array, unmapped: Array, has_walked: Array, now: float) -> Array:
    """Each stranger joins the nearest point, or becomes one. A full memory drops its oldest points."""
    if len(unmapped) == 0:
        return known
    dropped = max(0, len(known) - MOST_POINTS)
    points, count = np.zeros((len(known) - dropped + len(unmapped), _FIELDS)), len(known) - dropped
    heads, links = np.full(_SLOTS, -1, np.int32), np.empty(len(points), np.int32)
    for point in range(count):
        for field in range(_FIELDS):
            points[point, field] = known[dropped + point, field]
        slot = (math.floor(points[point, _X] / _SPACING) * 67 + math.floor(points[point, _Y] / _SPACING)) % _SLOTS
        links[point], heads[slot] = heads[slot], point
    joined, surfaces = np.empty(len(unmapped), np.int64), int(unmapped[-1, SURFACE]) + 1
    on_large, on_old, on_walker = np.zeros(surfaces), np.zeros(surfaces), np.zeros(surfaces)
    for stranger in range(len(unmapped)):
        x, y = unmapped[stranger, 0], unmapped[stranger, 1]
        column, row, best, least = math.floor(x / _SPACING), math.floor(y / _SPACING), -1, _SPACING**2
        is_by_large = False
        for neighbour in range(9):
            point = heads[((column + neighbour // 3 - 1) * 67 + row + neighbour % 3 - 1) % _SLOTS]
            while point >= 0:
                apart = (points[point, _X] - x) ** 2 + (points[point, _Y] - y) ** 2
                if apart < least:
                    best, least = point, apart
                if apart < (3 * _SPACING) ** 2:  # a slot also holds points from far away
                    is_by_large = is_by_large or (points[point, _LARGE] > 0.5 and points[point, _HITS] > 10)
                point = links[point]
        if best < 0:
            best, count, slot = count, count + 1, (column * 67 + row) % _SLOTS
            links[best], heads[slot] = heads[slot], best
            points[best, _X], points[best, _Y], points[best, _FIRST_SEEN] = x, y, now
        points[best, _LAST_SEEN], points[best, _MISSES] = now, 0.0
        on_walker[int(unmapped[stranger, SURFACE])] += has_walked[stranger]
        points[best, _HITS] = min(points[best, _HITS] + 1, 30.0)
        share = 1 / points[best, _HITS]
        points[best, _X] += share * (x - points[best, _X])
        points[best, _Y] += share * (y - points[best, _Y])
        joined[stranger] = best
        on_large[int(unmapped[stranger, SURFACE])] += max(points[best, _LARGE], 1.0 * is_by_large) - 0.2
        on_old[int(unmapped[stranger, SURFACE])] += (now - points[best, _FIRST_SEEN] > _STOUT_IS_A_THING_AFTER) - 0.5
    for stranger in range(len(unmapped)):
        best, shape = joined[stranger], unmapped[stranger, SHAPE]
        points[best, _CAME] += on_walker[int(unmapped[stranger, SURFACE])] >= 2
        if on_old[int(unmapped[stranger, SURFACE])] > 0:  # a side that comes into view is as old as the rest
            points[best, _FIRST_SEEN] = min(points[best, _FIRST_SEEN], now - _STOUT_IS_A_THING_AFTER)
        if on_large[int(unmapped[stranger, SURFACE])] > 0 and shape != LARGE:
            points[best, _LEG] = points[best, _STOUT] = 0.0  # the narrow end of a long box is no leg
            continue
        if shape == _TOO_NEAR and points[best, _HITS] > 1:
            continue
        shape = STOUT if shape == _TOO_NEAR else shape
        for field, votes_for in ((_LEG, LEG), (_STOUT, STOUT), (_LARGE, LARGE)):
            points[best, field] += ((shape == votes_for) - points[best, field]) / points[best, _HITS]
    return points[:count]
