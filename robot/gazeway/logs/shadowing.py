"""Shadow mode: runs perception, the localizer and the health monitor over a log, as if its motion were commanded."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gazeway.events import Consequence, Event, gravest_first
from gazeway.geometry import Pose
from gazeway.logs.playback import Playback
from gazeway.logs.recording import LASER_NAME, MISSED_READINGS, LoggedScan
from gazeway.methods import make_learning_localizer, matches_scans, sensors_needed
from gazeway.perception.percept import Perception
from gazeway.profile.chair import Chair
from gazeway.profile.sensors import Laser
from gazeway.safety.health_monitor import LONGEST_SILENCE, HealthMonitor
from gazeway.world.floor_plan import FloorPlan

_EPISODE_ENDS_AFTER = 2.0  # seconds without any fault; a failed wheel is proved anew in less


class ShadowFault(NamedTuple):
    t: float  # the log's
    metres: float  # driven until then
    event: Event


class ShadowRun:
    def __init__(self, plan: FloorPlan, chair: Chair, start: Pose | None = None, seed: int = 0) -> None:
        self._chair, self._perception = chair, Perception(chair.odometry)
        self._localizer = make_learning_localizer(plan, chair, start, seed)
        self.has_found_itself = start is not None
        self.metres = self.metres_lost = self.metres_in_doubt = 0.0

    def faults(self, sweeps: Iterable[LoggedScan]) -> Iterator[ShadowFault]:
        """Each fault that would have ended a trip, once for each episode."""
        playback = Playback(sweeps)
        longest_silence = max(LONGEST_SILENCE, MISSED_READINGS * playback.period)
        monitor = self._monitor_for(longest_silence)
        episode: set[Event] = set()
        last_fault_at = -math.inf
        for now, log_time, readings, twist, metres in playback.cycles():
            percept = self._perception.update(readings, now, twist)
            estimate = self._localizer.update(percept)
            events = monitor.check(percept, estimate, twist)

            self.metres_lost += (metres - self.metres) * (not estimate.localized)
            self.metres_in_doubt += (metres - self.metres) * (Event.WHEELS_DOUBTFUL in events)
            self.metres, self.has_found_itself = metres, self.has_found_itself or estimate.localized

            is_warming_up = now < longest_silence  # a sensor that has not been heard yet is not overdue
            faults = {event for event in events if event.consequence >= Consequence.STOP_GENTLY and not is_warming_up}
            if self.has_found_itself and not estimate.localized:
                faults.add(Event.POSE_LOST)
            if now - last_fault_at > _EPISODE_ENDS_AFTER:
                episode.clear()
            yield from (ShadowFault(log_time, metres, event) for event in gravest_first(faults - episode))
            if faults:
                episode, last_fault_at = episode | faults, now

    def _monitor_for(self, longest_silence: float) -> HealthMonitor:
        """It watches the log's sensors, at the log's rate, in place of the profile's."""
        chair, needed = self._chair, sensors_needed(self._chair)
        lasers = () if "camera" in needed else (Laser(name=LASER_NAME, x=0, y=0),)
        return HealthMonitor(
            chair.model_copy(update={"lasers": lasers, "sonars": ()}),
            relied_on=needed,
            matches_scans=matches_scans(chair),
            longest_silence=longest_silence,
        )
