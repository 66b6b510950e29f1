"""A colour and depth camera. Walls and people reach from floor to ceiling, and signs hang a little above the lens."""

import math
from collections.abc import Sequence

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.readings import CameraFrame, Reading
from gazeway.profile.chair import CYCLE
from gazeway.profile.sensors import Camera
from gazeway.simulation.faults import FaultSchedule
from gazeway.simulation.world import World
from gazeway.world.floor_plan import Sign
from gazeway.world.lettering import SIDE, sign_picture

_HEIGHT = 1.2  # metres, of the lens above the floor
_SIGN_ABOVE_LENS = 0.3  # metres
_NEAREST = 0.5  # metres, of the depth picture
_FARTHEST = 6.0  # metres, of the depth picture
_DEPTH_NOISE_PER_SQUARE_METRE = 0.0025  # metres; depth noise grows with the square of the distance
_SWAY = math.radians(0.3)  # the standard deviation of the camera's heading
_GRAIN = 24  # grey levels of pixel noise
_TEXTURE = 128  # pixels along a sign's side
_LATENCY = 2 * CYCLE


class SimulatedCamera:
    def __init__(
        self, camera: Camera, signs: Sequence[Sign], world: World, random: np.random.Generator, faults: FaultSchedule
    ) -> None:
        self._camera, self._signs, self._world, self._random, self._faults = camera, signs, world, random, faults
        self._left = ((camera.width - 1) / 2 - np.arange(camera.width)) / camera.focal_length  # for each metre ahead
        self._up = ((camera.height - 1) / 2 - np.arange(camera.height)) / camera.focal_length
        self._grain = random.integers(0, _GRAIN, (camera.height + 16, camera.width, 3), np.uint8)
        self._due = 0.0
        self._in_transit: list[Reading] = []

    def read(self, now: float) -> list[Reading]:
        arrived = [picture for picture in self._in_transit if now >= picture.t + _LATENCY - 1e-6]
        self._in_transit = self._in_transit[len(arrived) :]
        if now >= self._due - 1e-6:
            self._due = max(self._due, now - CYCLE / 2) + 1 / self._camera.rate
            self._in_transit.append(self.picture(now))
        return [] if self._faults.has("camera_silent") else arrived

    def picture(self, now: float) -> CameraFrame:
        camera, random = self._camera, self._random
        lens = self._world.chair_pose.compose(camera.mounting).compose(Pose(theta=_SWAY * random.standard_normal()))
        walls = self._world.ranges(lens, np.arctan(self._left), 50.0) / np.hypot(1, self._left)
        floor = _HEIGHT / np.maximum(np.abs(self._up), 1e-6)
        depth = np.minimum(self._measured(floor)[:, None], self._measured(walls))
        depth[depth > _FARTHEST] = 0
        light, shift = random.uniform(0.6, 1.0), random.integers(16)
        shades = (light * (210 - 8 * np.minimum(walls, 12))[:, None] * (1, 0.97, 0.9)).astype(np.uint8)
        colour = self._grain[shift:][: camera.height] + shades
        for sign in sorted(self._signs, key=lambda sign: -math.dist((sign.x, sign.y), lens[:2])):
            self._paint(colour, depth, walls, lens.between(Pose(sign.x, sign.y, sign.theta)), sign.letter, light)
        depth[:, walls < _NEAREST] = 0
        return CameraFrame(now, camera.mounting, colour, depth, camera.focal_length, (camera.width - 1) / 2)

    def _measured(self, depths: Array, error: float = 0.0) -> Array:
        errors = error + 0.5 * self._random.standard_normal(len(depths))
        return (depths + _DEPTH_NOISE_PER_SQUARE_METRE * np.minimum(depths, 10) ** 2 * errors).astype(np.float32)

    def _paint(self, colour: Array, depth: Array, walls: Array, sign: Pose, letter: str, light: float) -> None:
        """`sign` is as seen from the lens."""
        cos, sin = math.cos(sign.theta), math.sin(sign.theta)
        towards = sign.x * cos + sign.y * sin
        if not 0 < sign.x < 2 * _FARTHEST or towards >= 0:
            return
        ahead = towards / np.minimum(cos + sin * self._left, -1e-9)
        across = ((ahead * self._left - sign.y) * cos - (ahead - sign.x) * sin) / SIDE + 0.5
        columns = np.flatnonzero((across >= 0) & (across < 1) & (ahead < walls + 0.08))
        down = (_SIGN_ABOVE_LENS - self._up[:, None] * ahead[columns]) / SIDE + 0.5
        rows, chosen = np.nonzero((down >= 0) & (down < 1))
        texture, at = np.asarray(sign_picture(letter, _TEXTURE)), columns[chosen]
        painted = texture[(down[rows, chosen] * _TEXTURE).astype(int), (across[at] * _TEXTURE).astype(int)]
        colour[rows, at] = (0.9 * light * painted).astype(np.uint8) + self._grain[rows, at]
        measured = self._measured(ahead[columns], self._random.standard_normal())
        depth[rows, at] = np.where((measured > _NEAREST) & (measured < _FARTHEST), measured, 0)[chosen]
