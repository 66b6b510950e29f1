"""Obstacle memory: what the map lacks stays known when it leaves the view, and goes when beams pass through it."""

import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array
from gazeway.perception.strangers import LARGE, LEG, NOTICED_WITHIN, SHAPE, STOUT, SURFACE
from gazeway.perception.view import DX, DY, RANGE, REACH, X, Y

MOST_POINTS = 8000
PERSON_ROOM, THING_ROOM = 0.18, 0.01  # a laser sees shins; toes and elbows reach farther

_SPACING = 0.04
_SLOTS = 1 << 12
_BEARINGS = 720
_SEEN_THROUGH, _MISSES_TO_CLEAR = 0.05, 2
_LEG_SETTLES, _THING_SETTLES = 0.55, 0.25  # seconds in one spot, after which it is taken to be standing
_GLIMPSE_LASTS, _LEG_LASTS, _THING_LASTS = 0.35, 30.0, 600.0  # seconds out of sight
_STOUT_IS_A_THING_AFTER = 12.0  # seconds without stirring
_OFTEN = 0.35
# The last three are the shares of its sightings in which it was on a leg, on a stout thing, and on a large one.
_X, _Y, _FIRST_SEEN, _LAST_SEEN, _MISSES, _HITS, _LEG, _STOUT, _LARGE = range(9)


class ObstacleMemory:
    def __init__(self) -> None:
        self._points = np.empty((0, 9))

    @property
    def obstacles(self) -> Array:
        """Rows of x, y and the room to leave it, for all that stands still."""
        return _standing(self._points)

    def clear(self) -> None:
        self._points = self._points[:0]

    def update(self, beams: Array, strangers: Array, now: float) -> Array:
        """Takes one laser's beams and strangers in the map's frame. Returns which of those stand still."""
        self._points, is_standing = _remember(_without_the_gone(self._points, beams, now), strangers, now)
        return is_standing


@inner_kernel
def _may_be_a_person(points: Array, point: int) -> bool:
    is_new = points[point, _LAST_SEEN] - points[point, _FIRST_SEEN] < _STOUT_IS_A_THING_AFTER
    return points[point, _LEG] + is_new * points[point, _STOUT] > _OFTEN


@kernel
def _standing(points: Array) -> Array:
    obstacles, count = np.empty((len(points), 3)), 0
    for point in range(len(points)):
        is_leg = _may_be_a_person(points, point)
        if points[point, _LAST_SEEN] - points[point, _FIRST_SEEN] > (_LEG_SETTLES if is_leg else _THING_SETTLES):
            obstacles[count, 0], obstacles[count, 1] = points[point, _X], points[point, _Y]
            obstacles[count, 2] = PERSON_ROOM if is_leg else THING_ROOM
            count += 1
    return obstacles[:count]


@kernel
def _without_the_gone(points: Array, beams: Array, now: float) -> Array:
    """A point is missed when every beam near it goes on past it: a thin leg between two beams is still there."""
    if len(points) == 0 or len(beams) == 0:
        return points
    nearest, per_radian = np.full(_BEARINGS, np.inf), _BEARINGS / math.tau
    for beam in range(len(beams)):
        bearing = round(math.atan2(beams[beam, DY], beams[beam, DX]) * per_radian) % _BEARINGS
        nearest[bearing] = min(nearest[bearing], beams[beam, RANGE], beams[beam, REACH])
    count = 0
    for point in range(len(points)):
        dx, dy = points[point, _X] - beams[0, X], points[point, _Y] - beams[0, Y]
        distance = math.sqrt(dx * dx + dy * dy)
        if distance < NOTICED_WITHIN:
            middle, half = round(math.atan2(dy, dx) * per_radian), int(0.025 / max(distance, 0.1) * per_radian) + 2
            least, left, right = math.inf, False, False
            for offset in range(-half, half + 1):
                reached = nearest[(middle + offset) % _BEARINGS]
                least = min(least, reached)
                left, right = left or (offset > 0 and reached < math.inf), right or (offset < 0 and reached < math.inf)
            points[point, _MISSES] += left and right and least > distance + _SEEN_THROUGH
        lasts = _LEG_LASTS if _may_be_a_person(points, point) else _THING_LASTS
        is_glimpse = points[point, _LAST_SEEN] - points[point, _FIRST_SEEN] <= _THING_SETTLES
        is_stale = now - points[point, _LAST_SEEN] > (_GLIMPSE_LASTS if is_glimpse else lasts)
        if points[point, _MISSES] < _MISSES_TO_CLEAR and not is_stale:
            for column in range(points.shape[1]):
                points[count, column] = points[point, column]
            count += 1
    return points[:count]


