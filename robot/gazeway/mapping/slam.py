"""A whole mapping drive, and the floor plan that comes of it: walls, reflectors and Wi-Fi signals."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy import sparse, spatial

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.mapping.icp import FLAT, placed
from gazeway.mapping.mapper import KeyframeOffset, Mapper
from gazeway.mapping.observation import Observation
from gazeway.mapping.occupancy import occupancy_grid_of, rays_of
from gazeway.world.floor_plan import FloorPlan, Reflector
from gazeway.world.grid import FREE
from gazeway.world.signals import MOST_ACCESS_POINTS, SILENCE, SignalMap, surveyed_signals

MOST_KEYFRAMES = 30_000  # some ten kilometres
_PAINTED_METRES, _PAINTED_RADIANS, _FIRST_PAINTED = 0.1, 0.06, 3
_SAME_REFLECTOR, _FEWEST_SIGHTINGS, _WIDEST_SCATTER = 0.08, 8, 0.06
_FEWEST_READINGS = 5


class Slam:
    def __init__(self, start: Pose | None = None) -> None:
        """Without a `start`, the map has its origin there, and is turned so that most walls run along its axes."""
        self.mapper, self._start, self._spot = Mapper(), start, KeyframeOffset(0, Pose())
        self._scans: list[tuple[KeyframeOffset, Array]] = []
        self._reflectors: list[tuple[KeyframeOffset, Array]] = []
        self._signals: list[tuple[KeyframeOffset, Mapping[str, float]]] = []
        self._frame = start or Pose()

    @property
    def pose(self) -> Pose:
        return self.pose_of(self._spot)

    @property
    def track(self) -> Array:
        return self._frame.transform(self.mapper.graph.poses[:, :2])

    def add(self, observation: Observation) -> KeyframeOffset:
        if len(self.mapper.graph) >= MOST_KEYFRAMES:
            raise GazewayError("the drive is too long for one map: the limit is about 10 km")
        self._spot = spot = self.mapper.add(observation.view)
        if len(self.mapper.graph) and self._is_new(spot):
            self._scans.append((spot, rays_of(observation.view)))
            self._reflectors += [(spot, observation.reflectors)] * bool(len(observation.reflectors))
        self._signals += [(spot, signals) for signals in observation.signals]
        return spot

    def pose_of(self, spot: KeyframeOffset) -> Pose:
        """In the frame of the last sketch or plan."""
        return self._frame.compose(self.mapper.pose_of(spot))

    def sketch(self, name: str = "", resolution: float | None = None, most_scans: int | None = None) -> FloorPlan:
        """Walls and floor."""
        if not any(len(rays) for _, rays in self._scans):
            raise GazewayError("the laser saw no walls, so there is nothing to make a map of")
        self._frame = self._start or Pose(theta=-self._direction_of_walls())
        scans = self._scans[:: -(-len(self._scans) // (most_scans or len(self._scans)))]
        grid = occupancy_grid_of([(self.pose_of(spot), rays) for spot, rays in [*scans, *self._scans[-1:]]], resolution)
        if not (grid.cells == FREE).any():
            raise GazewayError("the laser saw no floor; check that it is not covered, and that its ranges are metres")
        return FloorPlan(name, grid.cells, grid.resolution, Pose(grid.x, grid.y))

    def plan(self, name: str, resolution: float | None = None) -> FloorPlan:
        self.mapper.finish()
        walls = self.sketch(name, resolution)
        return FloorPlan(
            name, walls.cells, walls.resolution, walls.origin, reflectors=self._marks(), signals=self._signal_map()
        )

    def _is_new(self, spot: KeyframeOffset) -> bool:
        """Standing still must not outvote driving."""
        if len(self._scans) < _FIRST_PAINTED:
            return True
        return not self.pose_of(spot).is_near(self.pose_of(self._scans[-1][0]), _PAINTED_METRES, _PAINTED_RADIANS)

    def _direction_of_walls(self) -> float:
        graph = self.mapper.graph
        some = range(0, len(graph), len(graph) // 500 + 1)
        points = np.vstack([placed(graph.surfaces[index], graph.pose(index)) for index in some])
        quadrupled = (points[:, 2] + 1j * points[:, 3])[points[:, FLAT] > 0] ** 4
        counts, edges = np.histogram(np.angle(quadrupled), 24, (-np.pi, np.pi))
        commonest = np.exp(1j * (edges[counts.argmax()] + np.pi / 24))
        for _ in range(3):
            commonest = quadrupled[np.abs(np.angle(quadrupled * np.conj(commonest))) < 0.4].sum()
        return float(np.angle(commonest)) / 4

    def _marks(self) -> tuple[Reflector, ...]:
        """A reflector is seen at one spot again and again. A glint on something shiny wanders."""
        points = np.vstack([np.empty((0, 2)), *(self.pose_of(spot).transform(seen) for spot, seen in self._reflectors)])
        if not len(points):
            return ()
        squares, square_of = np.unique(np.round(points / 0.02) * 0.02, axis=0, return_inverse=True)
        tree = spatial.KDTree(squares)
        count, groups = sparse.csgraph.connected_components(tree.sparse_distance_matrix(tree, _SAME_REFLECTOR))
        detections = (points[groups[square_of.ravel()] == group] for group in range(count))
        return tuple(
            Reflector(*np.median(seen, axis=0).round(4).tolist())
            for seen in detections
            if len(seen) >= _FEWEST_SIGHTINGS and seen.std(axis=0).max() < _WIDEST_SCATTER
        )

    def _signal_map(self) -> SignalMap | None:
        heard = Counter(address for _, signals in self._signals for address in signals)
        addresses = tuple(sorted(name for name, n in heard.most_common(MOST_ACCESS_POINTS) if n >= _FEWEST_READINGS))
        if not addresses:
            return None
        dbm = np.array([[signals.get(address, SILENCE) for address in addresses] for _, signals in self._signals])
        points = np.array([self.pose_of(spot)[:2] for spot, _ in self._signals])
        return surveyed_signals(addresses, points, np.maximum(dbm, SILENCE))
