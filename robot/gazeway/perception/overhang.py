"""Echoes that travel with the chair: a toe, a blanket or a bag past its outline.

Such an echo comes out of the outline, keeps its place there while the chair moves, and leaves or enters space that
beams cross. A wall that the chair slides along does not do the last. The outline grows to hold an overhang, and its
echoes are left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from gazeway.compiled import kernel
from gazeway.events import Event
from gazeway.geometry import Array, Pose
from gazeway.perception.line_of_sight import were_empty
from gazeway.perception.percept import Percept
from gazeway.perception.readings import Reading, Scan
from gazeway.perception.view import View
from gazeway.profile.chair import Body
from gazeway.world.polygon import least_gap, signed_distance

FARTHEST = 0.12  # metres past the outline; nobody walks along this near
_TRAVEL = 0.08  # metres that an echo must be carried; well beyond the noise of ranges and of the pose
_SAME_SPOT = 0.03  # metres; three times a range's noise
_MOVED = 0.01  # metres or radians between two scans that count; beside a chair at rest everything keeps its place
_FEWEST_SCANS = 6  # a row of chair legs may bring one echo after another to the same place
_STEADY_SHARE = 0.8  # of those scans, which allows for lost beams
_SAME_THING = 0.06  # metres from an echo that was carried, within which others are on the same toe
_ATTACHED = 0.01  # metres from the outline, in every scan; the guard keeps all else farther off
_SPARE = 0.01  # metres, since a laser sees only one side of it
_FEWEST_ECHOES = 2  # one may be a beam that straddles an edge
_GONE_SECONDS = 2.0  # without an echo; longer keeps the outline needlessly large, and shorter makes it flicker
_MOST_SPOTS = 200  # bounds the work for one scan


@dataclass
class _Candidates:
    """One laser's echoes near the outline at one moment, and how often each has been there since."""

    spots: Array
    scan: Scan
    pose: Pose
    hits: Array
    counted_at: Pose
    scans: int = 0


class Overhangs:
    def __init__(self, body: Body) -> None:
        self._bare_body = self.body = body
        self._spots, self._seen_at = np.empty((0, 2)), np.empty(0)
        self._candidates: dict[str, _Candidates] = {}
        self._near: dict[str, Array] = {}
        self._is_on_map = False

    @property
    def events(self) -> set[Event]:
        return set() if self.body is self._bare_body else {Event.OVERHANG}

    @property
    def has_any(self) -> bool:
        return len(self._spots) > 0

    def masked(self, readings: Sequence[Reading]) -> list[Reading]:
        return [self._masked(reading) if isinstance(reading, Scan) else reading for reading in readings]

    def update(self, percept: Percept, pose: Pose | None) -> None:
        """Motion is taken from the pose where there is one, or wheels that spin against a box would carry it."""
        if self._is_on_map != (pose is not None):
            self._candidates, self._is_on_map = {}, pose is not None
        for scan, odometry in percept.scans:
            self._track_candidates(scan, pose.compose(percept.odometry.between(odometry)) if pose else odometry)
        if self.has_any and percept.new_views and (percept.t - self._seen_at.min() > _GONE_SECONDS):
            is_there = percept.t - self._seen_at <= _GONE_SECONDS
            self._keep(self._spots[is_there], self._seen_at[is_there])

    def _masked(self, scan: Scan) -> Scan:
        angles, ranges = (np.ascontiguousarray(values, np.float64) for values in (scan.angles, scan.ranges))
        beams, points = _near_echoes(self._bare_body.corners, tuple(map(float, scan.mounting)), angles, ranges)
        self._near[scan.sensor] = points
        if not (self.has_any and len(points)):
            return scan
        self._seen_at[_are_near(self._spots, points, _SAME_SPOT)] = scan.t
        is_own = _are_near(points, self._spots, _SAME_SPOT)
        self._near[scan.sensor] = points[~is_own]
        kept = np.ones(len(ranges), bool)
        for neighbour in (-1, 0, 1):  # a beam that straddles its edge reports a range in between
            kept[np.clip(beams[is_own] + neighbour, 0, len(ranges) - 1)] = False
        extras = {name: values[kept] for name in ("intensities", "ages") if (values := getattr(scan, name)) is not None}
        return replace(scan, angles=angles[kept], ranges=ranges[kept], **extras)

    def _track_candidates(self, scan: Scan, pose: Pose) -> None:
        near, candidates = self._near.get(scan.sensor, self._spots[:0]), self._candidates.pop(scan.sensor, None)
        if least_gap(self._bare_body.corners, near, FARTHEST) > _ATTACHED:
            return
        if candidates:
            if not pose.is_near(candidates.counted_at, _MOVED, _MOVED):
                candidates.hits += _are_near(candidates.spots, near, _SAME_SPOT)
                candidates.scans, candidates.counted_at = candidates.scans + 1, pose
            step = candidates.pose.between(pose)
            spots = candidates.spots[candidates.hits >= _STEADY_SHARE * candidates.scans]
            spots = spots[_are_near(spots, near, _SAME_SPOT)]
            if (
                len(spots)
                and candidates.scans >= _FEWEST_SCANS
                and np.hypot(*(step.transform(spots) - spots).T).min() >= _TRAVEL
            ):
                self._confirm(spots, near, candidates.scan, scan, step)
            elif len(spots):
                self._candidates[scan.sensor] = candidates
        if scan.sensor not in self._candidates:
            self._candidates[scan.sensor] = _Candidates(near, scan, pose, np.zeros(len(near)), pose)

    def _confirm(self, then: Array, near: Array, earlier: Scan, scan: Scan, step: Pose) -> None:
        """`then` are the earlier echoes that have kept their place, and `near` all that are near the outline now."""
        now = near[_are_near(near, then, _SAME_SPOT)]
        has_come, has_left = _are_free(step.transform(now), earlier), _are_free(step.inverse().transform(then), scan)
        carried = np.vstack([now[has_come], then[has_left]])
        if len(carried) >= _FEWEST_ECHOES:
            new = now[_are_near(now, carried, _SAME_THING)]
            self._keep(np.vstack([self._spots, new]), np.r_[self._seen_at, np.full(len(new), scan.t)])

    def _keep(self, spots: Array, seen_at: Array) -> None:
        self._spots, self._seen_at = spots[-_MOST_SPOTS:], seen_at[-_MOST_SPOTS:]
        self.body = _grown(self._bare_body, self._spots)


