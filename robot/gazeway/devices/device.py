"""A real device. A thread of its own connects, reads, writes and reconnects, so that no port can hold up a cycle."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from gazeway.devices.clock import host_time
from gazeway.geometry import Twist
from gazeway.perception.readings import DeviceOutage, Reading

_RETRY_SECONDS = 0.3
_MOST_WAITING = 500  # readings in the queue; the oldest are dropped
_LONGEST_SILENCE = 1.0  # seconds without a reading after which the device is reconnected
_FRESH_SECONDS = 0.1  # a command that has waited longer is dropped
_CONNECTING = "it is connecting"


class DeviceError(Exception):
    """What is wrong with a device, and how to mend it."""


class Device(ABC):
    STARTUP_SECONDS = 2.0  # allowed for its first reading
    SILENCE_MESSAGE = "it sends nothing that can be read; check its power, its cable and its kind"

    def __init__(self, name: str) -> None:
        self.name, self.identity = name, ""
        self.problem: str | None = _CONNECTING
        self._readings: deque[Reading] = deque(maxlen=_MOST_WAITING)
        self._outbox: deque[tuple[float, Callable[[], None]]] = deque(maxlen=1)
        self._closing, self._thread = threading.Event(), threading.Thread(target=self._run, name=name, daemon=True)

    @abstractmethod
    def _connect(self) -> None:
        """Opens the port and sets the device going. It may block."""

    @abstractmethod
    def _poll(self) -> None:
        """Waits a few milliseconds at most, and reports what came."""

    @abstractmethod
    def _disconnect(self) -> None:
        """Closes the port. It is also called after a connection that failed half way."""

    @property
    def is_connecting(self) -> bool:
        """Whether the first attempt to connect is still going on."""
        return self.problem == _CONNECTING

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(2.0)

    def read(self, now: float) -> list[Reading]:
        problem, readings = self.problem, [self._readings.popleft() for _ in range(len(self._readings))]
        return readings if problem is None else [DeviceOutage(now, self.name, problem)]

    def _report(self, *readings: Reading) -> None:
        """Queues readings, and marks the device as working."""
        self._readings.extend(readings)
        self.problem, self._silent_at = None, host_time() + _LONGEST_SILENCE

    def _queue_command(self, write: Callable[[], None]) -> None:
        """Sends a command once, and only while it is fresh, so only a live control cycle feeds a drive's watchdog."""
        self._outbox.append((host_time(), write))

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                self._serve()
            except DeviceError as error:
                self.problem = str(error)
            except Exception as error:  # a port that is pulled out fails in a way of its own in each library
                self.problem = f"it was unplugged, or its connection broke ({str(error) or type(error).__name__})"
            finally:
                self._disconnect()
            self._closing.wait(_RETRY_SECONDS)

    def _serve(self) -> None:
        self._connect()
        self._outbox.clear()
        self._silent_at = host_time() + self.STARTUP_SECONDS
        while self._outbox or not self._closing.is_set():
            if self._outbox:
                posted, write = self._outbox.popleft()
                if host_time() - posted < _FRESH_SECONDS:
                    write()
            self._poll()
            if host_time() > self._silent_at:
                raise DeviceError(self.SILENCE_MESSAGE)


class DriveDevice(Device):
    """A real chair's wheels: a `Drive` that people can also take over and reset."""

    @abstractmethod
    def send(self, command: Twist, now: float) -> None: ...

    @abstractmethod
    def hand_over(self, now: float) -> None:
        """Lets a hand on the joystick drive."""

    @abstractmethod
    def reset(self, now: float) -> None:
        """Clears a fault when someone asks for that. It moves nothing."""
