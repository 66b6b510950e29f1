"""A WHILL Model CR or CR2. The specification does not say that the joystick returns by itself, so here it does not."""

import math
import struct

from gazeway.devices import whill_frames as frames
from gazeway.geometry import Twist, wrap
from gazeway.simulation.emulators.chassis import Chassis
from gazeway.simulation.emulators.wires import Emulator

_PROFILE_SPEED = 0.01  # m/s for each count of SetJoystick
_PROFILE_TURN_RATE = 0.015  # rad/s for each count of SetJoystick


class WhillEmulator(Emulator):
    baud = frames.BAUD

    def __init__(self, chassis: Chassis) -> None:
        self._chassis, self._kind = chassis, chassis.profile.kind
        self.is_on = True  # it has a battery, and a button of its own
        self.power_up()

    def power_up(self) -> None:
        self._decoder, self.host_drives = frames.BodyDecoder(), False
        self._command, self._expires = Twist(), 0.0
        self._interval, self._due = math.inf, math.inf

    def step(self, received: bytes, now: float) -> bytes:
        sent = b"".join(self._obey(body, now) for body in self._decoder.feed(received))
        if now >= self._expires - 1e-6 and self._command != Twist():
            self._command = Twist()
            self._chassis.time_out()
        self._chassis.drive((self._command if self.host_drives else self._chassis.by_joystick).scaled(self.is_on))
        if now < self._due - 1e-6:
            return sent
        self._due = max(self._due + self._interval, now)
        return sent + frames.frame(frames.DATA_LAYOUT.pack(frames.DATA_SET, *self._data(now)))

    def _obey(self, body: bytes, now: float) -> bytes:
        match body[0], len(body):
            case frames.POWER, 2:
                self.is_on = bool(body[1])
                return frames.frame(bytes([frames.POWERED])) * self.is_on
            case frames.START, 5 if body[1] == frames.DATA_SET:
                self._interval, self._due = max(int.from_bytes(body[2:4]), 10) / 1000, now
            case frames.STOP, 1:
                self._due = math.inf
            case frames.JOYSTICK, 4:
                ahead, right = struct.unpack(">bb", body[2:])
                self._take(body[1], Twist(_PROFILE_SPEED * ahead, -_PROFILE_TURN_RATE * right), now)
            case frames.VELOCITY, 6:
                ahead, right = struct.unpack(">hh", body[2:])
                self._take(
                    body[1], Twist(ahead, -right / frames.TREAD).scaled(1 / frames.COUNTS_PER_METRE_A_SECOND), now
                )
        return b""

    def _take(self, who: int, command: Twist, now: float) -> None:
        self.host_drives, self._expires = who == 0, now + frames.WATCHDOG_SECONDS
        self._command = command if self.host_drives else Twist()

    def _data(self, now: float) -> frames.WhillState:
        chassis, (tick, ticks) = self._chassis, frames.CLOCKS[self._kind]
        ahead, left = (round(100 * value) * (self._kind == "whill-cr") for value in chassis.joystick)
        left_angle, right_angle = (round(1000 * wrap(metres / frames.WHEEL_RADIUS)) for metres in chassis.metres)
        left_speed, right_speed = (round(frames.COUNTS_PER_METRE_A_SECOND * speed) for speed in chassis.speeds)
        battery, clock = round(100 * (chassis.status.battery or 0)), round(now / tick) % ticks
        wheels = right_angle, -left_angle, right_speed, -left_speed
        return frames.WhillState(ahead, -left, battery, -105, *wheels, self.is_on, 2, chassis.status.fault, clock)
