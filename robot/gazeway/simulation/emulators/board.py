"""The plain CAN board of `devices/board.dbc`."""

import math

from gazeway.devices import board
from gazeway.geometry import Twist
from gazeway.perception.readings import GyroAngle, SonarPing
from gazeway.simulation.emulators.can_adapters import CanFrame
from gazeway.simulation.emulators.chassis import Chassis
from gazeway.simulation.motors import SimulatedMotors

_FIRST_METRES_TO_WRAP = 0.5  # the counters start this far before they wrap round, so that every run tests that
_FIRST_SECONDS_TO_WRAP = 6.0  # the same for the clock


class BoardEmulator:
    def __init__(self, chassis: Chassis, motors: SimulatedMotors | None) -> None:
        self._chassis, self._motors = chassis, motors
        self._command: dict[str, float] = {}
        self._expires, self._pulses = 0.0, [0, 0]
        self.sends_status = True

    def step(self, frames: list[CanFrame], now: float) -> list[CanFrame]:
        for name, signals in (board.decode(*frame) for frame in frames):
            if name == "Command" and (self._command or not any(list(signals.values())[2:])):
                self._command, self._expires = signals, now + min(signals["Timeout"], 0.25)
        if self._command and now >= self._expires - 1e-6:
            if any(list(self._command.values())[2:]):
                self._chassis.time_out()
            self._command = {}
        self._drive({} if any(self._chassis.joystick) else self._command, now)
        return [*[self._status()] * self.sends_status, self._ticks(now), *self._sensed()]

    def _drive(self, command: dict[str, float], now: float) -> None:
        chassis, motor, track = self._chassis, self._chassis.profile.motor, self._chassis.profile.track_width
        if self._motors and motor:
            per_speed = motor.motor_constant + motor.resistance * motor.friction / motor.motor_constant
            left, right = chassis.by_joystick.scaled(per_speed).wheel_speeds(track)
            self._motors.power(command.get("LeftVolts", left), command.get("RightVolts", right), now)
        elif "Distance" in command:
            chassis.drive(Twist(command["Distance"], command["Angle"]).scaled(1 / board.STEP_SECONDS))
        elif "LeftSpeed" in command:
            chassis.drive(Twist.of_wheels(command["LeftSpeed"], command["RightSpeed"], track))
        else:
            chassis.drive(chassis.by_joystick)

    def _status(self) -> CanFrame:
        status, (ahead, left) = self._chassis.status, self._chassis.joystick
        flags = {
            "Charging": status.charging,
            "Fault": status.fault,
            "Bumper": status.bumper,
            "DropOff": status.drop_off,
        }
        flags["StopButton"] = status.emergency_stop
        signals = {name: int(is_set) for name, is_set in flags.items()}
        return board.encode("Status", Battery=status.battery or 0, JoystickAhead=ahead, JoystickLeft=left, **signals)

    def _ticks(self, now: float) -> CanFrame:
        step = self._chassis.profile.encoder_step
        counts, ages = [round(metres / step) for metres in self._chassis.metres], [0.0, 0.0]
        if self._motors and (pulses := self._motors.pulses(now)):
            counts = self._pulses = [total + more for total, (more, _) in zip(self._pulses, pulses, strict=True)]
            ages = [min(max(age, 0.0), 0.255) for _, age in pulses]
        left, right = ((count - round(_FIRST_METRES_TO_WRAP / step)) % board.TICKS_MODULUS for count in counts)
        clock = round(1000 * (now - _FIRST_SECONDS_TO_WRAP)) % board.TICKS_MODULUS / 1000
        return board.encode("Ticks", Left=left, Right=right, Clock=clock, LeftAge=ages[0], RightAge=ages[1])

    def _sensed(self) -> list[CanFrame]:
        frames = []
        for reading in self._chassis.sensed:
            if isinstance(reading, GyroAngle):
                frames.append(board.encode("Gyro", Turned=math.floor(reading.angle * 1e6) % (1 << 32) * 1e-6))
            elif isinstance(reading, SonarPing):
                frames.append(board.encode("Sonar", Number=reading.sonar, Range=min(reading.range, 65.535)))
        return frames
