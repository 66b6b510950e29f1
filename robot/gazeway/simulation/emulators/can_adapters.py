"""Puts emulated CAN nodes behind a serial adapter that speaks slcan, as a CANable does, or on a python-can bus."""

import re
from typing import Protocol

import can

from gazeway.simulation.emulators.wires import Emulator

CanFrame = tuple[int, bytes]

_STANDARD_FRAME = re.compile(rb"t([0-7][0-9A-F]{2})([0-8])((?:[0-9A-F]{2})*)", re.IGNORECASE)


class CanEmulator(Protocol):
    def step(self, frames: list[CanFrame], now: float) -> list[CanFrame]: ...


class SlcanAdapter(Emulator):
    def __init__(self, nodes: CanEmulator) -> None:
        self.nodes = nodes
        self.power_up()

    def power_up(self) -> None:
        self._pending, self._is_open = b"", False

    def step(self, received: bytes, now: float) -> bytes:
        *lines, rest = (self._pending + received).split(b"\r")
        self._pending, frames = rest[-40:], []
        for line in lines:
            if line in (b"O", b"C"):
                self._is_open = line == b"O"
            elif self._is_open and (parts := _STANDARD_FRAME.fullmatch(line)) and len(parts[3]) == 2 * int(parts[2]):
                frames.append((int(parts[1], 16), bytes.fromhex(parts[3].decode())))
        sent = self.nodes.step(frames, now)
        return (
            "".join(f"t{identifier:03X}{len(data)}{data.hex().upper()}\r" for identifier, data in sent).encode()
            * self._is_open
        )


class BusTap:
    def __init__(self, nodes: CanEmulator, bus: can.BusABC) -> None:
        self.nodes, self._bus, self._is_plugged = nodes, bus, True

    def plug(self) -> None:
        self._is_plugged = True

    def unplug(self) -> None:
        self._is_plugged = False

    def step(self, now: float) -> None:
        heard = [(message.arbitration_id, bytes(message.data)) for message in iter(lambda: self._bus.recv(0), None)]
        for identifier, data in self.nodes.step(heard * self._is_plugged, now) * self._is_plugged:
            self._bus.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))
