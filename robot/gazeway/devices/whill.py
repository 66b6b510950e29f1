"""The WHILL Model CR and CR2. A command holds for 200 ms, which is the chair's own timeout."""

import math
import struct
import time
from contextlib import suppress

from gazeway.devices import whill_frames as frames
from gazeway.devices.clock import DeviceClock
from gazeway.devices.device import DeviceError
from gazeway.devices.odometer import Odometer
from gazeway.devices.serial_device import SerialDevice
from gazeway.drives import DriveProfile
from gazeway.geometry import Twist
from gazeway.perception.readings import DriveStatus, TakeOver

_REPORT_MILLISECONDS = 20
_JOYSTICK_AT_REST = 8  # of 100
_BRAKING_SECONDS = 0.4
_CR2_EMPTY = 19  # percent, at which it stops communicating


class Whill(SerialDevice):
    SILENT = "it does not answer; check the cable, and the battery: at 19 % a CR2 falls silent"

    def __init__(self, drive: DriveProfile) -> None:
        super().__init__("drive", drive.port or "", frames.BAUD, stop_bits=2)
        self._tick, ticks = frames.CLOCKS[drive.kind]
        self._round, self._empty = ticks * self._tick, _CR2_EMPTY * (drive.kind == "whill-cr2")
        self._odometer = Odometer(drive, 1000 * math.tau, (-frames.WHEEL_RADIUS / 1000, frames.WHEEL_RADIUS / 1000))
        self._braking_until, self.identity = 0.0, drive.kind.upper().replace("-", " ")

    def send(self, command: Twist, now: float) -> None:
        """While the host drives, the chair's joystick is locked out, so it is handed back whenever the chair stands."""
        if command != Twist():
            self._braking_until = now + _BRAKING_SECONDS
        data = frames.velocity_frame(command) if now < self._braking_until else frames.HAND_BACK
        self._post(lambda: self._write(data))

    def hand_over(self, now: float) -> None:
        self.send(Twist(), now)
        self._braking_until = now

    def _connect(self) -> None:
        self._open().reset_input_buffer()
        self._decoder, self._clock = frames.BodyDecoder(), DeviceClock(self._round)
        for _ in range(10):
            self._write(frames.frame(bytes([frames.POWER, 1])))
            if self._await(lambda data: bytes([frames.POWERED]) in self._decoder.feed(data) or None, 0.1):
                self._write(frames.frame(struct.pack(">BBHB", frames.START, frames.DATA_SET, _REPORT_MILLISECONDS, 0)))
                self._drain(0.004)
                return
        raise DeviceError(self.SILENT)

    def _disconnect(self) -> None:
        with suppress(OSError, AssertionError):
            self._write(frames.velocity_frame(Twist()))
            time.sleep(0.004)
            self._write(frames.HAND_BACK)
        super()._disconnect()

    def _poll(self) -> None:
        for data in filter(None, map(frames.data_of, self._decoder.feed(self._receive()))):
            if t := self._clock.time_of(data.clock * self._tick, time.monotonic()):
                battery = min(max((data.battery - self._empty) / (100 - self._empty), 0.0), 1.0)
                status = DriveStatus(t, battery, fault=bool(data.error) or not data.is_on)
                self._report(self._odometer.add(t, data.left_angle, data.right_angle), status)
                if max(abs(data.joystick_ahead), abs(data.joystick_right)) > _JOYSTICK_AT_REST:
                    self._report(TakeOver(t))
