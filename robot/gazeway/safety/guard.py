"""The collision monitor, which has the last word on every command: it brakes in full unless the chair could still stop.

It works from raw ranges. It needs no route and, but for keep-out zones and black walls, no map.
"""

import math

import numpy as np
from scipy import ndimage, spatial

from gazeway.compiled import kernel
from gazeway.control.velocity_smoother import braked, stopping_time
from gazeway.events import Event
from gazeway.geometry import Array, Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Percept
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.profile.chair import Chair
from gazeway.safety.visibility import Visibility
from gazeway.world.grid import KEEP_OUT, Grid
from gazeway.world.polygon import least_gap, signed_distance

GUARD_MARGIN = 0.012  # metres: just above a laser's noise of 1 cm, and below a route's 2 cm
_VEER_GROWTH = 5.0  # times the veer that first shows, as a wheel goes on failing; from the benchmark `faults`
_SWEEP_STEP = 0.01  # metres between checked poses, which is less than the margin
_ECHO_RANGE = 0.3  # metres beyond the sweep, since the chair has moved since the oldest scan or ping
_ZONE_DEVIATIONS = 2.0  # of the pose's uncertainty, by which keep-out zones grow

_PATCH = 0.015  # metres across, over which echoes are averaged; less than the thinnest table leg
_SAME_SURFACE = 0.07  # metres of range: five deviations of the difference between two
_MOST_NEIGHBOURS = 6  # beams on each side, which bounds the cost close to a laser

_CREEPING = 0.08  # m/s of any part of the outline, from which the chair stops within 3 cm
_CREEPING_SWEEP = 0.05  # metres that a creep is checked over, so that one aimed at the wall is still refused
_GRAZE = 0.008  # metres: the noise of averaged echoes, and the swing of the tail as the chair leaves a wall
_CLEAR = 0.04  # metres, at which a tight spot has been left: twice a route's margin


class Guard:
    def __init__(self, chair: Chair, grid: Grid | None = None, visibility: Visibility | None = None) -> None:
        self.body = chair.body
        self._delay, self._deceleration = chair.drive.longest_delay, chair.limits.emergency_deceleration
        if not chair.lasers:
            self._delay += max(sonar.period for sonar in chair.sonars)
        self._zones = _ZoneEdges(grid) if grid and (grid.cells == KEEP_OUT).any() else None
        self._visibility = visibility
        self._command = Twist()
        self._creeping_margin = GUARD_MARGIN  # less for a chair that has come to stand within the margin
        self.objection: Event | None = None  # why it is braking

    def check(self, request: Twist, percept: Percept, estimate: Estimate, veer: float = 0.0) -> Twist:
        """The request if the chair could still stop in clear space, and otherwise full braking until it stands."""
        if self.objection is None or self._command == Twist():
            self.objection = self._object_to(request, percept, estimate, veer)
        self._command = braked(self._command, self._deceleration) if self.objection else request
        return self._command

    def _object_to(self, request: Twist, percept: Percept, estimate: Estimate, veer: float) -> Event | None:
        twists = [request, percept.twist]
        if veer and not percept.twist.is_still:
            twists.append(Twist(percept.twist.speed, percept.twist.turn_rate + _VEER_GROWTH * veer))
        if not self._is_safe(twists, percept, estimate):
            return Event.WAY_BLOCKED
        if self._visibility and not self._visibility.has_seen(request, self._seconds_of_sweep(request), percept):
            return Event.WAY_UNSEEN
        return None

    def _seconds_of_sweep(self, twist: Twist) -> float:
        return self._delay + stopping_time(twist, self._deceleration) / 2

    def _is_safe(self, twists: list[Twist], percept: Percept, estimate: Estimate) -> bool:
        if twists[0] == Twist() and twists[1].is_still:
            return True
        sweeps = [twist.scaled(self._seconds_of_sweep(twist)) for twist in twists]
        reach = self.body.radius + max(abs(sweep.speed) for sweep in sweeps) + GUARD_MARGIN
        if not math.isfinite(sum(map(sum, sweeps))):
            return False
        points = nearby_points(percept, reach + _ECHO_RANGE)
        if self._zones and estimate.localized and not self._are_clear(sweeps, *self._zones.near(estimate, reach)):
            return False
        if (
            self._visibility
            and len(walls := self._visibility.unseen.no_echo_walls)
            and not self._are_clear(sweeps, walls[:, :2].copy(), 0.0)
        ):
            return False
        self._note_gap(points, is_at_rest=self._command == Twist() and percept.twist.is_still)
        return self._are_clear(sweeps, points, GUARD_MARGIN) or self._slides_clear(twists, points)

    def _are_clear(self, sweeps: list[Twist], points: Array, margin: float) -> bool:
        return all(sweep_is_clear(self.body.corners, self.body.radius, points, *sweep, margin) for sweep in sweeps)

    def _note_gap(self, points: Array, is_at_rest: bool) -> None:
        """If the chair stands within its margin, it gets a smaller one, but only once, or each stop would shrink it."""
        if is_at_rest or self._creeping_margin < GUARD_MARGIN:
            gap = least_gap(self.body.corners, points, _CLEAR)
            if gap >= _CLEAR:
                self._creeping_margin = GUARD_MARGIN
            elif is_at_rest and (self._creeping_margin == GUARD_MARGIN or gap < self._creeping_margin - _GRAZE):
                self._creeping_margin = min(GUARD_MARGIN, max(gap, 0.0) - _GRAZE)

    def _slides_clear(self, twists: list[Twist], points: Array) -> bool:
        """Next to a wall, any motion brings some echo nearer. A creep along that wall is let through."""
        speeds = [abs(twist.speed) + self.body.radius * abs(twist.turn_rate) for twist in twists]
        if self._creeping_margin == GUARD_MARGIN or max(speeds) > _CREEPING:
            return False
        request = twists[0].scaled(_CREEPING_SWEEP / max(speeds[0], 1e-9))
        return self._are_clear(
            [request, *(one.scaled(self._delay) for one in twists[1:])], points, self._creeping_margin
        )