def _are_free(points: Array, scan: Scan) -> Array:
    """A beam without an echo counts as having passed, or no toe would be known before a black wall."""
    view = View.of(replace(scan, ranges=np.where(scan.has_reading, scan.ranges, np.inf)), Pose())
    return were_empty(points, view.beams) & ~_are_near(points, view.points, _TRAVEL / 2)


def _grown(body: Body, spots: Array) -> Body:
    """The whole side moves out, since a laser that looks along it cannot tell how long the overhang is."""
    shape = shapely.Polygon(body.outline)
    ends = shapely.get_coordinates(shapely.shortest_line(shape, shapely.points(spots))).reshape(-1, 2, 2)
    offsets = ends[:, 1] - ends[:, 0]
    low, high = offsets.min(axis=0, initial=0), offsets.max(axis=0, initial=0)
    low, high = (np.round(side + np.sign(side) * _SPARE, 3) * (np.abs(side) > _SPARE / 2) for side in (low, high))
    if not (low.any() or high.any()):
        return body
    shifts = np.array([(x, y) for x in (low[0], high[0]) for y in (low[1], high[1])])
    edges = np.stack([body.corners, np.roll(body.corners, 1, axis=0)], axis=1)
    swept = shapely.convex_hull(shapely.multipoints((edges[:, :, None] + shifts).reshape(len(edges), -1, 2)))
    ring = shapely.union_all([shape, *swept]).simplify(1e-4).exterior
    return Body.of(tuple(map(tuple, shapely.get_coordinates(ring)[:-1].tolist())))


@kernel
def _near_echoes(corners: Array, mounting: tuple[float, ...], angles: Array, ranges: Array) -> tuple[Array, Array]:
    """The numbers of the beams that end near the outline, and their ends in the chair's frame."""
    beams, points, count = np.empty(len(ranges), np.int64), np.empty((len(ranges), 2)), 0
    longest = np.hypot(corners[:, 0] - mounting[0], corners[:, 1] - mounting[1]).max() + FARTHEST
    for beam in range(len(ranges)):
        if 0 < ranges[beam] < longest:
            beams[count], heading = beam, mounting[2] + angles[beam]
            points[count, 0] = mounting[0] + ranges[beam] * np.cos(heading)
            points[count, 1] = mounting[1] + ranges[beam] * np.sin(heading)
            count += signed_distance(corners, points[count, 0], points[count, 1]) < FARTHEST
    return beams[:count], points[:count]


@kernel
def _are_near(points: Array, others: Array, metres: float) -> Array:
    near = np.zeros(len(points), np.bool_)
    for point in range(len(points)):
        for other in range(len(others)):
            if (points[point, 0] - others[other, 0]) ** 2 + (points[point, 1] - others[other, 1]) ** 2 < metres**2:
                near[point] = True
                break
    return near
