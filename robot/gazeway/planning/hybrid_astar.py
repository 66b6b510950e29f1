"""Hybrid A* (Dolgov and others, 2010) for a chair that can reverse and turn on the spot.

Poses are continuous, and each bin of x, y and heading keeps one of them. Steps and bins shrink as clearance falls, so a
room is crossed in long steps and a door in centimetres. Near the target, an analytic expansion (turn, drive, turn) is
tried.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel, wrapped
from gazeway.geometry import Array
from gazeway.planning.footprint import Footprint, clearance_at
from gazeway.planning.heuristic import START_ZONE_RADIUS, Heuristic, clearance_cost, heuristic_at
from gazeway.planning.planner import TURN_METRES
from gazeway.planning.priority_queue import pop, push
from gazeway.world.distance import DistanceField

FOUND = 0
NO_PATH = 1
OUT_OF_BUDGET = 2
REVERSE_COST = 3.0  # for a metre in reverse, against 1 ahead; trades a route's length against reversing

# Weighted A*: the heuristic ignores the cost of lining up with a door, so a lower weight expands the whole room before
# each one.
_HEURISTIC_WEIGHT = 2.2
_GEAR_CHANGE_COST = 0.25  # metres, for each change between driving and turning on the spot; twice that to reverse
_ANALYTIC_RANGE = 1.2  # metres from the target within which an analytic expansion is tried
_EXTRA_EXPANSIONS = 150  # after the first solution, in search of a cheaper one; trades time against cost

# For each resolution: the clearance below which it applies and the bin's size, in metres, and the number of headings.
# The last is for leaving a wall beside the source, which begins with turns of a fraction of a degree.
_RESOLUTIONS = ((math.inf, 0.15, 32.0), (0.15, 0.06, 64.0), (0.04, 0.03, 128.0), (0.05, 0.03, 512.0))
# For each motion primitive: the steps driven, and the heading bins turned.
_PRIMITIVES = (
    *((1.0, 0.0), (1.0, 1.0), (1.0, -1.0), (0.0, 1.0), (0.0, -1.0), (-1.0, 0.0), (-1.0, 1.0), (-1.0, -1.0)),
    *((1.0, 0.3), (1.0, -0.3), (-1.0, 0.3), (-1.0, -0.3)),
)
_COARSE_PRIMITIVES = 8  # the coarsest resolution leaves out the gentle arcs

_MIN_BEARING_DISTANCE = 0.01  # metres; the chair does not turn towards a target that is nearer
_COLLISION_CHECK_STEP = 0.05  # metres of progress between the collision checks of an analytic expansion
_FALLBACK_CLEARANCE = 0.08  # metres that a pose needs to be returned in place of an unreachable target
_GOAL_TOLERANCE = 0.04  # metres; smoothing removes what is left
_GOAL_HEADING_TOLERANCE = 0.06  # radians; smoothing removes what is left
_STEP_IN_BINS = 1.45  # just over a bin's diagonal, so that every step leaves its bin
_ALIGN_WITHIN = 0.5  # the cost to go below which the target's heading counts, not the heuristic's direction

# The columns of a search node.
_X = 0
_Y = 1
_THETA = 2
_COST = 3
_CLEARANCE = 4
_GEAR = 5  # 1 ahead, -1 in reverse, 0 on the spot
_PARENT = 6


class SearchProblem(NamedTuple):
    field: DistanceField
    footprint: Footprint
    heuristic: Heuristic
    source: tuple[float, float, float]
    target: tuple[float, float, float]  # a heading of NaN accepts any heading
    direction: float  # 1 when the source is the trip's start, -1 when the trip is searched backwards from its goal
    margin: float
    start_margin: float  # the margin near the trip's start
    reverse_cost: float  # for each metre, against 1 ahead; infinite to forbid it


@inner_kernel
def _is_allowed(problem: SearchProblem, x: float, y: float, clearance: float) -> bool:
    if clearance >= problem.margin:
        return True
    start = problem.source if problem.direction > 0 else problem.target
    return clearance >= problem.start_margin and (x - start[0]) ** 2 + (y - start[1]) ** 2 < START_ZONE_RADIUS**2


@inner_kernel
def _analytic_segment(
    x: float, y: float, theta: float, problem: SearchProblem, gear: float, segment: int
) -> tuple[float, float]:
    """The distance and the turn of one of the analytic expansion's three segments: turn, drive, turn."""
    dx, dy = problem.target[0] - x, problem.target[1] - y
    distance = math.sqrt(dx * dx + dy * dy)
    if segment == 0:
        return 0.0, wrapped(math.atan2(gear * dy, gear * dx) - theta) if distance > _MIN_BEARING_DISTANCE else 0.0
    if segment == 1:
        return gear * distance, 0.0
    return 0.0, 0.0 if math.isnan(problem.target[2]) else wrapped(problem.target[2] - theta)


