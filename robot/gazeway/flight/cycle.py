"""One recorded control cycle, and its lossless encoding: JSON, with its arrays as bytes beside it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Goal, Pose, Twist
from gazeway.perception import readings
from gazeway.perception.readings import CameraFrame, Reading, Scan
from gazeway.perception.signs import find_signs
from gazeway.trips import orders
from gazeway.trips.orders import Order

# A recording names each kind as on the left, and each field as its class does. Neither may ever change.
_KINDS: dict[str, type] = {
    "Scan": Scan,
    "Odometry": readings.Odometry,
    "DriveStatus": readings.DriveStatus,
    "TakeOver": readings.TakeOver,
    "Lapse": readings.CommandLapse,
    "Outage": readings.DeviceOutage,
    "Ping": readings.SonarPing,
    "Turning": readings.GyroAngle,
    "Signals": readings.WifiScan,
    "Picture": CameraFrame,
    "Sighting": readings.SignDetection,
    "Preview": orders.Preview,
    "Go": orders.Go,
    "Nudge": orders.Nudge,
    "Attend": orders.Attend,
    "Prefer": orders.Prefer,
    "Stop": orders.Stop,
    "Pause": orders.Pause,
    "Resume": orders.Resume,
    "Heartbeat": orders.Heartbeat,
    "SetPose": orders.SetPose,
    "SearchWithin": orders.SearchWithin,
    "ForgetLearnt": orders.ForgetLearnt,
    "Reset": orders.Reset,
    "Itinerary": orders.Itinerary,
    "Pose": Pose,
    "Twist": Twist,
    "Goal": Goal,
}
_STORED_NAMES = {kind: name for name, kind in _KINDS.items()}
_RANGE_STEPS_PER_METRE = 4096  # such ranges are exact in single precision, and compress well
_NO_COLOUR = np.zeros((1, 1, 3), np.uint8)
_NO_DEPTH = np.zeros((1, 1))


class RecordedCycle(NamedTuple):
    now: float
    wall_time: float
    readings: Sequence[Reading]
    orders: Sequence[Order]
    jobs: Sequence[int]  # the numbers of the jobs whose results were delivered just before it
    command: Twist


def recordable(sensed: Sequence[Reading]) -> list[Reading]:
    """Reduces readings to what is recorded, and the navigator gets the same: rounded ranges, signs for pictures."""
    last_picture = next((one for one in reversed(sensed) if isinstance(one, CameraFrame)), None)
    kept: list[Reading] = [
        replace(one, ranges=np.round(one.ranges * _RANGE_STEPS_PER_METRE) / _RANGE_STEPS_PER_METRE)
        if isinstance(one, Scan)
        else one
        for one in sensed
        if not isinstance(one, CameraFrame)
    ]
    if last_picture:
        kept += [*find_signs(last_picture), replace(last_picture, colour=_NO_COLOUR, depth=_NO_DEPTH)]
    return kept


class CycleCodec:
    """Encodes or decodes one file, in order. It has state: a scan's angles are left out while they stay the same."""

    def __init__(self) -> None:
        self._angles: dict[str, np.ndarray] = {}

    def encode(self, cycle: RecordedCycle) -> tuple[str, bytes]:
        arrays = bytearray()
        text = json.dumps({name: self._to_json(value, arrays) for name, value in cycle._asdict().items()})
        return text, bytes(arrays)

    def decode(self, text: str, arrays: bytes) -> RecordedCycle:
        return RecordedCycle(**{name: self._from_json(value, arrays) for name, value in json.loads(text).items()})

    def _to_json(self, value: Any, arrays: bytearray) -> Any:
        if isinstance(value, Scan):
            is_same, self._angles[value.sensor] = (
                np.array_equal(self._angles.get(value.sensor, ()), value.angles),
                value.angles,
            )
            value = replace(value, angles=None) if is_same and len(value.angles) else value  # type: ignore[arg-type]
        if isinstance(value, np.ndarray):
            is_single = value.dtype == np.float64 and np.array_equal(value.astype("<f4"), value, equal_nan=True)
            stored, at = value.astype("<f4") if is_single else value, len(arrays)
            arrays += stored.tobytes()
            return {
                "kind": "array",
                "at": at,
                "shape": value.shape,
                "stored": stored.dtype.str,
                "type": value.dtype.str,
            }
        if isinstance(value, Event):
            return {"kind": "Event", "code": value.code}
        if stored_name := _STORED_NAMES.get(type(value)):
            names = [field.name for field in fields(value)] if is_dataclass(value) else value._fields
            return {"kind": stored_name} | {name: self._to_json(getattr(value, name), arrays) for name in names}
        if isinstance(value, Mapping):
            return {"kind": "table", "entries": {name: float(number) for name, number in value.items()}}
        if isinstance(value, list | tuple):
            return [self._to_json(entry, arrays) for entry in value]
        return value.item() if isinstance(value, np.generic) else value

    def _from_json(self, value: Any, arrays: bytes) -> Any:
        if not isinstance(value, dict):
            return tuple(self._from_json(entry, arrays) for entry in value) if isinstance(value, list) else value
        match kind := value.pop("kind"):
            case "array":
                stored = np.frombuffer(arrays, value["stored"], int(np.prod(value["shape"])), value["at"])
                return stored.astype(value["type"]).reshape(value["shape"])
            case "Event":
                return Event[value["code"].upper()]
            case "table":
                return value["entries"]
        parts = {name: self._from_json(part, arrays) for name, part in value.items()}
        if kind == "Scan":
            sensor, angles = parts["sensor"], parts["angles"]
            parts["angles"] = self._angles[sensor] = self._angles[sensor] if angles is None else angles
        return _KINDS[kind](**parts)
