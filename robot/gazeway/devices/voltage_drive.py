"""Closed-loop speed control of two motors that take volts: a Kalman filter for each wheel, and an LQR."""

import numpy as np

from gazeway.control.papers.lqr import MotorLqr
from gazeway.devices.protocols import MotorPair
from gazeway.geometry import Array, Pose, Twist
from gazeway.perception.readings import Odometry, Reading
from gazeway.perception.wheel_filter import LOAD, POSITION, SPEED, WheelFilter
from gazeway.profile.chair import CYCLE
from gazeway.profile.drives import DriveProfile

_MOST_HEADING_ERROR = 0.15  # radians; anti-windup, for when a wheel is held
_CYCLES_TO_REST = 6


class VoltageDrive:
    """It is read, and then sent a command, once a cycle."""

    def __init__(self, motors: MotorPair, drive: DriveProfile) -> None:
        assert drive.motor
        self._motors, self._track_width, self._max_volts = motors, drive.track_width, drive.motor.max_volts
        self._wheels = [
            WheelFilter(drive.motor, drive.encoder_step * scale, CYCLE)
            for scale in (drive.left_scale, drive.right_scale)
        ]
        self._regulator = MotorLqr(drive.motor, drive.track_width, CYCLE)
        self._volts, self._quiet_cycles = np.zeros(2), _CYCLES_TO_REST
        self._odometry = Odometry(0.0, Pose(), Twist())
        self._heading = self._wanted_heading = 0.0

    def read(self, now: float) -> list[Reading]:
        pulses, others = self._motors.pulses(now), self._motors.read(now)
        self._quiet_cycles = (
            0 if self._volts.any() or any(count for count, _ in pulses or ()) else self._quiet_cycles + 1
        )
        if pulses is None:
            return list(others)
        before = self._states[:, POSITION]
        for wheel, volts, its_pulses in zip(self._wheels, self._volts, pulses, strict=True):
            if self._quiet_cycles >= _CYCLES_TO_REST:
                wheel.rest()
            wheel.update(volts, its_pulses)
        moved = np.array([self._states[:, POSITION] - before, self._states[:, SPEED]]).tolist()
        step, twist = (Twist.of_wheels(left, right, self._track_width) for left, right in moved)
        self._odometry = Odometry(now, self._odometry.pose.integrate(step, 1.0), twist)
        self._heading += step.turn_rate
        return [self._odometry, *others]

    def send(self, command: Twist, now: float) -> None:
        """At a command of zero the motors are shorted, which brakes them whatever the filter believes."""
        if command == Twist():
            self._wanted_heading, self._volts = self._heading, np.zeros(2)
            self._motors.power(0.0, 0.0, now)
            return
        error = float(np.clip(self._wanted_heading - self._heading, -_MOST_HEADING_ERROR, _MOST_HEADING_ERROR))
        self.hold(command, self._heading + error, now)
        self._wanted_heading = self._heading + error + command.turn_rate * CYCLE

    def hold(self, wanted: Twist, heading: float, now: float) -> None:
        """Regulates towards a speed and a heading, which turns at the wanted rate."""
        states = self._states
        volts = self._regulator.volts(np.r_[states[:, SPEED:LOAD].ravel(), self._heading - heading], wanted)
        volts += states[:, LOAD]
        self._volts = volts / max(1.0, np.abs(volts).max() / self._max_volts)
        self._motors.power(float(self._volts[0]), float(self._volts[1]), now)

    @property
    def _states(self) -> Array:
        return np.array([wheel.state for wheel in self._wheels])