@inner_kernel
def _analytic_cost(problem: SearchProblem, x: float, y: float, theta: float, gear: float, cost_limit: float) -> float:
    """The analytic expansion's cost, or infinity if it collides or costs more than `cost_limit`.

    The cost in open space is counted first, so that a costly expansion is dropped after few collision checks.
    """
    first_turn = _analytic_segment(x, y, theta, problem, gear, 0)[1]
    drive = _analytic_segment(x, y, theta, problem, gear, 1)[0]
    last_turn = _analytic_segment(x, y, theta + first_turn, problem, gear, 2)[1]
    gear_cost = problem.reverse_cost if drive * problem.direction < 0 else 1.0
    cost = gear_cost * abs(drive) + TURN_METRES * (abs(first_turn) + abs(last_turn))
    for distance, turn in ((0.0, first_turn), (drive, 0.0), (0.0, last_turn)):
        steps = int((abs(distance) + TURN_METRES * abs(turn)) / _COLLISION_CHECK_STEP) + 1
        step_x, step_y = distance / steps * math.cos(theta), distance / steps * math.sin(theta)
        for _ in range(steps):
            if cost >= cost_limit:
                return math.inf
            x, y, theta = x + step_x, y + step_y, theta + turn / steps
            clearance = clearance_at(problem.field, problem.footprint, x, y, theta)
            cost += (gear_cost * abs(distance) + TURN_METRES * abs(turn)) / steps * (clearance_cost(clearance) - 1)
            if not _is_allowed(problem, x, y, clearance):
                return math.inf
    return cost


@kernel
def _backtrack(nodes: Array, last: int, problem: SearchProblem, analytic_gear: float) -> Array:
    count, node = 0, last
    while node >= 0:
        count, node = count + 1, int(nodes[node, _PARENT])
    poses = np.empty((count + (3 if analytic_gear != 0 else 0), 3))
    node = last
    for index in range(count - 1, -1, -1):
        poses[index, 0], poses[index, 1], poses[index, 2] = nodes[node, _X], nodes[node, _Y], nodes[node, _THETA]
        node = int(nodes[node, _PARENT])
    for index in range(count, len(poses)):
        x, y, theta = poses[index - 1, 0], poses[index - 1, 1], poses[index - 1, 2]
        distance, turn = _analytic_segment(x, y, theta, problem, analytic_gear, index - count)
        poses[index, 0], poses[index, 1] = x + distance * math.cos(theta), y + distance * math.sin(theta)
        poses[index, 2] = theta + turn
    return poses


@inner_kernel
def _resolution_level(clearance: float, is_leaving_a_wall: bool) -> int:
    if is_leaving_a_wall and clearance < _RESOLUTIONS[3][0]:
        return 3
    return int(clearance < _RESOLUTIONS[1][0]) + int(clearance < _RESOLUTIONS[2][0])


@inner_kernel
def _slot_of(bins: Array, x: float, y: float, theta: float, level: int) -> tuple[int, int]:
    """The key of a pose's bin, and that key's slot in the open-addressed hash table."""
    _, size, headings = _RESOLUTIONS[level]
    key = ((int(x / size) & 0xFFFFF) << 20) | (int(y / size) & 0xFFFFF)
    key = (((key << 9) | (math.floor(theta / math.tau * headings + 0.5) & (int(headings) - 1))) << 3) | (level + 1)
    slot = ((key * 0x2545F4914F6CDD1D) >> 38) & (len(bins) - 1)
    while bins[slot] != 0 and bins[slot] != key:
        slot = (slot + 1) & (len(bins) - 1)
    return key, slot


