"""An attendant who drives by holding a control down. It needs no map."""

from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.profile.chair import Chair
from gazeway.safety.hold_to_run import HoldToRun
from gazeway.safety.manual_speed_limit import limit_manual_speed
from gazeway.safety.situation import Situation
from gazeway.trips.modes.mode import Step

_TOP_SPEED = 0.3  # m/s, a slow walk, since a page's control lags more than a joystick
_TOP_TURN_RATE = 0.5  # rad/s, at which the default chair's front moves about as fast


class AttendantMode:
    def __init__(self, chair: Chair, control: HoldToRun) -> None:
        self._top = Twist(min(_TOP_SPEED, chair.limits.speed), min(_TOP_TURN_RATE, chair.limits.turn_rate))
        self._control = control

    def step(self, situation: Situation, objection: Event | None) -> Step:
        ahead, left = self._control.deflection
        request = limit_manual_speed(Twist(ahead * self._top.speed, left * self._top.turn_rate), situation)
        if request is None:
            return Step(Twist(), events=(Event.HELPER_DRIVES, Event.WAY_BLOCKED))
        return Step(request, events=(Event.HELPER_DRIVES, *filter(None, [objection])))
