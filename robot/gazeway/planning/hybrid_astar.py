"""Hybrid A* (Dolgov and others, 2010) for a chair that can reverse and turn on the spot.

Poses are continuous; only the first to reach a bin is kept. Steps and bins shrink as clearance falls, so a room is
crossed in strides and a door is felt through in centimetres.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, integer, kernel, wrapped
from gazeway.geometry import Array
from gazeway.planning.footprint import Footprint, clearance_at
from gazeway.planning.heuristic import TIGHT_END, Heuristic, clearance_cost, heuristic_at
from gazeway.planning.planner import TURN_METRES
from gazeway.planning.priority_queue import pop, push
from gazeway.world.distance import Field

FOUND, NO_WAY, GAVE_UP = range(3)
REVERSE_COST = 3.0

_GREED = 2.2  # the guide knows nothing of lining up, so trusting it less floods the room before each door
_GEAR_CHANGE_COST = 0.25
_FINISH_WITHIN = 1.2  # metres from the target at which a direct finish is tried
_PATIENCE = 150  # poses to try for a cheaper finish, after the first

# For each fineness: the clearance below which it applies, the bin's size, and the headings to a full turn.
# The last is for leaving a wall beside the source, which begins with turns of a fraction of a degree.
_FINENESS = ((math.inf, 0.15, 32.0), (0.15, 0.06, 64.0), (0.04, 0.03, 128.0), (0.05, 0.03, 512.0))
# For each move: strides driven and headings turned.
_MOVES = (
    *((1.0, 0.0), (1.0, 1.0), (1.0, -1.0), (0.0, 1.0), (0.0, -1.0), (-1.0, 0.0), (-1.0, 1.0), (-1.0, -1.0)),
    *((1.0, 0.3), (1.0, -0.3), (-1.0, 0.3), (-1.0, -0.3)),
)
_COARSE_MOVES = 8
_X, _Y, _THETA, _COST, _CLEARANCE, _GEAR, _PARENT = range(7)


class Problem(NamedTuple):
    field: Field
    footprint: Footprint
    heuristic: Heuristic
    source: tuple[float, float, float]
    target: tuple[float, float, float]  # a heading of NaN is any
    ahead: float  # 1 when the source is the trip's start, -1 when the trip is searched backwards from its goal
    margin: float
    start_margin: float  # the margin near the trip's start
    reverse_cost: float  # for each metre, against 1 ahead; infinite to forbid it


@inner_kernel
def _is_allowed(problem: Problem, x: float, y: float, clearance: float) -> bool:
    if clearance >= problem.margin:
        return True
    start = problem.source if problem.ahead > 0 else problem.target
    return clearance >= problem.start_margin and (x - start[0]) ** 2 + (y - start[1]) ** 2 < TIGHT_END**2


@inner_kernel
def _finish_leg(x: float, y: float, theta: float, problem: Problem, gear: float, leg: int) -> tuple[float, float]:
    """The distance and the turn of one of the three legs that end at the target: turn, drive, turn."""
    dx, dy = problem.target[0] - x, problem.target[1] - y
    distance = math.sqrt(dx * dx + dy * dy)
    if leg == 0:
        return 0.0, wrapped(math.atan2(gear * dy, gear * dx) - theta) if distance > 0.01 else 0.0
    if leg == 1:
        return gear * distance, 0.0
    return 0.0, 0.0 if math.isnan(problem.target[2]) else wrapped(problem.target[2] - theta)


@inner_kernel
def _finish_cost(problem: Problem, x: float, y: float, theta: float, gear: float, affordable: float) -> float:
    """The cost in open space comes first, so that a dear finish is given up after few checks."""
    first_turn, drive = _finish_leg(x, y, theta, problem, gear, 0)[1], _finish_leg(x, y, theta, problem, gear, 1)[0]
    last_turn = _finish_leg(x, y, theta + first_turn, problem, gear, 2)[1]
    gearing = problem.reverse_cost if drive * problem.ahead < 0 else 1.0
    cost = gearing * abs(drive) + TURN_METRES * (abs(first_turn) + abs(last_turn))
    for distance, turn in ((0.0, first_turn), (drive, 0.0), (0.0, last_turn)):
        steps = int((abs(distance) + TURN_METRES * abs(turn)) / 0.05) + 1
        stride_x, stride_y = distance / steps * math.cos(theta), distance / steps * math.sin(theta)
        for _ in range(steps):
            if cost >= affordable:
                return math.inf
            x, y, theta = x + stride_x, y + stride_y, theta + turn / steps
            clearance = clearance_at(problem.field, problem.footprint, x, y, theta)
            cost += (gearing * abs(distance) + TURN_METRES * abs(turn)) / steps * (clearance_cost(clearance) - 1)
            if not _is_allowed(problem, x, y, clearance):
                return math.inf
    return cost


@kernel
def _trace(nodes: Array, last: int, problem: Problem, finish_gear: float) -> Array:
    count, node = 0, last
    while node >= 0:
        count, node = count + 1, int(nodes[node, _PARENT])
    poses = np.empty((count + (3 if finish_gear != 0 else 0), 3))
    node = last
    for index in range(count - 1, -1, -1):
        poses[index, 0], poses[index, 1], poses[index, 2] = nodes[node, _X], nodes[node, _Y], nodes[node, _THETA]
        node = int(nodes[node, _PARENT])
    for index in range(count, len(poses)):
        x, y, theta = poses[index - 1, 0], poses[index - 1, 1], poses[index - 1, 2]
        distance, turn = _finish_leg(x, y, theta, problem, finish_gear, index - count)
        poses[index, 0], poses[index, 1] = x + distance * math.cos(theta), y + distance * math.sin(theta)
        poses[index, 2] = theta + turn
    return poses


@inner_kernel
def _fineness_for(clearance: float, is_leaving_a_wall: bool) -> int:
    if is_leaving_a_wall and clearance < _FINENESS[3][0]:
        return 3
    return int(clearance < _FINENESS[1][0]) + int(clearance < _FINENESS[2][0])


@inner_kernel
def _slot_of(bins: Array, x: float, y: float, theta: float, fineness: int) -> tuple[int, int]:
    """A pose's bin, and where that lies or would lie in the open-addressed table."""
    _, size, headings = _FINENESS[fineness]
    key = ((int(x / size) & 0xFFFFF) << 20) | (int(y / size) & 0xFFFFF)
    key = (((key << 9) | (math.floor(theta / math.tau * headings + 0.5) & (int(headings) - 1))) << 3) | (fineness + 1)
    slot = ((key * 0x2545F4914F6CDD1D) >> 38) & (len(bins) - 1)
    while bins[slot] != 0 and bins[slot] != key:
        slot = (slot + 1) & (len(bins) - 1)
    return key, slot


