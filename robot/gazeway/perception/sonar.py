"""A sonar hears the nearest thing anywhere in its cone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.perception.readings import Scan, SonarPing
from gazeway.perception.view import View

CONE = 6  # a ping's row is that of a beam along its axis, with this column more
SONAR_NOISE = 0.012  # m: 1 cm of noise, and steps of 1 cm, as the simulated sonar has
SONAR_NOISE_PER_METRE = 0.005  # likewise
_FAN = np.linspace(-0.5, 0.5, 9)  # of the cone: the points of an arc, some 6 cm apart at a metre


@dataclass(frozen=True, eq=False)
class SonarEcho:
    """A ping, and where the wheels were at the time."""

    ping: SonarPing
    odometry: Pose

    @cached_property
    def arc(self) -> View:
        """As if the whole cone were filled at the measured range, which is all that is safe to assume."""
        ping = self.ping
        ranges = np.full(len(_FAN), ping.range)
        scan = Scan(ping.t, f"sonar {ping.sonar}", ping.mounting, _FAN * ping.cone, ranges, ping.max_range)
        return View.of(scan, self.odometry)


def ping_rows(echoes: Sequence[SonarEcho], odometry: Pose) -> Array:
    """In the frame of the chair at `odometry`."""
    rows = np.empty((len(echoes), 7))
    for row, echo in zip(rows, echoes, strict=True):
        ping, (x, y, theta) = echo.ping, odometry.between(echo.odometry).compose(echo.ping.mounting)
        measured = ping.range if ping.range < ping.max_range else np.inf
        row[:] = x, y, np.cos(theta), np.sin(theta), measured, ping.max_range, ping.cone
    return rows
