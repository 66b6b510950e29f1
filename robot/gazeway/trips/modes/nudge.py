"""A small step or turn on the rider's word, without a route."""

import math

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Pose, Twist
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.safety.situation import Situation
from gazeway.trips.modes.mode import Step

LONGEST_METRES = 0.5  # docs/api.md promises this to clients
LONGEST_RADIANS = math.pi / 4  # likewise
_SPEED = 0.08  # m/s, a creep, since a nudge often ends close to a table or a bed
_TURN_RATE = 0.2  # rad/s, a third of the default chair's limit
_RUN_OUT_SECONDS = 0.42  # at that speed, for the drive's delay and a gentle stop
_STEPS = 40  # poses that are checked, about a centimetre apart on the longest nudge


class NudgeMode:
    def __init__(self, room: ManoeuvreRoom) -> None:
        self._room = room
        self._twist, self._seconds, self._from = Twist(), 0.0, Pose()

    def begin(self, step: Pose, situation: Situation) -> bool:
        """Takes as much of the step as there is room for. Returns whether that is any."""
        pose = situation.estimate.pose
        seconds = max(abs(step.x) / _SPEED, abs(step.theta) / _TURN_RATE, 1e-6)
        self._twist, self._from = Twist(step.x / seconds, step.theta / seconds), situation.percept.odometry
        poses = np.array([pose.integrate(self._twist, t) for t in np.linspace(0, seconds, _STEPS + 1)])
        self._seconds = seconds * (self._room.count_clear(poses, situation) - 1) / _STEPS
        return bool(self._seconds > _RUN_OUT_SECONDS / 2)

    def step(self, situation: Situation, objection: Event | None) -> Step:
        if objection:
            return Step(outcome=Event.NO_ROOM_TO_NUDGE)
        done, (speed, turn_rate) = self._from.between(situation.percept.odometry), self._twist
        seconds_done = (done.x * speed + done.theta * turn_rate) / (speed**2 + turn_rate**2)
        share_of_speed = min(1.0, math.hypot(*situation.commanded) / math.hypot(speed, turn_rate))
        is_done = seconds_done + _RUN_OUT_SECONDS * share_of_speed >= self._seconds
        return Step(outcome=Event.NUDGED) if is_done else Step(self._twist)
