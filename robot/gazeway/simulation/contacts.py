"""Judges each cycle of a simulated ride: how close the chair came to things, who caused any contact, and jolts."""

import math
from typing import NamedTuple

from gazeway.control.velocity_smoother import braked
from gazeway.geometry import Pose, Twist
from gazeway.profile.chair import CYCLE, Chair
from gazeway.simulation.people import PersonBody
from gazeway.simulation.world import World

_CLOSING_SPEED = 0.05  # m/s; a chair that closes a gap more slowly only leans on someone
_JOLT_DECELERATION = 0.9  # m/s2; just under the firm braking of Stop, and over twice that of normal driving
_JOLT_SPEED = 0.1  # m/s; a stop from less is over within two cycles
_WALKING_SPEED = 0.1  # m/s


class Collision(NamedTuple):
    chair: Pose
    speed: float  # at which the chair's own motion was closing the gap
    person: tuple[float, ...]  # ahead of the axle, and to its left
    was_walking: bool


class Contacts:
    def __init__(self, chair: Chair, world: World) -> None:
        self._world, self._deceleration = world, chair.limits.emergency_deceleration
        self._command, self._is_braking, self._is_jolting = Twist(), True, False
        self._touching: set[PersonBody] = set()
        self._walking: set[PersonBody] = set()  # a cycle ago: a bump stops them before it is observed
        self.least_gap = math.inf  # to walls and objects
        self.first_hit: Collision | None = None
        self.walked_into = 0  # touches that began while the chair itself was not closing the gap
        self.full_brakings = 0
        self.jolts = 0

    @property
    def hit_someone(self) -> bool:
        return self.first_hit is not None

    def observe(self) -> None:
        """A touch is judged for as long as it lasts, so the chair may not push on against someone who leans on it."""
        world = self._world
        self.least_gap = world.gap(self.least_gap)
        touching = [person for person in world.people if world.gap_to_person(person.position) <= 0]
        for person in touching:
            closing_speed = world.closing_speed(person.position)
            if closing_speed <= _CLOSING_SPEED:
                self.walked_into += person not in self._touching
            elif not self.first_hit:
                side = world.chair_pose.between(Pose(person.position.real, person.position.imag))
                self.first_hit = Collision(world.chair_pose, closing_speed, side[:2], person in self._walking)
        self._touching = set(touching)
        self._walking = {person for person in world.people if person.speed > _WALKING_SPEED}

    def note(self, command: Twist) -> None:
        last = self._command
        is_braking = command == braked(last, self._deceleration)
        self.full_brakings += is_braking and not self._is_braking and command != Twist()
        is_hard = math.copysign(1, last.speed) * (last.speed - command.speed) > _JOLT_DECELERATION * CYCLE
        is_jolting = is_hard and abs(last.speed) > _JOLT_SPEED
        self.jolts += is_jolting and not self._is_jolting
        self._command, self._is_braking, self._is_jolting = command, is_braking, is_jolting
