"""A device on a serial port, or on any address that pyserial opens, such as socket://HOST:PORT."""

import errno
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import serial

from gazeway.devices.clock import host_time
from gazeway.devices.device import Device, DeviceError

_POLL_SECONDS = 0.004
_MOST_BYTES = 1 << 16

Found = TypeVar("Found")


def port_error(port: str, error: BaseException) -> DeviceError:
    """Why a port did not open, and how to mend that."""
    cause: BaseException | None = error
    while cause and getattr(cause, "errno", None) is None:
        cause = cause.__cause__ or cause.__context__
    match getattr(cause, "errno", None):
        case errno.ENOENT:
            present = ", ".join(map(str, sorted(Path("/dev/serial/by-id").glob("*")))) or "none"
            return DeviceError(
                f"{port} does not exist; plug it in, or name another port (USB ports present: {present})"
            )
        case errno.EACCES:
            return DeviceError(
                f"{port} may not be opened; add this user to its group, usually dialout, and log in again"
            )
        case errno.EBUSY | errno.EAGAIN:
            return DeviceError(f"{port} is in use; stop the other program, such as `gazeway serve` or ModemManager")
        case errno.ECONNREFUSED | errno.EHOSTUNREACH | errno.ENETUNREACH:
            return DeviceError(f"{port} does not answer; check its cable, its power and this computer's address")
    return DeviceError(f"{port} cannot be opened ({error}); check the profile's port")


class SerialDevice(Device):
    def __init__(self, name: str, port: str, baud: int, stop_bits: int = 1, dtr: bool = True) -> None:
        super().__init__(name)
        self._address, self._baud, self._stop_bits, self._dtr = port, baud, stop_bits, dtr
        self._port: serial.Serial | None = None

    def _open(self) -> serial.Serial:
        try:
            port = self._port = serial.serial_for_url(
                self._address, self._baud, stopbits=self._stop_bits, timeout=0, do_not_open=True
            )
            port.dtr, port.exclusive = self._dtr, True
            port.open()
        except (OSError, ValueError) as error:
            raise port_error(self._address, error) from error
        return port

    def _disconnect(self) -> None:
        with suppress(OSError):
            if self._port:
                self._port.close()

    def _write(self, data: bytes) -> None:
        assert self._port
        self._port.write(data)

    def _receive(self) -> bytes:
        assert self._port
        time.sleep(_POLL_SECONDS)
        return self._port.read(_MOST_BYTES)

    def _await(self, find: Callable[[bytes], Found | None], seconds: float) -> Found | None:
        """Gives `find` each piece that comes, until it has found what it wants."""
        deadline = host_time() + seconds
        while host_time() < deadline and not self._closing.is_set():
            if (answer := find(self._receive())) is not None:
                return answer
        return None

    def _drain(self, seconds: float) -> None:
        self._await(lambda _: None, seconds)
