"""What a run of beams without an echo means.

Glass, a black television and a wall out of range give no echo, and neither may someone in black trousers. Where the map
predicts a surface that has never echoed, or none at all, the space on the way is only in doubt. Where it predicts one
that has echoed, something dark stands before it: at the spot along the beam that has gone unseen the longest.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.free_space import CELL, REACH, STEP, RollingGrid, read_cell, write_cell
from gazeway.perception.obstacle_memory import PERSON_ROOM, THING_ROOM
from gazeway.perception.readings import Scan
from gazeway.world.distance import distance_and_gradient
from gazeway.world.rays import cast_ray
from gazeway.world.walls import Walls

# Runs of beams without an echo
_FEWEST_BEAMS = 3  # fewer are lost by chance
_BEAM_SPACING = 0.025  # radians between the beams that are traced: under a cell apart where space is doubted
_FEWEST_TRACED = 3  # beams of a run, however narrow: its sides and its middle
_LEG = 0.1  # metres across; a narrower run hides nobody
_WIDEST_PERSON = 0.45  # metres across both legs
_WIDEST_LEGS_ON_WALL = 0.7  # metres hidden; beams that graze a leg cross its cells, and prove nothing
_FRESH_SECONDS = 0.45  # some scans, since a dark surface echoes only now and then
_REMEMBERED_SECONDS = 60.0  # space that has gone unseen for longer may hold someone who stands
_ALIKE_SECONDS = 0.25  # a scan or two; spots last seen this close in time were hidden together
_DOUBTED_WITHIN = 1.5  # metres, in which the chair can slow gently
_BY_A_WALL = 0.15  # metres, within which the wall itself is taken to be what gives no echo

# Scores of mapped surfaces for having echoed
_SURFACE_CELL = 0.1  # metres: wider than the pose's error, so that a surface stays in its cells
_INSIDE_METRES = 0.15  # from a surface's ends, so that no cell is shared with a black neighbour
_SQUARE_ON = math.cos(0.2)  # glass echoes within about 0.1 radians of its normal, so such an echo proves nothing
_SAME_SURFACE = 0.3  # metres between two echoes; less would break up a wall that is seen at a glancing angle
_EDGES_OF_TWO_LEGS = 4  # changes between echo and none; more among neighbouring beams mean a dark surface
_NEIGHBOURS = 8  # beams on each side, among which a dark surface shows by its gaps
_SPARSE_ECHO_COUNTS = 10.0  # as so many plain ones; a matt surface gives one in thousands
_MOST_SCORE = 30.0  # echoes, so that three sparse ones undo any history


class NoEchoRegions(NamedTuple):
    """Rows of x, y and the room to leave, in the odometry's frame."""

    # Space that only beams without an echo have crossed of late. It has room where someone may stand.
    doubtful: Array = np.empty((0, 3))
    dark_obstacles: Array = np.empty((0, 3))
    no_echo_walls: Array = np.empty((0, 3))  # where the map says that such beams end


class NoEchoClassifier:
    def __init__(self, walls: Walls) -> None:
        self.walls, self._echo_scores = walls, RollingGrid.blank()
        self._by_laser: dict[str, NoEchoRegions] = {}
        self.regions = NoEchoRegions()

    def update(self, scan: Scan, odometry: Pose, on_map: Pose | None, free_space: RollingGrid) -> None:
        """`odometry` and `on_map` are both the chair's pose at the scan."""
        angles, ranges = (np.ascontiguousarray(values, np.float64) for values in (scan.angles, scan.ranges))
        laser, mapped = odometry.compose(scan.mounting), (on_map or Pose(math.nan)).compose(scan.mounting)
        if on_map:
            _score_surfaces(self.walls, self._echo_scores, angles, ranges, float(scan.max_range), mapped[:])
        frames, reach = (laser[:], mapped[:]), float(scan.max_range)
        found = _trace_no_echo_runs(
            self.walls, self._echo_scores, free_space, angles, ranges, frames, reach, float(scan.t)
        )
        self._by_laser[scan.sensor] = NoEchoRegions(*found)
        self.regions = NoEchoRegions(*map(np.concatenate, zip(*self._by_laser.values(), strict=True)))


