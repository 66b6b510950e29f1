"""A device on a CAN bus."""

import errno
import hashlib
import logging
import os
import socket
import sys
from abc import abstractmethod
from contextlib import suppress

import can

from gazeway.devices.device import Device, DeviceError
from gazeway.devices.serial_device import port_error
from gazeway.profile.drives import CanBus

_POLL_SECONDS = 0.004

logging.getLogger("can").setLevel(logging.ERROR)  # it warns of every bus that failed to open


def _lock_bus(bus: CanBus) -> socket.socket | None:
    """Locks the bus against a second Gazeway, which would set the drives up again under the first.

    The lock is an abstract socket, whose name is the same for all users and is freed however its process ends.
    """
    if sys.platform != "linux":
        return None
    place = f"{os.getpid() if bus.interface == 'virtual' else ''} {bus.channel}"
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0gazeway-{hashlib.sha256(place.encode()).hexdigest()}")
    except OSError as error:
        lock.close()
        raise DeviceError(f"{bus.channel} is in use; stop the other Gazeway, such as `gazeway serve`") from error
    return lock


class CanDevice(Device):
    SILENCE_MESSAGE = "it sends nothing; check its power, the bitrate, and the 120 ohm resistor at each end of the bus"

    def __init__(self, name: str, bus: CanBus) -> None:
        super().__init__(name)
        self._settings = bus
        self._bus: can.BusABC | None = None
        self._bus_lock: socket.socket | None = None

    @abstractmethod
    def _on_frame(self, identifier: int, data: bytes) -> None: ...

    def close(self) -> None:
        super().close()
        if self._bus_lock:
            self._bus_lock.close()

    def _open(self) -> None:
        interface, channel = self._settings.interface, self._settings.channel
        self._bus_lock = self._bus_lock or _lock_bus(self._settings)
        options = {"sleep_after_open": 0.2, "timeout": _POLL_SECONDS} if interface == "slcan" else {}
        try:
            self._bus = can.Bus(channel, interface, ignore_config=True, bitrate=self._settings.bitrate, **options)  # type: ignore[arg-type]
        except can.CanInterfaceNotImplementedError as error:
            raise DeviceError(f"python-can cannot use the interface {interface!r} ({error})") from error
        except (OSError, ValueError, can.CanError) as error:
            if interface != "socketcan":
                raise port_error(channel, error) from error
            is_missing = getattr(error, "errno", None) in (errno.ENODEV, errno.EAFNOSUPPORT)
            remedy = (
                "plug its adapter in, and " * is_missing
                + f"run `ip link set {channel} up type can bitrate {self._settings.bitrate}`"
            )
            raise DeviceError(f"{channel} cannot be opened ({error}); {remedy}") from error

    def _disconnect(self) -> None:
        bus, self._bus = self._bus, None
        if bus:
            with suppress(Exception):
                bus.shutdown()
            with suppress(Exception):  # an slcan bus that was pulled out fails before it closes its port
                bus.serialPortOrig.close()  # type: ignore[attr-defined]

    def _write(self, identifier: int, data: bytes) -> None:
        assert self._bus
        self._bus.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))

    def _poll(self) -> None:
        assert self._bus
        try:
            message = self._bus.recv(_POLL_SECONDS)
        except (ValueError, IndexError):  # noise on the line to a serial adapter
            return
        except can.CanOperationError as error:
            if not isinstance(error.__cause__, UnicodeDecodeError):
                raise
            self._bus.flush()  # type: ignore[attr-defined]
            return
        if message and not (message.is_error_frame or message.is_remote_frame or message.is_extended_id):
            self._on_frame(message.arbitration_id, bytes(message.data))