def nearby_points(percept: Percept, reach: float) -> Array:
    """What lasers and sonars have measured within reach of the axle, in the chair's frame."""
    parts = [
        percept.odometry.between(view.odometry).transform(steadied_points(view.echoes, reach))
        for view in percept.ranging
    ]
    return parts[0] if len(parts) == 1 else np.vstack([np.empty((0, 2)), *parts])


class _ZoneEdges:
    def __init__(self, grid: Grid) -> None:
        zones = grid.cells == KEEP_OUT
        self._tree = spatial.KDTree(grid.centres(zones & ~ndimage.binary_erosion(zones)))
        self._half_cell = grid.resolution / math.sqrt(2)

    def near(self, estimate: Estimate, reach: float) -> tuple[Array, float]:
        """Points in the chair's frame, and a margin that grows with doubt about the pose."""
        margin = (
            GUARD_MARGIN
            + self._half_cell
            + _ZONE_DEVIATIONS * (estimate.uncertainty + reach * estimate.heading_uncertainty)
        )
        points = self._tree.data[self._tree.query_ball_point(estimate.pose[:2], reach + margin)]
        return estimate.pose.inverse().transform(points), margin


@kernel
def steadied_points(echoes: Array, reach: float) -> Array:
    """Echoes within reach of the axle. Those that share a coin-sized patch are averaged; a lone one stays as it is."""
    points, count = np.empty((len(echoes), 2)), 0
    for beam in range(len(echoes)):
        measured, dx, dy = echoes[beam, RANGE], echoes[beam, DX], echoes[beam, DY]
        if not (echoes[beam, X] + measured * dx) ** 2 + (echoes[beam, Y] + measured * dy) ** 2 <= reach**2:
            continue
        total, samples = 0.0, 0
        for other in range(max(beam - _MOST_NEIGHBOURS, 0), min(beam + _MOST_NEIGHBOURS + 1, len(echoes))):
            apart = measured * math.sqrt((echoes[other, DX] - dx) ** 2 + (echoes[other, DY] - dy) ** 2)
            same_laser = echoes[other, X] == echoes[beam, X] and echoes[other, Y] == echoes[beam, Y]
            if same_laser and apart < _PATCH and abs(echoes[other, RANGE] - measured) < _SAME_SURFACE:
                total, samples = total + echoes[other, RANGE], samples + 1
        points[count, 0], points[count, 1] = (
            echoes[beam, X] + total / samples * dx,
            echoes[beam, Y] + total / samples * dy,
        )
        count += 1
    return points[:count]


@kernel
def sweep_is_clear(corners: Array, radius: float, points: Array, distance: float, turn: float, margin: float) -> bool:
    """Whether, along an arc, every point stays beyond the margin or at least comes no closer than it is."""
    travel = abs(distance) + radius * abs(turn)
    steps = int(travel / _SWEEP_STEP) + 1
    arc = np.empty((steps, 4))
    for step in range(steps):
        half = turn * (step + 1) / steps / 2
        chord = distance * (step + 1) / steps * (math.sin(half) / half if half != 0 else 1.0)
        arc[step, 0], arc[step, 1] = chord * math.cos(half), chord * math.sin(half)
        arc[step, 2], arc[step, 3] = math.cos(2 * half), math.sin(2 * half)
    for point in range(len(points)):
        now = signed_distance(corners, points[point, 0], points[point, 1])
        step = int(max(now - margin, 0.0) / _SWEEP_STEP)  # no sooner could it come within the margin
        while step < steps:
            dx, dy, cos, sin = (
                points[point, 0] - arc[step, 0],
                points[point, 1] - arc[step, 1],
                arc[step, 2],
                arc[step, 3],
            )
            gap = signed_distance(corners, cos * dx + sin * dy, cos * dy - sin * dx)
            if gap < min(margin, now - 1e-9):
                return False
            step += max(1, int((gap - margin) / _SWEEP_STEP))
    return True
