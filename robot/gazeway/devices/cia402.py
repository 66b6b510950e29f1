"""A pair of CANopen drives in CiA 402's profile velocity mode.

Each drive's heartbeat consumer is its watchdog: it makes a quick stop when the control cycle's heartbeat ends.
"""

import math
import struct
from dataclasses import dataclass, replace
from functools import partial

import canopen

from gazeway.devices.can_device import CanDevice
from gazeway.devices.clock import host_time
from gazeway.devices.device import DeviceError, DriveDevice
from gazeway.devices.odometer import Odometer
from gazeway.geometry import Twist
from gazeway.perception.readings import DriveStatus
from gazeway.profile.drives import CanNode, DriveProfile

HOST = 127  # this computer's node ID
TIMEOUT_MILLISECONDS = 200  # of the heartbeat watchdog

# COB-IDs (CiA 301). The node ID is added to all but the first.
NMT = 0x000
SDO_REPLY = 0x580
HEARTBEAT = 0x700
CONTROL_RPDO = 0x200
TARGET_RPDO = 0x300
STATUS_TPDO = 0x180
POSITION_TPDO = 0x280

# NMT commands, and the state that a heartbeat reports.
START = 0x01
PRE_OPERATIONAL = 0x80
OPERATIONAL = 0x05

# Controlwords (CiA 402).
DISABLE = 0x00
QUICK_STOP = 0x02
SHUT_DOWN = 0x06
SWITCH_ON = 0x07
ENABLE = 0x0F
RESET_FAULT = 0x80

# States, as masked statuswords (CiA 402).
DISABLED = 0x40
READY = 0x21
SWITCHED_ON = 0x23
ENABLED = 0x27
STOPPED = 0x07
FAULT = 0x08

_NEXT_CONTROL = {DISABLED: SHUT_DOWN, READY: SWITCH_ON, SWITCHED_ON: ENABLE, ENABLED: ENABLE, STOPPED: ENABLE}
_VELOCITY_MODE = 3  # profile velocity, in object 6060
_REPORT_MILLISECONDS = 20  # between a drive's TPDOs
_STALE_SECONDS = 0.15  # after which a drive's report no longer counts
_RESET_SECONDS = 1.0  # for which a fault reset is tried
_RAMP = 2.0  # m/s2, above all that the host asks for


def state_of(statusword: int) -> int:
    return statusword & 0x4F if statusword & 0x4F in (0x00, DISABLED, FAULT, 0x0F) else statusword & 0x6F


def settings_for(wheel: CanNode, deceleration: float) -> list[tuple[int, int, str, int]]:
    """Index, subindex, struct format and value, in the order of writing."""
    unit = wheel.acceleration_per_metre_a_second_squared or abs(wheel.velocity_per_metre_a_second)
    settings = [
        (0x60FF, 0, "i", 0),
        (0x1016, 1, "I", HOST << 16 | TIMEOUT_MILLISECONDS),
        (0x6007, 0, "h", 3),  # without the heartbeat, a quick stop
        (0x605A, 0, "h", 6),  # after which it holds the wheel
        *((index, 0, "I", round(max(_RAMP, deceleration) * unit)) for index in (0x6083, 0x6084)),
        (0x6085, 0, "I", round(deceleration * unit)),
        (0x6060, 0, "b", _VELOCITY_MODE),
    ]
    for index, base, objects in (
        (0x1400, CONTROL_RPDO, (0x60400010, 0x60FF0020)),
        (0x1401, TARGET_RPDO, (0x60FF0020,)),
        (0x1800, STATUS_TPDO, (0x60410010, 0x606C0020)),
        (0x1801, POSITION_TPDO, (0x60640020,)),
    ):
        settings += [(index, 1, "I", 1 << 31 | base + wheel.node), (index, 2, "B", 255), (index + 0x200, 0, "B", 0)]
        settings += [(index, 5, "H", _REPORT_MILLISECONDS)] * (index >= 0x1800)
        settings += [(index + 0x200, number, "I", entry) for number, entry in enumerate(objects, 1)]
        settings += [(index + 0x200, 0, "B", len(objects)), (index, 1, "I", base + wheel.node)]
    return settings


@dataclass
class _NodeState:
    profile: CanNode
    state: int = 0
    speed: float = 0.0
    position: int = 0
    state_at: float = -math.inf
    position_at: float = -math.inf


