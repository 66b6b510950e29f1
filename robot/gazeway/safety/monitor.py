"""Watches the sensors and the pose, and names what is wrong."""

import math

from gazeway.chair import Chair
from gazeway.events import Event
from gazeway.perception.percept import Percept
from gazeway.perception.readings import Odometry, Scan

_LONGEST_SILENCE = 0.3


class Monitor:
    def __init__(self, chair: Chair) -> None:
        self._heard_laser = {laser.name: -math.inf for laser in chair.lasers}
        self._heard_wheels = -math.inf

    def check(self, percept: Percept) -> set[Event]:
        for reading in percept.readings:
            if isinstance(reading, Scan):
                self._heard_laser[reading.sensor] = percept.t
            elif isinstance(reading, Odometry):
                self._heard_wheels = percept.t
        happening = {
            Event.LASER_SILENT: percept.t - min(self._heard_laser.values()) >= _LONGEST_SILENCE,
            Event.ODOMETRY_SILENT: percept.t - self._heard_wheels >= _LONGEST_SILENCE,
        }
        return {event for event, holds in happening.items() if holds}
