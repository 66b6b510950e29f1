"""A simulated chair in a simulated world, stepped one control cycle at a time."""

import numpy as np

from gazeway.chair import CYCLE, Chair
from gazeway.devices.protocols import Drive, Sensor
from gazeway.geometry import Pose
from gazeway.perception.readings import Reading
from gazeway.simulation.drive import SimulatedDrive
from gazeway.simulation.laser import SimulatedLaser
from gazeway.simulation.world import World
from gazeway.world.floor_plan import FloorPlan

_PHYSICS_STEPS = 2


class Simulator:
    def __init__(self, plan: FloorPlan, chair: Chair, start: Pose, *, seed: int = 0) -> None:
        """`plan` is the true world, which need not be the navigator's map."""
        wheels_random, *laser_randoms = np.random.default_rng(seed).spawn(1 + len(chair.lasers))
        self.world = World(plan.grid, chair.corners, Pose(*map(float, start)))
        self._wheels = SimulatedDrive(chair.drive.track_width, wheels_random)
        self.drive: Drive = self._wheels
        self._sensors: list[Sensor] = [
            self._wheels,
            *(
                SimulatedLaser(laser, self.world, random)
                for laser, random in zip(chair.lasers, laser_randoms, strict=True)
            ),
        ]
        self._cycles = 0

    @property
    def now(self) -> float:
        return self._cycles * CYCLE

    @property
    def pose(self) -> Pose:
        return self.world.chair_pose

    def read(self) -> list[Reading]:
        return [reading for sensor in self._sensors for reading in sensor.read(self.now)]

    def advance(self) -> None:
        seconds = CYCLE / _PHYSICS_STEPS
        for step in range(_PHYSICS_STEPS):
            self.world.chair_pose = self.pose.driven(self._wheels.roll(self.now + step * seconds, seconds), seconds)
        self._cycles += 1
