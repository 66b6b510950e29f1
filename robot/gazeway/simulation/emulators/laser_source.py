"""The ranges for an emulated laser, with motion distortion and with echoes from the chair's own body."""

from collections import deque
from collections.abc import Sequence

import numpy as np
import shapely

from gazeway.geometry import Array, Pose
from gazeway.perception.odometry import pose_at
from gazeway.profile.sensors import Laser
from gazeway.simulation.sensors.laser import noisy
from gazeway.simulation.sensors.optics import fan_of
from gazeway.simulation.shapes import shorten
from gazeway.simulation.simulator import Simulator

_SAME_MOMENT = 0.005  # seconds; beams within this are cast from one pose
_BODY_INSET = 0.06  # metres from the outline to the body that the laser can hit


class LaserSource:
    def __init__(
        self, laser: Laser, outline: Sequence[tuple[float, float]], simulator: Simulator, random: np.random.Generator
    ) -> None:
        self.laser, self._simulator, self._random = laser, simulator, random
        body = shapely.Polygon(outline).buffer(-_BODY_INSET, join_style="mitre")
        rim = shapely.get_coordinates(body)
        self._body = np.empty((0, 4)) if body.contains(shapely.Point(laser.x, laser.y)) else np.c_[rim[:-1], rim[1:]]
        self._track: deque[tuple[float, Pose]] = deque(maxlen=30)

    def follow(self) -> None:
        self._track.append((self._simulator.now, self._simulator.pose))

    def measure(self, angles: Array, times: Array, reach: float) -> tuple[Array, Array]:
        """Ranges (NaN without an echo) and shares of a reflector's glare, for the laser's own angles."""
        laser, simulator, angles = self.laser, self._simulator, -angles if self.laser.upside_down else angles
        ranges, shares = np.empty(len(angles)), np.empty(len(angles))
        for part in np.array_split(np.arange(len(angles)), min(int(np.ptp(times) / _SAME_MOMENT) + 1, len(angles))):
            pose = pose_at(self._track, float(times[part].mean())).compose(laser.mounting)
            fan = fan_of(angles[part], np.zeros(len(part)))
            some = simulator.world.echoes(laser.mounting, pose, pose, fan, reach, self._random)
            shares[part] = (
                simulator.reflectors.shine(pose, angles[part], some, reach, self._random, pose)
                if laser.reflector_intensity
                else 0.1
            )
            ranges[part] = some
        shorten(ranges, laser.x, laser.y, angles + laser.theta, self._body, np.empty((0, 3)), reach)
        ranges = noisy(ranges, laser, self._random)
        return np.where(np.isfinite(ranges) & (ranges > 0), ranges, np.nan), np.clip(shares, 0, 1)
