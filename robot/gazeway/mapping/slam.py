"""Runs SLAM over a whole mapping drive, and makes the floor plan: walls, reflectors and Wi-Fi signals."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy import sparse, spatial

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Outline, Pose
from gazeway.mapping.driven_floor import clear_driven_floor
from gazeway.mapping.glass import find_panes, mark_panes
from gazeway.mapping.icp import FLAT, transform_points
from gazeway.mapping.map_fit import fit_warnings, glass_warnings, lost_warnings
from gazeway.mapping.mapper import KeyframeOffset, Mapper
from gazeway.mapping.observation import Observation
from gazeway.mapping.occupancy import PosedScan, occupancy_grid_of
from gazeway.mapping.self_filter import SelfFilter
from gazeway.world.floor_plan import FloorPlan, Reflector
from gazeway.world.grid import FREE, Grid
from gazeway.world.signals import MOST_ACCESS_POINTS, SILENCE, SignalMap, surveyed_signals

MOST_KEYFRAMES = 30_000  # some ten kilometres
_DRAWN_METRES = 0.1  # between the scans that are drawn into the grid
_DRAWN_RADIANS = 0.06  # of turning that count as a new viewpoint too
_INITIAL_SCANS = 3  # that are drawn without motion, so that a map appears at once
_CLUSTER_DISTANCE = 0.08  # metres within which detections belong to one reflector
_MIN_DETECTIONS = 8  # of a reflector; trades missed reflectors against glints
_MAX_SCATTER = 0.06  # metres of standard deviation among a reflector's detections
_FEWEST_READINGS = 5  # of an access point, for it to enter the signal map
_CLUSTER_CELL = 0.02  # metres to which detections are rounded, which keeps the clustering quick
_DIRECTION_KEYFRAMES = 500  # at most, from which the walls' main direction is found
_DIRECTION_BINS = 24  # in the histogram of directions, which spans a quarter turn
_MEAN_SHIFT_STEPS = 3  # that refine the histogram's peak
_MEAN_SHIFT_WINDOW = 0.4  # radians of the quadrupled angle: 6 degrees of a wall's direction


class Slam:
    def __init__(self, start: Pose | None = None, outline: Outline | None = None) -> None:
        """Without a `start`, the map has its origin there, and is turned so that most walls run along its axes."""
        self._outline, self._self_filter = outline, SelfFilter(outline)
        self.mapper, self._start, self._offset = Mapper(), start, KeyframeOffset(-1, Pose())
        self._scans: list[tuple[KeyframeOffset, PosedScan]] = []
        self._reflectors: list[tuple[KeyframeOffset, Array]] = []
        self._signals: list[tuple[KeyframeOffset, Mapping[str, float]]] = []
        self._frame = start or Pose()

    @property
    def pose(self) -> Pose:
        return self.pose_of(self._offset)

    @property
    def track(self) -> Array:
        return self._frame.transform(self.mapper.graph.poses[:, :2])

    def add(self, observation: Observation) -> KeyframeOffset:
        if len(self.mapper.graph) >= MOST_KEYFRAMES:
            raise GazewayError("the drive is too long for one map: the limit is about 10 km")
        view = self._self_filter.filtered(observation.view)
        self._offset = offset = self.mapper.add(view, observation.has_odometry)
        if len(view.beams) and self._has_moved(offset):
            self._scans.append((offset, PosedScan.of(view)))
            self._reflectors += [(offset, observation.reflectors)] * bool(len(observation.reflectors))
        self._signals += [(offset, signals) for signals in observation.signals]
        return offset

    def pose_of(self, offset: KeyframeOffset) -> Pose:
        """In the frame of the last sketch or plan."""
        return self._frame.compose(self.mapper.pose_of(offset))

    def sketch(self, name: str = "", resolution: float | None = None, most_scans: int | None = None) -> FloorPlan:
        """The occupancy grid so far, without a last optimization, glass, reflectors or signals."""
        scans = self._posed_scans(most_scans)
        grid = self._grid_of(scans, resolution)
        warnings = self._fit_warnings(grid, scans)
        return FloorPlan(name, grid.cells, grid.resolution, Pose(grid.x, grid.y), warnings=warnings)

    def plan(self, name: str, resolution: float | None = None) -> FloorPlan:
        self.mapper.finish()
        scans = self._posed_scans()
        grid = self._grid_of(scans, resolution)
        warnings = self._fit_warnings(grid, scans)
        mark_panes(grid, find_panes(grid, scans), scans, self._outline)
        return FloorPlan(
            name,
            grid.cells,
            grid.resolution,
            Pose(grid.x, grid.y),
            reflectors=self._mapped_reflectors(),
            signals=self._signal_map(),
            warnings=(*warnings, *glass_warnings(grid)),
        )

    def _posed_scans(self, most_scans: int | None = None) -> list[PosedScan]:
        """Beyond `most_scans`, some keep only their pose. Those from before the body was learnt lose its echoes now."""
        if not len(self.mapper.graph) or not any(len(scan.rays) for _, scan in self._scans):
            raise GazewayError("the laser saw no walls, so there is nothing to make a map of")
        self._frame = self._start or Pose(theta=-self._direction_of_walls())
        every, scans = -(-len(self._scans) // (most_scans or len(self._scans))), []
        for index, (offset, (_, rays, silent)) in enumerate(self._scans):
            if index % every and index < len(self._scans) - 1:
                rays, silent = rays[:0], silent[:0]
            elif (is_body := self._self_filter.is_body(rays[:, 2:])).any():
                rays = rays[~is_body]
            scans.append(PosedScan(self.pose_of(offset), rays, silent))
        return [*scans, scans[-1]._replace(pose=self.pose, rays=rays[:0], silent=silent[:0])]

    def _grid_of(self, scans: list[PosedScan], resolution: float | None) -> Grid:
        grid = occupancy_grid_of(scans, resolution) if any(len(scan.rays) for scan in scans) else None
        if grid is None or not (grid.cells == FREE).any():
            raise GazewayError("the laser saw no floor; check that it is not covered, and that its ranges are metres")
        clear_driven_floor(grid, scans, self._outline)
        return grid

    def _fit_warnings(self, grid: Grid, scans: list[PosedScan]) -> tuple[str, ...]:
        return (*fit_warnings(grid, scans), *lost_warnings([self.pose_of(offset) for offset in self.mapper.lost_at]))

    def _has_moved(self, offset: KeyframeOffset) -> bool:
        """Whether the chair has moved since the last drawn scan. Scans from one spot must not outvote the rest."""
        if len(self._scans) < _INITIAL_SCANS:
            return True
        return not self.pose_of(offset).is_near(self.pose_of(self._scans[-1][0]), _DRAWN_METRES, _DRAWN_RADIANS)

    def _direction_of_walls(self) -> float:
        graph = self.mapper.graph
        some = range(0, len(graph), len(graph) // _DIRECTION_KEYFRAMES + 1)
        points = np.vstack([transform_points(graph.surfaces[index], graph.pose(index)) for index in some])
        quadrupled = (points[:, 2] + 1j * points[:, 3])[points[:, FLAT] > 0] ** 4
        counts, edges = np.histogram(np.angle(quadrupled), _DIRECTION_BINS, (-np.pi, np.pi))
        commonest = np.exp(1j * (edges[counts.argmax()] + np.pi / _DIRECTION_BINS))
        for _ in range(_MEAN_SHIFT_STEPS):
            commonest = quadrupled[np.abs(np.angle(quadrupled * np.conj(commonest))) < _MEAN_SHIFT_WINDOW].sum()
        return float(np.angle(commonest)) / 4

    def _mapped_reflectors(self) -> tuple[Reflector, ...]:
        """Clusters the detections. A reflector stays at one spot, while a glint on something shiny wanders."""
        points = np.vstack(
            [np.empty((0, 2)), *(self.pose_of(offset).transform(seen) for offset, seen in self._reflectors)]
        )
        if not len(points):
            return ()
        squares, square_of = np.unique(np.round(points / _CLUSTER_CELL) * _CLUSTER_CELL, axis=0, return_inverse=True)
        tree = spatial.KDTree(squares)
        count, groups = sparse.csgraph.connected_components(tree.sparse_distance_matrix(tree, _CLUSTER_DISTANCE))
        detections = (points[groups[square_of.ravel()] == group] for group in range(count))
        return tuple(
            Reflector(*np.median(seen, axis=0).round(4).tolist())
            for seen in detections
            if len(seen) >= _MIN_DETECTIONS and seen.std(axis=0).max() < _MAX_SCATTER
        )

    def _signal_map(self) -> SignalMap | None:
        heard = Counter(address for _, signals in self._signals for address in signals)
        addresses = tuple(sorted(name for name, n in heard.most_common(MOST_ACCESS_POINTS) if n >= _FEWEST_READINGS))
        if not addresses:
            return None
        dbm = np.array([[signals.get(address, SILENCE) for address in addresses] for _, signals in self._signals])
        points = np.array([self.pose_of(offset)[:2] for offset, _ in self._signals])
        return surveyed_signals(addresses, points, np.maximum(dbm, SILENCE))
