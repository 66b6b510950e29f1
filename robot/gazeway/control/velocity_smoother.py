"""The velocity smoother, which limits acceleration and jerk, and the arithmetic of braking."""

import math

from ruckig import ControlInterface, InputParameter, OutputParameter, Ruckig

from gazeway.geometry import Twist
from gazeway.profile.chair import CYCLE, Limits

_LEVER = 0.4  # metres from the axle's middle at which a turn's acceleration and jerk meet the limits
_TURN_JERK_FACTOR = 1.5  # allows turns more jerk than driving; trades comfort against the steering's response


class JerkLimitedRamp:
    def __init__(self, acceleration: float, jerk: float) -> None:
        self._generator, self._state, self._next = Ruckig(1, CYCLE), InputParameter(1), OutputParameter(1)
        self._state.control_interface = ControlInterface.Velocity
        self._state.max_acceleration, self._state.max_jerk = [acceleration], [jerk]
        self.reset(0.0)

    def __reduce__(self) -> tuple[object, ...]:
        """Ruckig's objects cannot be pickled, and hold nothing that lasts beyond a cycle."""
        limits = self._state.max_acceleration[0], self._state.max_jerk[0]
        return JerkLimitedRamp, limits, {"speed": self.speed, "acceleration": self.acceleration}

    def reset(self, speed: float) -> None:
        self.speed, self.acceleration = speed, 0.0

    def towards(self, target: float) -> float:
        """The speed one cycle later."""
        if abs(target - self.speed) < 1e-6 and abs(self.acceleration) < 1e-5:
            self.reset(target)
            return target
        state = self._state
        state.current_position, state.current_velocity = [0.0], [self.speed]
        state.current_acceleration, state.target_velocity = [self.acceleration], [target]
        self._generator.update(state, self._next)
        self.speed, self.acceleration = self._next.new_velocity[0], self._next.new_acceleration[0]
        return self.speed


class VelocitySmoother:
    """Keeps any requested twist within the chair's limits of speed, acceleration and jerk."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._speed = JerkLimitedRamp(limits.acceleration, limits.jerk)
        self._turn_rate = JerkLimitedRamp(limits.acceleration / _LEVER, limits.jerk / _LEVER * _TURN_JERK_FACTOR)

    def smooth(self, request: Twist, commanded: Twist) -> Twist:
        if commanded != (self._speed.speed, self._turn_rate.speed):
            self._speed.reset(commanded.speed)
            self._turn_rate.reset(commanded.turn_rate)
        limits = self._limits
        top_speed = limits.speed if request.speed > 0 else limits.reverse_speed
        request = request.scaled(
            1 / max(1.0, abs(request.speed) / top_speed, abs(request.turn_rate) / limits.turn_rate)
        )
        return Twist(self._speed.towards(request.speed), self._turn_rate.towards(request.turn_rate))


def stopping_distance(speed: float, acceleration: float, deceleration: float, jerk: float) -> float:
    """The length of a jerk-limited stop, which ramps its deceleration up, holds it, and ramps it down."""
    speed = max(speed, 0.0)
    peak = max(min(deceleration, math.sqrt(jerk * speed + acceleration**2 / 2)), -acceleration, 1e-6)
    easing_in, last_speed = (acceleration + peak) / jerk, peak**2 / (2 * jerk)
    held_speed = speed + (acceleration**2 - peak**2) / (2 * jerk)
    if held_speed < last_speed - 1e-9:  # it already brakes harder than it could ease out of at this jerk
        return 2 * speed**2 / (3 * peak)
    first = speed * easing_in + acceleration * easing_in**2 / 2 - jerk * easing_in**3 / 6
    return first + (held_speed**2 - last_speed**2) / (2 * peak) + peak**3 / (6 * jerk**2)


def equivalent_speed(speed: float, turn_rate: float) -> float:
    """Driving and turning as one speed, to which a deceleration applies."""
    return math.hypot(speed, turn_rate * _LEVER / 2)


def stopping_time(twist: Twist, deceleration: float) -> float:
    return equivalent_speed(*twist) / deceleration


def braked(twist: Twist, deceleration: float) -> Twist:
    """One cycle of braking along the same arc."""
    return twist.scaled(1 - CYCLE / seconds) if (seconds := stopping_time(twist, deceleration)) > CYCLE else Twist()
