"""A simulated chair in a simulated world, stepped one control cycle at a time."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gazeway.devices.protocols import Drive, SensorDriver
from gazeway.devices.voltage_drive import VoltageDrive
from gazeway.geometry import Array, Pose, Twist, wrap
from gazeway.perception.readings import Reading
from gazeway.profile.chair import CYCLE, Chair
from gazeway.simulation.drive import SimulatedDrive
from gazeway.simulation.faults import FaultSchedule
from gazeway.simulation.kicks import KickSchedule
from gazeway.simulation.materials import materials_of
from gazeway.simulation.motors import SimulatedMotors
from gazeway.simulation.scenario import Object, Scenario
from gazeway.simulation.sensors.camera import SimulatedCamera
from gazeway.simulation.sensors.gyro import SimulatedGyro
from gazeway.simulation.sensors.laser import SimulatedLaser
from gazeway.simulation.sensors.reflectors import SimulatedReflectors
from gazeway.simulation.sensors.sonar import SimulatedSonar
from gazeway.simulation.sensors.wifi import SimulatedWifi
from gazeway.simulation.undercarriage import Undercarriage
from gazeway.simulation.world import World
from gazeway.world.floor_plan import FloorPlan

_PHYSICS_STEPS = 2


class Truth(NamedTuple):
    """The ground truth, for display. The navigator never gets it."""

    pose: Pose
    objects: list[Array]
    people: list[complex]
    faults: list[str]
    additions: int  # all that scenarios have added and that has not yet ended


class Simulator:
    def __init__(self, plan: FloorPlan, chair: Chair, start: Pose, *, seed: int = 0, tick: float = CYCLE) -> None:
        """`plan` is the true world, which need not be the navigator's map."""
        randoms = np.random.default_rng(seed)

        def random() -> np.random.Generator:
            return randoms.spawn(1)[0]

        self.world = World(plan.grid, chair.corners, Pose(*map(float, start)), materials_of(plan))
        self.faults = FaultSchedule(chair.lasers[0].name if chair.lasers else "")
        self.wheels: SimulatedDrive | SimulatedMotors
        self.drive: Drive
        if chair.drive.motor:
            self.wheels = SimulatedMotors(chair.drive, random(), self.faults)
            self.drive = VoltageDrive(self.wheels, chair.drive)
        else:
            self.wheels = self.drive = SimulatedDrive(chair.drive, random(), self.faults)
        self.reflectors = SimulatedReflectors(plan.reflectors, randoms)
        self._sensors: list[SensorDriver] = list(self._sensors_of(chair, plan, random))
        self._undercarriage, self._kicks = Undercarriage(chair), KickSchedule()
        self._kidnaps: list[tuple[float, Pose]] = []
        self._cycles, self._tick = 0, tick

    @property
    def now(self) -> float:
        return self._cycles * self._tick

    @property
    def pose(self) -> Pose:
        return self.world.chair_pose

    @property
    def truth(self) -> Truth:
        world = self.world
        additions = world.additions + len(self.faults) + len(self._kidnaps) + len(self._kicks)
        return Truth(
            self.pose, world.outlines, [person.position for person in world.people], [*self.faults.kinds], additions
        )

    def play(self, scenario: Scenario) -> None:
        """Adds to whatever is playing; its times count from now."""
        doors = [
            Object(box=door.box, surface=door.surface, appears=door.closes, vanishes=door.opens)
            for door in scenario.doors
        ]
        self.world.add([*scenario.objects, *doors], scenario.people, self.now)
        self.world.lay(scenario.sills, scenario.rugs)
        self.world.attach(scenario.overhangs, scenario.companions, self.now)
        for kick in scenario.kicks:
            self._kicks.add(kick, self.now)
        for fault in scenario.faults:
            self.faults.add(fault, self.now)
        self._kidnaps += [
            (self.now + kidnap.time, Pose(*kidnap.to[:2], wrap(kidnap.to[2]))) for kidnap in scenario.kidnaps
        ]
        self._kidnaps.sort()
        self._advance_scenario(0.0)

    def clear(self) -> None:
        self.world.clear()
        self.faults.clear()
        self._kidnaps.clear()
        self._kicks.clear()

    def send(self, command: Twist) -> None:
        self.drive.send(command, self.now)

    def read(self) -> list[Reading]:
        return [*self.drive.read(self.now), *self.sense()]

    def sense(self) -> list[Reading]:
        """With every sensor but the drive."""
        return [reading for sensor in self._sensors for reading in sensor.read(self.now)]

    def advance(self) -> None:
        world, seconds = self.world, self._tick / _PHYSICS_STEPS
        loads, world.tilt = self._undercarriage.roll(world.floor, world.chair_pose, world.twist, self._tick)
        kick = self._kicks.turn_rate(self.now, self._tick) if self._kicks else 0.0
        for step in range(_PHYSICS_STEPS):
            twist = self.wheels.roll(self.now + step * seconds, seconds, loads)
            world.move_chair(Twist(twist.speed, twist.turn_rate + kick) if kick else twist, seconds)
        self._cycles += 1
        self._advance_scenario(self._tick)

    def _sensors_of(
        self, chair: Chair, plan: FloorPlan, random: Callable[[], np.random.Generator]
    ) -> Iterator[SensorDriver]:
        world, faults, reflectors = self.world, self.faults, self.reflectors
        for laser in chair.lasers:
            yield SimulatedLaser(laser, reflectors, world, random(), faults)
        for number, sonar in enumerate(chair.sonars):
            yield SimulatedSonar(sonar, number, world, random(), faults)
        if chair.gyro:
            yield SimulatedGyro(chair.gyro, world, random(), faults)
        if chair.camera:
            yield SimulatedCamera(chair.camera, plan.signs, world, random(), faults)
        if chair.wifi and plan.signals:
            yield SimulatedWifi(chair.wifi, plan.signals, world, random())

    def _advance_scenario(self, seconds: float) -> None:
        while self._kidnaps and self._kidnaps[0][0] <= self.now + 1e-9:
            self.world.chair_pose = self._kidnaps.pop(0)[1]
        self.faults.advance(self.now)
        self.world.advance(self.now, seconds)
