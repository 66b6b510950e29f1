"""Answers each line of the pipe with a drive command."""

import math
from collections.abc import Iterator
from typing import Any, BinaryIO

from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway.geometry import Pose, Twist
from gazeway.navigator import Navigator
from gazeway.perception.percept import CLOCK_TOLERANCE
from gazeway.pipe.messages import InputLine, orders_of, parse, readings_of
from gazeway.profile.chair import Chair
from gazeway.trips.orders import Stop
from gazeway.trips.snapshot import Answer, Snapshot, Status, TripEnded
from gazeway.world.floor_plan import FloorPlan

LONGEST_LINE = 8_000_000  # bytes
_MAX_TIME_JUMP = 60.0  # seconds between two lines


class LockStep:
    def __init__(self, plan: FloorPlan, chair: Chair, seed: int = 0) -> None:
        self.navigator, self._chair = Navigator(plan, chair, seed=seed), chair
        self._now, self._lines = -math.inf, 0
        self._has_trip = False
        self._command, self._last_seen_t = Twist(), -math.inf
        self._must_stop = False
        self._is_holding_still = False  # from a bad line until the navigator has itself come to rest
        self._localization: dict[str, Any] = {"localized": False, "pose": Pose()._asdict()}

    def answer(self, line: bytes) -> dict[str, Any]:
        """A bad line ends any trip. Its answer has an `error`, and stands still."""
        self._lines += 1
        try:
            return self._step(line)
        except GazewayError as error:
            outcome = Event.BAD_INPUT.code if self._has_trip else None
            self._has_trip, self._must_stop, self._is_holding_still = False, True, self._command != Twist()
            state = {"status": Status.FAULT.value, **self._localization, "events": [Event.BAD_INPUT.code]}
            return {**Twist()._asdict(), **state, "outcome": outcome, "error": f"line {self._lines}: {error}"}

    def _step(self, line: bytes) -> dict[str, Any]:
        if len(line) > LONGEST_LINE:
            raise GazewayError(f"it is longer than {LONGEST_LINE:,} bytes")
        message = parse(line)
        self._require_in_time(message)
        readings, orders = readings_of(message, self._chair), orders_of(message)
        orders[:0], self._must_stop, self._now = [Stop(Event.BAD_INPUT)] * self._must_stop, False, message.t
        self._command, snapshot = self.navigator.step(readings, orders, message.t)
        self._is_holding_still &= self._command != Twist()
        command = Twist() if self._is_holding_still else self._command
        self._has_trip = snapshot.trip is not None
        self._localization = {"localized": bool(snapshot.estimate.localized), "pose": snapshot.estimate.pose._asdict()}
        state = {"status": snapshot.status.value, **self._localization, "events": [one.code for one in snapshot.events]}
        return {**command._asdict(), **state, "outcome": _outcome_of(snapshot)}

    def _require_in_time(self, message: InputLine) -> None:
        """A jump in time is accepted only once the next line confirms it, or one wrong time would block the rest."""
        if message.t <= self._now:
            raise GazewayError(f"t: {message.t} is not later than the last line's {self._now}")
        last_seen_t, self._last_seen_t = self._last_seen_t, message.t
        if (
            math.isfinite(self._now)
            and message.t - self._now > _MAX_TIME_JUMP
            and not 0 < message.t - last_seen_t <= _MAX_TIME_JUMP
        ):
            raise GazewayError(f"t: {message.t} is more than {_MAX_TIME_JUMP:.0f} s after the last line's {self._now}")
        stamped = {"odometry": message.odometry, "gyro": message.gyro}
        for key, part in (*stamped.items(), *((f"scans[{n}]", scan) for n, scan in enumerate(message.scans, 1))):
            if part and part.t >= message.t + CLOCK_TOLERANCE:
                raise GazewayError(f"{key}.t: {part.t} lies after the line's own t; all times are on one clock")


def _outcome_of(snapshot: Snapshot) -> str | None:
    """The cycle's last outcome. A trip that a bad line ended was already reported in the answer to that line."""
    for notice in reversed(snapshot.notices):
        if isinstance(notice, TripEnded) and notice.outcome is not Event.BAD_INPUT:
            return notice.outcome.code
        if isinstance(notice, Answer) and notice.refusal:
            return notice.refusal.reason.code
    return None


def lines_of(stream: BinaryIO) -> Iterator[bytes]:
    """The stream's lines. One that is too long is truncated to just over the limit."""
    while line := stream.readline(LONGEST_LINE + 1):
        rest = line
        while len(rest) > LONGEST_LINE and not rest.endswith(b"\n"):
            rest = stream.readline(LONGEST_LINE + 1)
        yield line.removeprefix(b"\xef\xbb\xbf")
