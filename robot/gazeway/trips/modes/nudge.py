"""A small step or turn on the rider's word, without a route."""

import math

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Pose, Twist
from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import clearances, footprint_of
from gazeway.planning.outline_planner import MARGIN
from gazeway.profile.chair import Chair
from gazeway.safety.obstacle_gaps import gaps_along
from gazeway.safety.situation import Situation
from gazeway.world.grid import Grid

LONGEST_METRES, LONGEST_RADIANS = 0.5, math.pi / 4
_SPEED, _TURN_RATE = 0.08, 0.2
_RUN_OUT_SECONDS = 0.42  # at that speed, for the drive's delay and a gentle stop
_STEPS = 40


class Nudger:
    def __init__(self, chair: Chair, grid: Grid) -> None:
        self._field = costmap_of(grid, footprint_of(chair.outline).radius).fine
        self._twist, self._seconds, self._from = Twist(), 0.0, Pose()

    def begin(self, step: Pose, situation: Situation) -> bool:
        """Takes as much of the step as there is room for. Returns whether that is any."""
        pose = situation.estimate.pose
        seconds = max(abs(step.x) / _SPEED, abs(step.theta) / _TURN_RATE, 1e-6)
        self._twist, self._from = Twist(step.x / seconds, step.theta / seconds), situation.percept.odometry
        poses = np.array([pose.integrate(self._twist, t) for t in np.linspace(0, seconds, _STEPS + 1)])
        to_things = gaps_along(situation.body, poses, situation.obstacles).metres
        has_room = [
            gaps >= min(MARGIN + 0.01, gaps[0] - 0.003)
            for gaps in (clearances(self._field, footprint_of(situation.body.outline), poses), to_things)
        ]
        self._seconds = seconds * (np.logical_and(*has_room).cumprod().sum() - 1) / _STEPS
        return bool(self._seconds > _RUN_OUT_SECONDS / 2)

    def steer(self, situation: Situation, objection: Event | None) -> Twist | Event:
        """The wish, or how it ended."""
        if objection:
            return Event.NO_ROOM_TO_NUDGE
        done, (speed, turn_rate) = self._from.between(situation.percept.odometry), self._twist
        seconds_done = (done.x * speed + done.theta * turn_rate) / (speed**2 + turn_rate**2)
        share_of_speed = min(1.0, math.hypot(*situation.commanded) / math.hypot(speed, turn_rate))
        return self._twist if seconds_done + _RUN_OUT_SECONDS * share_of_speed < self._seconds else Event.NUDGED
