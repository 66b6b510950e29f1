"""What joins an emulator to a driver: a pseudo-terminal or a loopback socket. Either can be noisy, or be pulled out."""

import os
import re
import select
import socket
import termios
import tty
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path

import numpy as np

_MOST_BYTES = 1 << 16
_MOST_HELD_STEPS = 2
# The termios code of each standard baud rate. Other rates have none, and so cannot be checked.
_BAUD_CODES: dict[int | None, int] = {
    int(name[1:]): code for name, code in vars(termios).items() if re.fullmatch(r"B\d+", name)
}


class Emulator(ABC):
    baud: int | None = None  # at any other speed, a serial line carries nothing

    @abstractmethod
    def power_up(self) -> None: ...

    @abstractmethod
    def step(self, received: bytes, now: float) -> bytes:
        """Returns what it sends."""


class Wire(ABC):
    port: str

    def __init__(self, emulator: Emulator, random: np.random.Generator) -> None:
        self.emulator, self._random = emulator, random
        self.noise = 0.0  # the share of bytes that are damaged; above zero, messages are also split and merged
        self._is_plugged, self._held, self._held_steps = False, b"", 0

    def plug(self) -> None:
        if not self._is_plugged:
            self._is_plugged, self._held = True, b""
            self._open()

    def unplug(self) -> None:
        if self._is_plugged:
            self._is_plugged = False
            self._close()

    def step(self, now: float) -> None:
        sent = self.emulator.step(self._damaged(self._read()) if self._is_plugged else b"", now)
        data, self._held_steps = self._held + self._damaged(sent), (self._held_steps + 1) % _MOST_HELD_STEPS
        cut = int(self._random.integers(len(data) + 1)) if self.noise and self._held_steps else len(data)
        self._held = data[cut:]
        if self._is_plugged and cut:
            self._write(data[:cut])

    def _damaged(self, data: bytes) -> bytes:
        damaged = bytearray(data)
        spots = self._random.integers(len(data) or 1, size=self._random.binomial(len(data), self.noise))
        for at in sorted(spots, reverse=True):
            damaged[at : at + 1] = self._random.bytes(int(self._random.integers(3)))  # lost, changed or doubled
        return bytes(damaged)

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _close(self) -> None: ...

    @abstractmethod
    def _read(self) -> bytes: ...

    @abstractmethod
    def _write(self, data: bytes) -> None:
        """What nobody reads is lost."""


class PtyWire(Wire):
    """Its port is a symbolic link, so that it has the same name after being plugged in again."""

    def __init__(self, emulator: Emulator, symlink: Path, random: np.random.Generator) -> None:
        super().__init__(emulator, random)
        self.port = str(symlink)

    def _open(self) -> None:
        self._emulator_fd, self._driver_fd = os.openpty()
        tty.setraw(self._driver_fd)
        os.set_blocking(self._emulator_fd, False)
        Path(self.port).symlink_to(os.ttyname(self._driver_fd))

    def _close(self) -> None:
        Path(self.port).unlink()
        os.close(self._emulator_fd)
        os.close(self._driver_fd)

    def _read(self) -> bytes:
        data = os.read(self._emulator_fd, _MOST_BYTES) if select.select([self._emulator_fd], [], [], 0)[0] else b""
        code = _BAUD_CODES.get(self.emulator.baud)
        self._baud_matches = code is None or code == termios.tcgetattr(self._emulator_fd)[5]
        return data if self._baud_matches else b""

    def _write(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._emulator_fd, data if self._baud_matches else b"")


class SocketWire(Wire):
    def __init__(self, emulator: Emulator, random: np.random.Generator, scheme: str = "socket") -> None:
        super().__init__(emulator, random)
        self._scheme, self._tcp_port = scheme, 0

    def _open(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", self._tcp_port))
        self._listener.setblocking(False)
        self._tcp_port = self._listener.getsockname()[1]
        self.port = f"{self._scheme}://127.0.0.1:{self._tcp_port}"
        self._client: socket.socket | None = None

    def _close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def _read(self) -> bytes:
        with suppress(BlockingIOError):
            client = self._listener.accept()[0]
            self._hang_up()
            self._client = client
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.emulator.power_up()
        with suppress(OSError):
            return self._client.recv(_MOST_BYTES) if self._client else b""
        return b""

    def _write(self, data: bytes) -> None:
        with suppress(OSError):
            if self._client:
                self._client.send(data)
