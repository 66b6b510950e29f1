"""The WHILL Model CR and CR2. The chair's own watchdog stops it 200 ms after the last command."""

import math
import struct
import time
from contextlib import suppress

from gazeway.devices import whill_frames as frames
from gazeway.devices.clock import DeviceClock, host_time
from gazeway.devices.device import DeviceError, DriveDevice
from gazeway.devices.odometer import Odometer
from gazeway.devices.serial_device import SerialDevice
from gazeway.geometry import Twist
from gazeway.perception.readings import DriveStatus, TakeOver
from gazeway.profile.drives import DriveProfile

_REPORT_MILLISECONDS = 20
_JOYSTICK_DEAD_BAND = 8  # of 100
_LEAST_BRAKING = 0.3  # seconds of zero commands before the joystick is handed back, if the chair stands
_LONGEST_BRAKING = 2.0  # seconds after which it is handed back in any case
_OFF_SECONDS = 5.5  # the least between off and on
_CR2_EMPTY = 19  # percent, at which it stops communicating


class Whill(SerialDevice, DriveDevice):
    SILENCE_MESSAGE = (
        "it does not answer; switch it on, and check the cable and the battery: at 19 % a CR2 falls silent"
    )

    def __init__(self, drive: DriveProfile) -> None:
        super().__init__("drive", drive.port or "", frames.BAUD, stop_bits=2)
        self._tick, ticks = frames.CLOCKS[drive.kind]
        self._clock_period, self._empty = ticks * self._tick, _CR2_EMPTY * (drive.kind == "whill-cr2")
        self._odometer = Odometer(drive, 1000 * math.tau, (-frames.WHEEL_RADIUS / 1000, frames.WHEEL_RADIUS / 1000))
        self.identity = drive.kind.upper().replace("-", " ")
        self._driven_at = self._on_at = self._switch_on_until = -math.inf
        self._is_still = True

    def send(self, command: Twist, now: float) -> None:
        """While the host drives, the chair's joystick is locked out, so it is handed back whenever the chair stands."""
        if command != Twist():
            self._driven_at = now
        elif now - self._driven_at > (_LEAST_BRAKING if self._is_still else _LONGEST_BRAKING):
            self._driven_at = -math.inf
        data = frames.velocity_frame(command) if self._driven_at > -math.inf else frames.HAND_BACK
        self._queue_command(lambda: self._write(data))

    def hand_over(self, now: float) -> None:
        self.send(Twist(), now)
        self._driven_at = -math.inf

    def reset(self, now: float) -> None:
        """Switches the chair on. Nothing else does, since whoever switched it off had a reason."""
        if self.problem:
            self._switch_on_until = now + _OFF_SECONDS + 2 * self.STARTUP_SECONDS

    def _connect(self) -> None:
        self._open().reset_input_buffer()
        self._decoder, self._clock = frames.BodyDecoder(), DeviceClock(self._clock_period)
        if self._on_at + _OFF_SECONDS < host_time() < self._switch_on_until:
            self._switch_on()
        self._write(frames.frame(struct.pack(">BBHB", frames.START, frames.DATA_SET, _REPORT_MILLISECONDS, 0)))
        self._drain(0.004)

    def _switch_on(self) -> None:
        for _ in range(10):
            self._write(frames.frame(bytes([frames.POWER, 1])))
            if self._await(lambda data: bytes([frames.POWERED]) in self._decoder.feed(data) or None, 0.1):
                return
        raise DeviceError(self.SILENCE_MESSAGE)

    def _disconnect(self) -> None:
        with suppress(OSError, AssertionError):
            if self._driven_at > -math.inf:
                self._write(frames.velocity_frame(Twist()))
                time.sleep(0.004)
                self._write(frames.HAND_BACK)
        super()._disconnect()

    def _poll(self) -> None:
        for data in filter(None, map(frames.data_of, self._decoder.feed(self._receive()))):
            if not data.is_on:
                raise DeviceError("it is switched off; switch it on, or press Reset on the dashboard")
            if t := self._clock.time_of(data.clock * self._tick, host_time()):
                battery = min(max((data.battery - self._empty) / (100 - self._empty), 0.0), 1.0)
                odometry = self._odometer.add(t, data.left_angle, data.right_angle)
                self._on_at, self._switch_on_until, self._is_still = t, -math.inf, odometry.twist.is_still
                self._report(odometry, DriveStatus(t, battery, fault=bool(data.error)))
                if max(abs(data.joystick_ahead), abs(data.joystick_right)) > _JOYSTICK_DEAD_BAND:
                    self._report(TakeOver(t))