@kernel
def _score_surfaces(
    walls: Walls,
    echo_scores: RollingGrid,
    angles: Array,
    ranges: Array,
    reach: float,
    laser: tuple[float, float, float],
) -> None:
    """Scores each spot of the map: up in the inner part of a surface that echoes, and down where echoes are sparse."""
    dx, dy = np.cos(laser[2] + angles), np.sin(laser[2] + angles)
    x, y = laser[0] + ranges * dx, laser[1] + ranges * dy
    for beam in range(_NEIGHBOURS, len(ranges) - _NEIGHBOURS):
        edges = 0
        for other in range(beam - _NEIGHBOURS + 1, beam + _NEIGHBOURS + 1):
            edges += (ranges[other] > 0) != (ranges[other - 1] > 0)
        if 0 < ranges[beam] < reach and edges > _EDGES_OF_TWO_LEGS:
            _add_score(echo_scores, x[beam], y[beam], -_SPARSE_ECHO_COUNTS)
    first = last = 0
    for beam in range(len(ranges) + 1):
        if beam < len(ranges) and not 0 < ranges[beam] < reach:
            continue
        if beam == len(ranges) or beam - last > _FEWEST_BEAMS or not abs(ranges[beam] - ranges[last]) < _SAME_SURFACE:
            for inner in range(first, last):
                from_first = (x[inner] - x[first]) ** 2 + (y[inner] - y[first]) ** 2
                from_last = (x[inner] - x[last]) ** 2 + (y[inner] - y[last]) ** 2
                if 0 < ranges[inner] < reach and min(from_first, from_last) > _INSIDE_METRES**2:
                    before_x, before_y = x[inner] - _INSIDE_METRES * dx[inner], y[inner] - _INSIDE_METRES * dy[inner]
                    _, normal_x, normal_y = distance_and_gradient(walls.field, before_x, before_y)
                    if (normal_x * dx[inner] + normal_y * dy[inner]) ** 2 < _SQUARE_ON**2 * (normal_x**2 + normal_y**2):
                        _add_score(echo_scores, x[inner], y[inner], 1.0)
            first = beam
        last = beam


@inner_kernel
def _score_at(echo_scores: RollingGrid, x: float, y: float) -> float:
    score = read_cell(echo_scores, x * CELL / _SURFACE_CELL, y * CELL / _SURFACE_CELL)
    return score if score > -math.inf else 0.0


@inner_kernel
def _add_score(echo_scores: RollingGrid, x: float, y: float, change: float) -> None:
    score = min(max(_score_at(echo_scores, x, y) + change, -_MOST_SCORE), _MOST_SCORE)
    write_cell(echo_scores, x * CELL / _SURFACE_CELL, y * CELL / _SURFACE_CELL, score)


