"""All the devices of a real chair, behind the `Drive` protocol. Its clock is `host_time`."""

import math
import time
from collections.abc import Callable
from typing import Self

from gazeway.devices.board import Board
from gazeway.devices.cia402 import Cia402Drive
from gazeway.devices.clock import host_time
from gazeway.devices.device import Device, DriveDevice
from gazeway.devices.hokuyo import Hokuyo
from gazeway.devices.ld06 import Ld06
from gazeway.devices.protocols import Drive
from gazeway.devices.rplidar import Rplidar
from gazeway.devices.switch import TakeOverSwitchDevice
from gazeway.devices.voltage_drive import VoltageDrive
from gazeway.devices.whill import Whill
from gazeway.devices.wifi import WifiScanner
from gazeway.geometry import Twist
from gazeway.perception.readings import CommandLapse, DeviceOutage, Reading, TakeOver
from gazeway.profile.chair import CYCLE, Chair
from gazeway.profile.sensors import Laser
from gazeway.safety.health_monitor import LONGEST_PAUSE

_LASERS: dict[str, Callable[[Laser], Device]] = {"hokuyo": Hokuyo, "rplidar": Rplidar, "ld06": Ld06}
_DRIVES: dict[str, Callable[[Chair], DriveDevice]] = {
    "whill-cr": lambda chair: Whill(chair.drive),
    "whill-cr2": lambda chair: Whill(chair.drive),
    "canopen": lambda chair: Cia402Drive(chair.drive, chair.limits.emergency_deceleration),
    "can-board": Board,
}
_TAKE_OVER_SECONDS = 0.2  # for which one report of a hand on the joystick holds


class Rig:
    def __init__(self, chair: Chair) -> None:
        self._wheels = wheels = _DRIVES[chair.drive.kind](chair)
        self._drive: Drive = (
            VoltageDrive(wheels, chair.drive) if isinstance(wheels, Board) and chair.drive.motor else wheels
        )
        self._sensors = [_LASERS[laser.kind](laser) for laser in chair.lasers]
        self._sensors += [TakeOverSwitchDevice(chair.drive.take_over)] if chair.drive.take_over else []
        self._optional_sensors: list[Device] = [WifiScanner(chair.wifi)] if chair.wifi else []
        self.devices: list[Device] = [wheels, *self._sensors, *self._optional_sensors]
        self._may_move, self._sent_at, self._taken_over_at = False, -math.inf, -math.inf
        self._has_lapsed = False

    def __enter__(self) -> Self:
        for device in self.devices:
            device.start()
        return self

    def __exit__(self, *_: object) -> None:
        for device in self.devices:
            device.close()

    def wait_until_connected(self) -> None:
        """Until each device works or has shown what is wrong."""
        deadline = host_time() + 2 + max(device.STARTUP_SECONDS for device in self.devices)
        while any(device.is_connecting for device in self.devices) and host_time() < deadline:
            time.sleep(CYCLE)

    def read(self, now: float) -> list[Reading]:
        return [reading for readings in self.read_each(now) for reading in readings]

    def read_each(self, now: float) -> list[list[Reading]]:
        """In the order of `devices`."""
        readings = [list(self._drive.read(now)), *(sensor.read(now) for sensor in self._sensors)]
        readings += [
            [one for one in extra.read(now) if not isinstance(one, DeviceOutage)] for extra in self._optional_sensors
        ]
        if any(isinstance(reading, TakeOver) for some in readings for reading in some):
            self._taken_over_at = now
        readings[0] += [CommandLapse(now)] * self._has_lapsed
        return readings

    def reset(self, now: float) -> None:
        """Clears the drive's fault, or switches it on, when someone asks for that. It moves nothing."""
        self._wheels.reset(now)

    def send(self, command: Twist, now: float) -> None:
        """After the drive's watchdog has stopped it, a zero command must come first, or a ramp would restart it."""
        is_taken_over = now - self._taken_over_at < _TAKE_OVER_SECONDS
        if is_taken_over or self._wheels.problem or now - self._sent_at >= LONGEST_PAUSE:
            self._may_move = False
        elif command == Twist():
            self._may_move = True
        self._sent_at, self._has_lapsed = (
            now,
            not (self._may_move or is_taken_over or self._wheels.problem or command == Twist()),
        )
        self._drive.send(command if self._may_move else Twist(), now)
        if is_taken_over:
            self._wheels.hand_over(now)