@kernel
def search(problem: Problem, budget: int) -> tuple[int, Array]:
    """How it ended, and poses from the source to the target or else to the roomy pose that came nearest.

    `budget`, a power of two, bounds the poses kept.
    """
    field, footprint, lattice = problem.field, problem.footprint, problem.heuristic.lattice
    nodes, slots = np.empty((budget, 7)), np.empty(budget, np.int64)
    bins, holders = np.zeros(2 * budget, np.int64), np.empty(2 * budget, np.int32)
    keys, queued = np.empty(budget), np.empty(budget, np.int64)
    x, y, theta = problem.source
    target_x, target_y, target_theta = problem.target
    clearance = clearance_at(field, footprint, x, y, theta)
    key, slot = _slot_of(bins, x - lattice.x, y - lattice.y, theta, _fineness_for(clearance, True))
    is_parked_close = clearance < _FINENESS[3][0]
    nodes[0, _X], nodes[0, _Y], nodes[0, _THETA], nodes[0, _CLEARANCE] = x, y, theta, clearance
    nodes[0, _COST], nodes[0, _GEAR], nodes[0, _PARENT] = 0.0, 0.0, -1.0
    bins[slot], holders[slot], slots[0] = key, 0, slot
    count, size = integer(1), push(keys, queued, integer(0), 0.0, integer(0))
    best, best_cost, best_gear, nearest, patience = integer(0), math.inf, 0.0, math.inf, _PATIENCE

    while size > 0 and count + len(_MOVES) < budget and patience > 0:
        node, size = pop(keys, queued, size)
        if holders[slots[node]] != node:
            continue
        holders[slots[node]] = -1
        x, y, theta, cost = nodes[node, _X], nodes[node, _Y], nodes[node, _THETA], nodes[node, _COST]
        away = math.sqrt((target_x - x) ** 2 + (target_y - y) ** 2)
        if best_cost < math.inf:
            patience -= 1
        elif away < nearest and nodes[node, _CLEARANCE] > 0.08:
            best, nearest = node, away
        if away < 0.04 and not abs(wrapped(target_theta - theta)) > 0.06 and cost < best_cost:
            best, best_cost, best_gear = node, cost, 0.0
        elif away < _FINISH_WITHIN:
            for gear in (1.0, -1.0):
                total = cost + _finish_cost(problem, x, y, theta, gear, best_cost - cost)
                if total < best_cost:
                    best, best_cost, best_gear = node, total, gear

        is_leaving = is_parked_close and (x - problem.source[0]) ** 2 + (y - problem.source[1]) ** 2 < TIGHT_END**2
        fineness = _fineness_for(nodes[node, _CLEARANCE], is_leaving)
        _, bin_size, headings = _FINENESS[fineness]
        for move in range(len(_MOVES) if fineness > 0 else _COARSE_MOVES):
            gear = _MOVES[move][0]
            if gear * problem.ahead < 0 and problem.reverse_cost == math.inf:
                continue
            distance, turn = gear * 1.45 * bin_size, _MOVES[move][1] * math.tau / headings
            to_x, to_y = x + distance * math.cos(theta + turn / 2), y + distance * math.sin(theta + turn / 2)
            clearance = clearance_at(field, footprint, to_x, to_y, theta + turn)
            if not _is_allowed(problem, to_x, to_y, clearance):
                continue
            length = math.sqrt(distance**2 + (TURN_METRES * turn) ** 2)
            to_cost = cost + length * clearance_cost(clearance) * (
                problem.reverse_cost if gear * problem.ahead < 0 else 1.0
            )
            to_cost += _GEAR_CHANGE_COST * abs(gear - nodes[node, _GEAR]) if node > 0 else 0.0
            key, slot = _slot_of(
                bins, to_x - lattice.x, to_y - lattice.y, theta + turn, _fineness_for(clearance, is_leaving)
            )
            if bins[slot] == key and (holders[slot] < 0 or nodes[holders[slot], _COST] <= to_cost):
                continue
            to_go, way = heuristic_at(problem.heuristic, to_x, to_y, theta + turn)
            if to_go == math.inf:
                continue
            wanted = target_theta if to_go < 0.5 else way if problem.ahead > 0 else way + math.pi
            to_turn = 0.0 if math.isnan(wanted) else TURN_METRES * abs(wrapped(wanted - theta - turn))
            nodes[count, _X], nodes[count, _Y], nodes[count, _THETA] = to_x, to_y, theta + turn
            nodes[count, _COST], nodes[count, _CLEARANCE] = to_cost, clearance
            nodes[count, _GEAR], nodes[count, _PARENT] = gear, node
            bins[slot], holders[slot], slots[count] = key, count, slot
            size = push(keys, queued, size, to_cost + _GREED * to_go + to_turn, count)
            count += 1

    ending = FOUND if best_cost < math.inf else NO_WAY if size == 0 else GAVE_UP
    return ending, _trace(nodes, best, problem, best_gear)
