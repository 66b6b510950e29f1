"""Judges each cycle of a simulated ride: how close the chair came to things, and who caused any contact."""

import math
from typing import NamedTuple

from gazeway.chair import Chair
from gazeway.control.ramp import braked
from gazeway.geometry import Pose, Twist
from gazeway.simulation.people import SimulatedPerson
from gazeway.simulation.world import World

_CREEP_PER_CYCLE = 0.0005


class Hit(NamedTuple):
    chair: Pose
    speed: float
    person: tuple[float, ...]  # ahead of the axle, and to its left
    was_walking: bool


class Contacts:
    def __init__(self, chair: Chair, world: World) -> None:
        self._world, self._deceleration = world, chair.limits.emergency_deceleration
        self._pose: Pose = world.chair_pose
        self._command, self._is_braking = Twist(), True
        self._touching: set[SimulatedPerson] = set()
        self._walking: set[SimulatedPerson] = set()  # a cycle ago: a bump stops them before it is observed
        self.least_gap = math.inf  # to walls and objects
        self.first_hit: Hit | None = None
        self.walked_into = 0  # times that someone walked into a chair that was still or already braking in full
        self.full_brakings = 0

    @property
    def hit_someone(self) -> bool:
        return self.first_hit is not None

    def observe(self) -> None:
        world = self._world
        self.least_gap = min(self.least_gap, world.gap())
        is_still, self._pose = (
            world.chair_pose.is_near(self._pose, _CREEP_PER_CYCLE, 2 * _CREEP_PER_CYCLE),
            world.chair_pose,
        )
        touching = {person for person in world.people if world.gap_to_person(person.position) <= 0}
        for person in touching:
            is_new = person not in self._touching
            is_innocent = bool(
                is_still or (self._is_braking and (person.speed > 0.1 or person in self._walking or not is_new))
            )
            if not (is_innocent or self.first_hit):
                side = self._pose.step_to(Pose(person.position.real, person.position.imag))
                self.first_hit = Hit(self._pose, self._command.speed, side[:2], person in self._walking)
            self.walked_into += is_new and is_innocent
        self._touching, self._walking = touching, {person for person in world.people if person.speed > 0.1}

    def note(self, command: Twist) -> None:
        is_braking = command == braked(self._command, self._deceleration)
        self.full_brakings += is_braking and not self._is_braking and command != Twist()
        self._command, self._is_braking = command, is_braking