@kernel
def _trace_no_echo_runs(
    walls: Walls,
    echo_scores: RollingGrid,
    free_space: RollingGrid,
    angles: Array,
    ranges: Array,
    frames: tuple[tuple[float, float, float], tuple[float, float, float]],
    reach: float,
    t: float,
) -> tuple[Array, Array, Array]:
    """`frames` are the laser's pose by odometry and on the map; the latter is NaN while that is unknown."""
    (x, y, theta), mapped = frames
    doubtful, dark = np.empty((len(ranges) * int(_DOUBTED_WITHIN / _LEG + 1), 3)), np.empty((len(ranges), 3))
    ends, doubtful_count, dark_count, wall_count, first = np.zeros((len(ranges), 3)), 0, 0, 0, 0
    for end in range(len(ranges) + 1):
        if end < len(ranges) and not ranges[end] > 0:
            continue
        count, beam, first = end - first, first, end + 1
        if count < _FEWEST_BEAMS:
            continue
        width = abs(angles[end - 1] - angles[beam]) * (count + 1) / (count - 1) + 1e-9
        stride = max(1, min(count // _FEWEST_TRACED, int(_BEAM_SPACING * count / width)))
        for traced in range(beam + stride // 2, end, stride):
            dx, dy = math.cos(theta + angles[traced]), math.sin(theta + angles[traced])
            wall, score = _mapped_surface(walls, echo_scores, mapped, angles[traced], reach)
            along, remembered = _LEG / width, _trusted_seconds(wall, width)
            while along < _DOUBTED_WITHIN:
                unseen_for = t - read_cell(free_space, x + along * dx, y + along * dy)
                doubtful[doubtful_count, 0], doubtful[doubtful_count, 1] = x + along * dx, y + along * dy
                doubtful[doubtful_count, 2] = PERSON_ROOM if unseen_for > remembered else 0.0
                doubtful_count += unseen_for > _FRESH_SECONDS
                along += _LEG
            ends[wall_count, 0], ends[wall_count, 1] = x + wall * dx, y + wall * dy
            wall_count += wall < _DOUBTED_WITHIN
            if score <= 0:
                continue
            along, seen_at = _longest_unseen(free_space, x, y, dx, dy, _LEG / width, min(wall, REACH))
            if t - seen_at > _FRESH_SECONDS and _is_off_walls(walls, mapped, angles[traced], along):
                room = PERSON_ROOM if along * width < _WIDEST_PERSON else THING_ROOM
                dark[dark_count, 0], dark[dark_count, 1] = x + along * dx, y + along * dy
                dark[dark_count, 2] = room
                dark_count += 1
    return doubtful[:doubtful_count].copy(), dark[:dark_count].copy(), ends[:wall_count].copy()


@inner_kernel
def _trusted_seconds(wall: float, width: float) -> float:
    """For how long unseen space along a run counts as empty. Real cloth echoes long before the chair reaches it."""
    if wall == math.inf:  # the map explains the silence, and a hall would otherwise be crossed at a creep
        return math.inf
    return 0.0 if wall * width < _WIDEST_LEGS_ON_WALL else _REMEMBERED_SECONDS


@inner_kernel
def _mapped_surface(
    walls: Walls, echo_scores: RollingGrid, laser: tuple[float, float, float], angle: float, reach: float
) -> tuple[float, float]:
    """Its range along a beam, and its score for having echoed."""
    if math.isnan(laser[0]):
        return math.inf, 0.0
    dx, dy = math.cos(laser[2] + angle), math.sin(laser[2] + angle)
    wall = cast_ray(walls.rays, laser[0], laser[1], dx, dy, reach)
    if wall == math.inf:
        return math.inf, 0.0
    x, y = laser[0] + wall * dx, laser[1] + wall * dy
    _, normal_x, normal_y = distance_and_gradient(walls.field, x - _INSIDE_METRES * dx, y - _INSIDE_METRES * dy)
    score = _MOST_SCORE
    for aside in (-_SURFACE_CELL, 0.0, _SURFACE_CELL):  # one cell proves little: a pane may begin in it
        score = min(score, _score_at(echo_scores, x - aside * normal_y, y + aside * normal_x))
    return wall, score


@inner_kernel
def _longest_unseen(
    free_space: RollingGrid, x: float, y: float, dx: float, dy: float, nearest: float, farthest: float
) -> tuple[float, float]:
    """How far along a beam the spot lies, and when it was last seen. Of spots that are alike, it is the nearest."""
    along, best, oldest = nearest, math.inf, math.inf
    while along < farthest:
        seen_at = read_cell(free_space, x + along * dx, y + along * dy)
        if seen_at < oldest - _ALIKE_SECONDS:
            best, oldest = along, seen_at
        along += STEP
    return best, oldest


@inner_kernel
def _is_off_walls(walls: Walls, laser: tuple[float, float, float], angle: float, along: float) -> bool:
    x, y = laser[0] + along * math.cos(laser[2] + angle), laser[1] + along * math.sin(laser[2] + angle)
    return distance_and_gradient(walls.field, x, y)[0] > _BY_A_WALL