@kernel
def _remember(known: Array, strangers: Array, now: float) -> tuple[Array, Array]:
    """Each stranger joins the nearest point, or becomes one. A full memory drops its oldest points."""
    is_standing = np.zeros(len(strangers), np.bool_)
    if len(strangers) == 0:
        return known, is_standing
    dropped = max(0, len(known) - MOST_POINTS)
    points, count = np.zeros((len(known) - dropped + len(strangers), 9)), len(known) - dropped
    heads, links = np.full(_SLOTS, -1, np.int32), np.empty(len(points), np.int32)
    for point in range(count):
        for field in range(9):
            points[point, field] = known[dropped + point, field]
        slot = (math.floor(points[point, _X] / _SPACING) * 67 + math.floor(points[point, _Y] / _SPACING)) % _SLOTS
        links[point], heads[slot] = heads[slot], point
    joined, on_large = np.empty(len(strangers), np.int64), np.zeros(len(strangers))
    on_old = np.zeros(len(strangers))
    for stranger in range(len(strangers)):
        x, y = strangers[stranger, 0], strangers[stranger, 1]
        column, row, best, least = math.floor(x / _SPACING), math.floor(y / _SPACING), -1, _SPACING**2
        for neighbour in range(9):
            point = heads[((column + neighbour // 3 - 1) * 67 + row + neighbour % 3 - 1) % _SLOTS]
            while point >= 0:
                apart = (points[point, _X] - x) ** 2 + (points[point, _Y] - y) ** 2
                if apart < least:
                    best, least = point, apart
                point = links[point]
        if best < 0:
            best, count, slot = count, count + 1, (column * 67 + row) % _SLOTS
            links[best], heads[slot] = heads[slot], best
            points[best, _X], points[best, _Y], points[best, _FIRST_SEEN] = x, y, now
        points[best, _LAST_SEEN], points[best, _MISSES] = now, 0.0
        points[best, _HITS] = min(points[best, _HITS] + 1, 30.0)
        share = 1 / points[best, _HITS]
        points[best, _X] += share * (x - points[best, _X])
        points[best, _Y] += share * (y - points[best, _Y])
        joined[stranger] = best
        on_large[int(strangers[stranger, SURFACE])] += points[best, _LARGE] - 0.2
        on_old[int(strangers[stranger, SURFACE])] += (now - points[best, _FIRST_SEEN] > _STOUT_IS_A_THING_AFTER) - 0.5
    for stranger in range(len(strangers)):
        best, shape = joined[stranger], strangers[stranger, SHAPE]
        if on_old[int(strangers[stranger, SURFACE])] > 0:  # a side that comes into view is as old as the rest
            points[best, _FIRST_SEEN] = min(points[best, _FIRST_SEEN], now - _STOUT_IS_A_THING_AFTER)
        if on_large[int(strangers[stranger, SURFACE])] > 0 and shape != LARGE:
            is_standing[stranger] = True
            points[best, _LEG] = points[best, _STOUT] = 0.0  # the narrow end of a long box is no leg
            continue
        for field, votes_for in ((_LEG, LEG), (_STOUT, STOUT), (_LARGE, LARGE)):
            points[best, field] += ((shape == votes_for) - points[best, field]) / points[best, _HITS]
        is_standing[stranger] = shape < STOUT or now - points[best, _FIRST_SEEN] > _LEG_SETTLES
    return points[:count], is_standing
