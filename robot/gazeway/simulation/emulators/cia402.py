"""Two CiA 402 drives. As real ones do, each keeps its last target for ever unless it was told to watch a heartbeat."""

import logging
import math

import canopen
from canopen import objectdictionary as od

from gazeway.devices import cia402 as protocol
from gazeway.geometry import Twist
from gazeway.profile.drives import CanNode
from gazeway.simulation.emulators.can_adapters import CanFrame
from gazeway.simulation.emulators.chassis import Chassis

_VARIABLES = {
    **dict.fromkeys((0x6040, 0x6041), od.UNSIGNED16),
    **dict.fromkeys((0x6060, 0x6061), od.INTEGER8),
    **dict.fromkeys((0x6007, 0x605A), od.INTEGER16),
    **dict.fromkeys((0x60FF, 0x606C, 0x6064), od.INTEGER32),
    **dict.fromkeys((0x6083, 0x6084, 0x6085), od.UNSIGNED32),
}
_RECORDS = {
    0x1016: (od.UNSIGNED8, od.UNSIGNED32),
    **dict.fromkeys(
        (0x1400, 0x1401, 0x1800, 0x1801),
        (od.UNSIGNED8, od.UNSIGNED32, od.UNSIGNED8, od.UNSIGNED16, od.UNSIGNED8, od.UNSIGNED16),
    ),
    **dict.fromkeys((0x1600, 0x1601, 0x1A00, 0x1A01), (od.UNSIGNED8, *[od.UNSIGNED32] * 4)),
}
_TRANSITIONS = {
    protocol.SHUT_DOWN: dict.fromkeys((protocol.DISABLED, protocol.SWITCHED_ON, protocol.ENABLED), protocol.READY),
    protocol.SWITCH_ON: dict.fromkeys((protocol.READY, protocol.ENABLED), protocol.SWITCHED_ON),
    protocol.ENABLE: dict.fromkeys((protocol.SWITCHED_ON, protocol.STOPPED), protocol.ENABLED),
    protocol.QUICK_STOP: {
        protocol.ENABLED: protocol.STOPPED,
        protocol.READY: protocol.DISABLED,
        protocol.SWITCHED_ON: protocol.DISABLED,
    },
    protocol.DISABLE: dict.fromkeys(
        (protocol.READY, protocol.SWITCHED_ON, protocol.ENABLED, protocol.STOPPED), protocol.DISABLED
    ),
}
_FIRST_METRES_TO_WRAP = 0.5

logging.getLogger("canopen").setLevel(logging.CRITICAL)


def _dictionary() -> canopen.ObjectDictionary:
    def variable(index: int, subindex: int, kind: int) -> od.ODVariable:
        made = od.ODVariable(f"{index:X}.{subindex}", index, subindex)
        made.data_type, made.default = kind, 0
        return made

    dictionary = canopen.ObjectDictionary()
    for index, kind in _VARIABLES.items():
        dictionary.add_object(variable(index, 0, kind))
    for index, kinds in _RECORDS.items():
        dictionary.add_object(record := od.ODRecord(f"{index:X}", index))
        for subindex, kind in enumerate(kinds):
            record.add_member(variable(index, subindex, kind))
    return dictionary


