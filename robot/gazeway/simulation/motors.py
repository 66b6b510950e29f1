"""Two DC motors that take volts, with tachometers. They differ from their profile, and have dry friction."""

import math

import numpy as np

from gazeway.geometry import Twist
from gazeway.perception.readings import Reading
from gazeway.perception.wheel_filter import Pulses
from gazeway.profile.drives import DriveProfile, Motor
from gazeway.simulation.drive import COMMAND_TIMEOUT, Tyres, drive_status
from gazeway.simulation.faults import FaultSchedule
from gazeway.simulation.undercarriage import WheelLoads

_OFF_BY = 0.08  # the most by which each of a motor's figures is wrong
_DRY_FRICTION_SHARE = 0.015  # of the highest voltage
_SUBSTEPS = 5


class _DcMotorModel:
    def __init__(self, motor: Motor, step: float, random: np.random.Generator) -> None:
        parameters = np.array([motor.resistance, motor.motor_constant, motor.mass, motor.friction])
        resistance, constant, mass, friction = (parameters * (1 + _OFF_BY * random.uniform(-1, 1, 4))).tolist()
        damping = friction + constant**2 / resistance  # the current settles far faster than the speed
        self._rate, self._speed_per_volt = damping / mass, constant / resistance / damping
        self._dry_volts, self._step = _DRY_FRICTION_SHARE * motor.max_volts, step
        self._speed, self._position = 0.0, step * random.random()
        self.count, self.pulse_at = 0, -math.inf

    def turn(self, volts: float, now: float, seconds: float, is_held: bool) -> float:
        """Returns its mean speed."""
        start, tick = self._position, seconds / _SUBSTEPS
        for substep in range(_SUBSTEPS):
            steady = self._speed_per_volt * (volts - math.copysign(self._dry_volts, self._speed or volts))
            speed = steady + (self._speed - steady) * math.exp(-self._rate * tick)
            is_stuck = is_held or (speed * self._speed <= 0 and abs(volts) <= self._dry_volts)
            self._speed, before = 0.0 if is_stuck else speed, self._position
            self._position += self._speed * tick
            if crossed := abs(math.floor(self._position / self._step) - math.floor(before / self._step)):
                self.count, self.pulse_at = self.count + crossed, now + (substep + 0.5) * tick
        return (self._position - start) / seconds


class SimulatedMotors:
    def __init__(self, drive: DriveProfile, random: np.random.Generator, faults: FaultSchedule) -> None:
        assert drive.motor
        self._tyres, self._faults = Tyres(drive.track_width, random, faults), faults
        self._left, self._right = (_DcMotorModel(drive.motor, drive.encoder_step, random) for _ in range(2))
        self._volts, self._powered_at = (0.0, 0.0), -math.inf

    def power(self, left: float, right: float, now: float) -> None:
        self._volts, self._powered_at = (left, right), now

    def roll(self, now: float, seconds: float, loads: WheelLoads) -> Twist:
        """Turns the wheels from `now` on, and returns the chair's true motion."""
        left, right = self._volts if now - self._powered_at < COMMAND_TIMEOUT else (0.0, 0.0)
        left = self._left.turn(left, now, seconds, self._faults.has("wheel_stalled"))
        return self._tyres.carry(left, self._right.turn(right, now, seconds, False), loads, seconds)

    def pulses(self, now: float) -> tuple[Pulses, Pulses] | None:
        left, right = (Pulses(motor.count, now - motor.pulse_at) for motor in (self._left, self._right))
        self._left.count = self._right.count = 0
        if self._faults.has("odometry_wrong"):
            left = left._replace(number=left.number // 2)
        return None if self._faults.has("odometry_silent") else (left, right)

    def read(self, now: float) -> list[Reading]:
        return [drive_status(now, self._faults)]
