"""Path planning for a simulated companion, among walls, objects, other people and the chair."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel
from gazeway.geometry import Array
from gazeway.planning.wavefront import propagate_wavefront
from gazeway.simulation.people import BODY_RADIUS
from gazeway.world.distance import DistanceField, distance_and_gradient
from gazeway.world.polygon import signed_distance

_CELL = 0.1  # metres; a body leaves three cells free in a door of 75 cm
_HALF_WINDOW = 28  # cells: as far as someone looks for a way round the chair
_CROWDING_STEP_COST = 6.0  # extra cost of a step right against the chair
_OVERLAP_STEP_COST = 100.0  # of a step through the chair; only a new companion, who starts there, pays it
_CROWDING_COST = 6.0  # metres from their place that they accept for each metre of the gap that they keep
_LANE_LENGTH = 3.0  # metres ahead of the axle in which they would be in the chair's way
_LANE_MARGIN = 0.15  # metres at each side of that lane
_LANE_COST = 2.0  # over 1, so that someone who cannot get round the chair goes ahead of it
_LONGEST_DETOUR = 5.0  # metres; also counted where there is no path, so that they wait at a shut door
_STEPS_AHEAD = 5  # cells along the way, from their own to the one that they make for

_SIDE = 2 * _HALF_WINDOW + 1
_MIDDLE = _HALF_WINDOW * (_SIDE + 1)
_CELLS = np.arange(_SIDE) + 1j * np.arange(_SIDE)[:, None]
_NEIGHBOURS = np.array([up * _SIDE + across for up in (-1, 0, 1) for across in (-1, 0, 1) if up or across])


class CompanionObstacles(NamedTuple):
    walls: DistanceField
    edges: Array  # rows that begin with x, y, x, y
    people: Array  # complex


class SweptOutline(NamedTuple):
    """The chair's outline, now and where its motion will soon take it."""

    outline: Array
    poses: Array  # rows of x, y, and the heading's cosine and sine; the first is now


@inner_kernel
def gap_to_solids(obstacles: CompanionObstacles, spot: complex) -> float:
    """From a body to the nearest wall, keep-out zone or thing."""
    distance, edges = distance_and_gradient(obstacles.walls, spot.real, spot.imag)[0], obstacles.edges
    for edge in range(len(edges)):
        x, y = spot.real - edges[edge, 0], spot.imag - edges[edge, 1]
        along_x, along_y = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
        share = min(max((x * along_x + y * along_y) / (along_x**2 + along_y**2 + 1e-18), 0.0), 1.0)
        distance = min(distance, math.sqrt((x - share * along_x) ** 2 + (y - share * along_y) ** 2))
    return distance - BODY_RADIUS


@inner_kernel
def _clearance(obstacles: CompanionObstacles, spot: complex) -> float:
    gap = gap_to_solids(obstacles, spot)
    for person in range(len(obstacles.people)):
        gap = min(gap, abs(spot - obstacles.people[person]) - 2 * BODY_RADIUS)
    return gap


@inner_kernel
def _in_chair_frame(swept: SweptOutline, moment: int, spot: complex) -> complex:
    poses = swept.poses
    return (spot - complex(poses[moment, 0], poses[moment, 1])) * complex(poses[moment, 2], -poses[moment, 3])


@inner_kernel
def _gap_to_chair(swept: SweptOutline, moments: int, spot: complex) -> float:
    distance = math.inf
    for moment in range(moments):
        seen = _in_chair_frame(swept, moment, spot)
        distance = min(distance, signed_distance(swept.outline, seen.real, seen.imag))
    return distance - BODY_RADIUS


@kernel
def least_gaps(obstacles: CompanionObstacles, swept: SweptOutline, start: complex, end: complex) -> tuple[float, float]:
    """Along a straight line, after its start: from a body to the obstacles, and to the chair as it stands."""
    steps, clearance, gap = int(abs(end - start) / _CELL) + 1, math.inf, math.inf
    for step in range(1, steps + 1):
        spot = start + (end - start) * step / steps
        clearance, gap = min(clearance, _clearance(obstacles, spot)), min(gap, _gap_to_chair(swept, integer(1), spot))
    return clearance, gap


def find_path(
    obstacles: CompanionObstacles, swept: SweptOutline, start: complex, place: complex, gap: float, effort: float
) -> tuple[complex, complex]:
    """The spot to make for next, and the best one that can be reached: near `place`, and out of the chair's way.

    `effort` is how much farther from that place they will stand, to spare themselves a metre's walk.
    """
    corner = _CELL * complex(round(start.real / _CELL) - _HALF_WINDOW, round(start.imag / _CELL) - _HALF_WINDOW)
    half_lane = float(np.abs(swept.outline[:, 1]).max()) + BODY_RADIUS + _LANE_MARGIN
    step_costs, costs = np.full((_SIDE, _SIDE), np.inf, np.float32), np.full((_SIDE, _SIDE), np.inf)
    _fill_costs(step_costs, costs, obstacles, swept, corner, place, gap, half_lane)
    walks = propagate_wavefront(step_costs, 1.0, np.array([_MIDDLE]), np.zeros(1)).cost
    totals = (costs + _detours(step_costs, complex(*swept.poses[0, :2]) - corner) + effort * _CELL * walks).ravel()
    path = _backtrack(walks.ravel(), int(totals.argmin()) if totals.min() < math.inf else _MIDDLE)
    near, best = (corner + _CELL * complex(cell % _SIDE, cell // _SIDE) for cell in (path[-_STEPS_AHEAD:][0], path[0]))
    return near, best


def _detours(step_costs: Array, chair: complex) -> Array:
    """How much longer the walk from each cell to the chair is than a straight line: a wall between them costs dear."""
    row, column = (min(max(round(metres / _CELL), 1), _SIDE - 2) for metres in (chair.imag, chair.real))
    steps = np.where(step_costs < math.inf, np.float32(1), step_costs)
    walks = propagate_wavefront(steps, 1.0, np.array([row * _SIDE + column]), np.zeros(1)).cost
    return np.minimum(_CELL * (walks - np.abs(_CELLS - complex(column, row))), _LONGEST_DETOUR)


@inner_kernel
def _fill_costs(
    step_costs: Array,
    costs: Array,
    obstacles: CompanionObstacles,
    swept: SweptOutline,
    corner: complex,
    place: complex,
    gap: float,
    half_lane: float,
) -> None:
    """Fills in the cost of stepping on each cell, and the cost of standing there."""
    for row in range(1, _SIDE - 1):
        for column in range(1, _SIDE - 1):
            spot = corner + _CELL * complex(column, row)
            if _clearance(obstacles, spot) < 0:
                continue
            crowding = max(gap - _gap_to_chair(swept, len(swept.poses), spot), 0.0)
            overlaps = crowding > gap and _gap_to_chair(swept, integer(1), spot) < 0
            step_costs[row, column] = (
                _OVERLAP_STEP_COST if overlaps else 1 + _CROWDING_STEP_COST * min(crowding / gap, 2.0)
            )
            seen = _in_chair_frame(swept, integer(0), spot)
            in_lane = max(_LANE_LENGTH - seen.real, 0.0) if seen.real > 0 and abs(seen.imag) < half_lane else 0.0
            costs[row, column] = abs(spot - place) + _CROWDING_COST * crowding + _LANE_COST * in_lane


def _backtrack(walks: Array, cell: int) -> list[int]:
    """The cells from one down to the wavefront's source."""
    path = [cell]
    while path[-1] != _MIDDLE:
        neighbours = path[-1] + _NEIGHBOURS
        path.append(int(neighbours[walks[neighbours].argmin()]))
    return path