class _EmulatedNode:
    def __init__(self, profile: CanNode, network: canopen.Network) -> None:
        self._profile, self._node = profile, canopen.LocalNode(profile.node, _dictionary())
        self._node.sdo.network = network
        self.state, self._control, self._is_started = protocol.DISABLED, 0, False
        self._heartbeat_at, self._due = math.inf, 0.0
        self.is_mute = False

    @property
    def speed(self) -> float:
        is_driving = self.state == protocol.ENABLED and self._get(0x6060) == 3
        return self._get(0x60FF, signed=True) / self._profile.velocity_per_metre_a_second if is_driving else 0.0

    def on_frame(self, identifier: int, data: bytes, now: float) -> None:
        if identifier == protocol.NMT and len(data) == 2 and data[1] in (0, self._profile.node):
            self._is_started = data[0] == protocol.START
        elif identifier == protocol.HEARTBEAT + (self._get(0x1016, 1) >> 16):
            self._heartbeat_at = now
        elif identifier == self._node.sdo.rx_cobid and len(data) == 8:
            self._node.sdo.on_request(identifier, data, now)
            self._set(0x6061, self._get(0x6060), 1)
        elif self._is_started:
            for index in (0x1400, 0x1401):
                if identifier == self._get(index, 1):
                    self._on_rpdo(self._mapped(index + 0x200), data)

    def _on_rpdo(self, mapped: list[tuple[int, int]], data: bytes) -> None:
        if len(data) == sum(size for _, size in mapped):
            for index, size in mapped:
                self._node.set_data(index, 0, data[:size])
                data = data[size:]
            if 0x6040 in dict(mapped):
                self._apply_controlword(self._get(0x6040))

    def has_watchdog_expired(self, now: float) -> bool:
        timeout = (self._get(0x1016, 1) & 0xFFFF) / 1000
        if not (timeout and now - self._heartbeat_at >= timeout - 1e-6 and self._get(0x6007)):
            return False
        self._heartbeat_at, was_driving = math.inf, self.speed != 0
        self._apply_controlword(protocol.QUICK_STOP)
        return was_driving

    def report(self, metres: float, speed: float, has_fault: bool, now: float) -> list[CanFrame]:
        self.state, profile = protocol.FAULT if has_fault else self.state, self._profile
        self._set(0x6041, self.state, 2)
        self._set(0x606C, round(speed * profile.velocity_per_metre_a_second), 4)
        self._set(0x6064, (1 << 31) + round((metres - _FIRST_METRES_TO_WRAP) * profile.position_per_metre), 4)
        if self.is_mute or not (self._is_started and self._get(0x1800, 5)) or now < self._due - 1e-6:
            return []
        self._due = now + self._get(0x1800, 5) / 1000
        enabled = [index for index in (0x1800, 0x1801) if self._get(index, 1) < 0x800]
        return [
            (self._get(index, 1), b"".join(self._node.get_data(entry, 0) for entry, _ in self._mapped(index + 0x200)))
            for index in enabled
        ]

    def _apply_controlword(self, control: int) -> None:
        is_reset, self._control = control & ~self._control & protocol.RESET_FAULT, control
        state = _TRANSITIONS.get(control & 0x8F, {}).get(self.state, self.state)
        lets_go = state == protocol.STOPPED and self._get(0x605A) < 5
        self.state = protocol.DISABLED if lets_go or (is_reset and state == protocol.FAULT) else state

    def _mapped(self, index: int) -> list[tuple[int, int]]:
        entries = (self._get(index, number + 1) for number in range(min(self._get(index), 4)))
        return [(entry >> 16, (entry & 0xFF) // 8) for entry in entries if entry >> 16 in _VARIABLES]

    def _get(self, index: int, subindex: int = 0, signed: bool = False) -> int:
        return int.from_bytes(self._node.get_data(index, subindex), "little", signed=signed)

    def _set(self, index: int, value: int, size: int) -> None:
        self._node.set_data(index, 0, (value % (1 << 8 * size)).to_bytes(size, "little"))


class Cia402Emulator:
    def __init__(self, chassis: Chassis) -> None:
        assert chassis.profile.left and chassis.profile.right
        self._chassis, network = chassis, canopen.Network()
        self._sent: list[CanFrame] = []
        network.send_message = lambda identifier, data, remote=False: self._sent.append((identifier, bytes(data)))
        self.drives = _EmulatedNode(chassis.profile.left, network), _EmulatedNode(chassis.profile.right, network)

    def step(self, frames: list[CanFrame], now: float) -> list[CanFrame]:
        chassis, (left, right), self._sent = self._chassis, self.drives, []
        for identifier, data in frames:
            for drive in self.drives:
                drive.on_frame(identifier, data, now)
        if left.has_watchdog_expired(now) | right.has_watchdog_expired(now):
            chassis.time_out()
        chassis.drive(Twist.of_wheels(left.speed, right.speed, chassis.profile.track_width))
        self._sent += left.report(chassis.metres[0], chassis.speeds[0], chassis.status.fault, now)
        return self._sent + right.report(chassis.metres[1], chassis.speeds[1], False, now)