@kernel
def search(problem: SearchProblem, budget: int) -> tuple[int, Array]:
    """The outcome, and the poses from the source to the target, or else to the nearest pose with clearance.

    `budget` is a power of two, and limits the number of nodes.
    """
    field, footprint, grid = problem.field, problem.footprint, problem.heuristic.grid
    nodes, slots = np.empty((budget, 7)), np.empty(budget, np.int64)
    bins, bin_nodes = np.zeros(2 * budget, np.int64), np.empty(2 * budget, np.int32)
    keys, queued = np.empty(budget), np.empty(budget, np.int64)
    x, y, theta = problem.source
    target_x, target_y, target_theta = problem.target
    clearance = clearance_at(field, footprint, x, y, theta)
    key, slot = _slot_of(bins, x - grid.x, y - grid.y, theta, _resolution_level(clearance, True))
    is_parked_close = clearance < _RESOLUTIONS[3][0]
    nodes[0, _X], nodes[0, _Y], nodes[0, _THETA], nodes[0, _CLEARANCE] = x, y, theta, clearance
    nodes[0, _COST], nodes[0, _GEAR], nodes[0, _PARENT] = 0.0, 0.0, -1.0
    bins[slot], bin_nodes[slot], slots[0] = key, 0, slot
    count, size = integer(1), push(keys, queued, integer(0), 0.0, integer(0))
    best, best_cost, best_gear, nearest, expansions_left = integer(0), math.inf, 0.0, math.inf, _EXTRA_EXPANSIONS

    while size > 0 and count + len(_PRIMITIVES) < budget and expansions_left > 0:
        node, size = pop(keys, queued, size)
        if bin_nodes[slots[node]] != node:
            continue
        bin_nodes[slots[node]] = -1  # the bin is now in the closed set
        x, y, theta, cost = nodes[node, _X], nodes[node, _Y], nodes[node, _THETA], nodes[node, _COST]
        to_target = math.sqrt((target_x - x) ** 2 + (target_y - y) ** 2)
        if best_cost < math.inf:
            expansions_left -= 1
        elif to_target < nearest and nodes[node, _CLEARANCE] > _FALLBACK_CLEARANCE:
            best, nearest = node, to_target
        if (
            to_target < _GOAL_TOLERANCE
            and not abs(wrapped(target_theta - theta)) > _GOAL_HEADING_TOLERANCE
            and cost < best_cost
        ):
            best, best_cost, best_gear = node, cost, 0.0
        elif to_target < _ANALYTIC_RANGE:
            for gear in (1.0, -1.0):
                total = cost + _analytic_cost(problem, x, y, theta, gear, best_cost - cost)
                if total < best_cost:
                    best, best_cost, best_gear = node, total, gear

        is_leaving = (
            is_parked_close and (x - problem.source[0]) ** 2 + (y - problem.source[1]) ** 2 < START_ZONE_RADIUS**2
        )
        level = _resolution_level(nodes[node, _CLEARANCE], is_leaving)
        _, bin_size, headings = _RESOLUTIONS[level]
        for primitive in range(len(_PRIMITIVES) if level > 0 else _COARSE_PRIMITIVES):
            gear = _PRIMITIVES[primitive][0]
            if gear * problem.direction < 0 and problem.reverse_cost == math.inf:
                continue
            distance, turn = gear * _STEP_IN_BINS * bin_size, _PRIMITIVES[primitive][1] * math.tau / headings
            to_x, to_y = x + distance * math.cos(theta + turn / 2), y + distance * math.sin(theta + turn / 2)
            clearance = clearance_at(field, footprint, to_x, to_y, theta + turn)
            if not _is_allowed(problem, to_x, to_y, clearance):
                continue
            length = math.sqrt(distance**2 + (TURN_METRES * turn) ** 2)
            to_cost = cost + length * clearance_cost(clearance) * (
                problem.reverse_cost if gear * problem.direction < 0 else 1.0
            )
            to_cost += _GEAR_CHANGE_COST * abs(gear - nodes[node, _GEAR]) if node > 0 else 0.0
            key, slot = _slot_of(
                bins, to_x - grid.x, to_y - grid.y, theta + turn, _resolution_level(clearance, is_leaving)
            )
            if bins[slot] == key and (bin_nodes[slot] < 0 or nodes[bin_nodes[slot], _COST] <= to_cost):
                continue
            to_go, bearing = heuristic_at(problem.heuristic, to_x, to_y, theta + turn)
            if to_go == math.inf:
                continue
            heading = target_theta if to_go < _ALIGN_WITHIN else bearing if problem.direction > 0 else bearing + math.pi
            to_turn = 0.0 if math.isnan(heading) else TURN_METRES * abs(wrapped(heading - theta - turn))
            nodes[count, _X], nodes[count, _Y], nodes[count, _THETA] = to_x, to_y, theta + turn
            nodes[count, _COST], nodes[count, _CLEARANCE] = to_cost, clearance
            nodes[count, _GEAR], nodes[count, _PARENT] = gear, node
            bins[slot], bin_nodes[slot], slots[count] = key, count, slot
            size = push(keys, queued, size, to_cost + _HEURISTIC_WEIGHT * to_go + to_turn, count)
            count += 1

    outcome = FOUND if best_cost < math.inf else NO_PATH if size == 0 else OUT_OF_BUDGET
    return outcome, _backtrack(nodes, best, problem, best_gear)