class Cia402Drive(CanDevice, DriveDevice):
    def __init__(self, drive: DriveProfile, deceleration: float) -> None:
        assert drive.bus and drive.left and drive.right
        super().__init__("drive", drive.bus)
        self._track, self._deceleration = drive.track_width, deceleration
        self._wheels = _NodeState(drive.left), _NodeState(drive.right)
        self._odometer = Odometer(
            drive, 1 << 32, (1 / drive.left.position_per_metre, 1 / drive.right.position_per_metre)
        )
        self._network = canopen.Network()
        self._network.send_message = self._exchange
        self._is_refusing = self._has_reply = False
        self._resets_until = -math.inf
        self.identity = f"CiA 402 nodes {drive.left.node} and {drive.right.node}"

    def send(self, command: Twist, now: float) -> None:
        """If either drive stops, both do.

        A speed never travels with a controlword, so no frame that comes late can start a drive that has timed out.
        """
        is_ready = all(wheel.state == ENABLED and now - wheel.state_at < _STALE_SECONDS for wheel in self._wheels)
        self._is_refusing = command != Twist() and not is_ready
        messages = [(HEARTBEAT + HOST, bytes([OPERATIONAL]))]
        for wheel, speed in zip(self._wheels, command.wheel_speeds(self._track), strict=True):
            if is_ready:
                target = round(speed * wheel.profile.velocity_per_metre_a_second)
                messages.append((TARGET_RPDO + wheel.profile.node, struct.pack("<i", target)))
            elif wheel.state_at > -math.inf:  # one that has not reported yet may be holding the chair on a slope
                messages.append(
                    (CONTROL_RPDO + wheel.profile.node, struct.pack("<Hi", self._controlword(wheel, now), 0))
                )
        self._queue_command(partial(self._write_all, messages))

    def hand_over(self, now: float) -> None:
        self.send(Twist(), now)

    def reset(self, now: float) -> None:
        self._resets_until = now + _RESET_SECONDS + self.STARTUP_SECONDS * self.is_connecting

    def _controlword(self, wheel: _NodeState, now: float) -> int:
        if self._is_refusing:
            return QUICK_STOP
        if wheel.state == FAULT and now < self._resets_until and now % 0.4 < 0.2:  # it takes a rising edge
            return RESET_FAULT
        return _NEXT_CONTROL.get(wheel.state, DISABLE)

    def _write_all(self, messages: list[tuple[int, bytes]]) -> None:
        for message in messages:
            self._write(*message)

    def _connect(self) -> None:
        self._open()
        for wheel in self._wheels:
            wheel.state, wheel.state_at, node = 0, -math.inf, wheel.profile.node
            self._write(NMT, bytes([PRE_OPERATIONAL, node]))
            self._set_up(wheel.profile)
        for wheel in self._wheels:
            self._write(NMT, bytes([START, wheel.profile.node]))

    def _set_up(self, wheel: CanNode) -> None:
        sdo, index = self._network.add_node(wheel.node, canopen.ObjectDictionary()).sdo, 0
        sdo.RESPONSE_TIMEOUT, sdo.MAX_RETRIES = 0.001, 3  # `_exchange` has done the waiting
        try:
            for index, subindex, layout, value in settings_for(wheel, self._deceleration):
                sdo.download(index, subindex, struct.pack(f"<{layout}", value))
            index = 0x6061
            if sdo.upload(index, 0)[:1] != bytes([_VELOCITY_MODE]):
                raise DeviceError(
                    f"node {wheel.node} does not enter profile velocity mode; see its manual on object 6060"
                )
        except canopen.SdoAbortedError as error:
            raise DeviceError(f"node {wheel.node} refuses object {index:04X} ({error}); see its manual") from error
        except canopen.SdoCommunicationError as error:
            raise DeviceError(
                f"node {wheel.node} does not answer; check its number, its power and the bitrate"
            ) from error

    def _exchange(self, identifier: int, data: bytes, remote: bool = False) -> None:
        """The library would read the bus on a thread of its own; this one reads until the reply has come."""
        self._write(identifier, bytes(data))
        self._has_reply, deadline = False, host_time() + 0.2
        while not self._has_reply and host_time() < deadline:
            self._poll()

    def _on_frame(self, identifier: int, data: bytes) -> None:
        now, kind = host_time(), identifier & 0x780
        wheel = next((wheel for wheel in self._wheels if wheel.profile.node == identifier & 0x7F), None)
        if wheel and kind == SDO_REPLY and len(data) == 8:
            self._network.notify(identifier, bytearray(data), now)
            self._has_reply = True
        elif wheel and kind == HEARTBEAT and data == b"\0" and wheel.state_at > 0:
            raise DeviceError(f"node {wheel.profile.node} has restarted; check its power")
        elif wheel and kind == STATUS_TPDO and len(data) == 6:
            statusword, velocity = struct.unpack("<Hi", data)
            wheel.state, wheel.state_at = state_of(statusword), now
            wheel.speed = velocity / wheel.profile.velocity_per_metre_a_second
        elif wheel and kind == POSITION_TPDO and len(data) == 4:
            wheel.position, wheel.position_at = int.from_bytes(data, "little"), now
            if wheel is self._wheels[1]:
                self._report_both(now)

    def _report_both(self, now: float) -> None:
        left, right = self._wheels
        if now - min(left.position_at, left.state_at, right.state_at) < _STALE_SECONDS:
            odometry = self._odometer.add(now, left.position, right.position)
            status = DriveStatus(now, fault=self._is_refusing or any(wheel.state & FAULT for wheel in self._wheels))
            self._report(replace(odometry, twist=Twist.of_wheels(left.speed, right.speed, self._track)), status)
