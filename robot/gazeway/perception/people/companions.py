"""Tells someone who walks along with the chair from those who pass or stand about. A companion keeps out of its way."""

from collections.abc import Sequence
from typing import NamedTuple

from gazeway.geometry import Array, Pose
from gazeway.perception.people.tracker import BODY_RADIUS, TrackedPerson
from gazeway.world.polygon import signed_distance

_TOGETHER_METRES = 0.5  # that both have come, side by side or one behind the other: about a step
_MOST_METRES = 3 * _TOGETHER_METRES  # that are counted, so that someone who turns away soon stops being a companion
_FARTHEST = 1.5  # metres from the outline: within talking distance
_NEAREST = 0.1  # metres; whoever lets the chair come this near is not keeping out of its way
_SAME_PERSON = 0.5  # metres between two detections: a body's width
_HIDDEN_SECONDS = 3.0  # behind a door's jamb


class _Record(NamedTuple):
    position: complex
    t: float
    metres: float


class Companions:
    def __init__(self, corners: Array) -> None:
        self._corners, self._records = corners, list[_Record]()
        self._chair = 0j

    def among(self, walkers: Sequence[TrackedPerson], pose: Pose, now: float) -> tuple[TrackedPerson, ...]:
        here, records = complex(pose.x, pose.y), [one for one in self._records if now - one.t < _HIDDEN_SECONDS]
        step, self._chair, self._records, companions = here - self._chair, here, [], []
        for walker in walkers:
            x, y, _ = pose.between(Pose(walker.position.real, walker.position.imag))
            last = min(records, key=lambda one: abs(one.position - walker.position), default=None)
            metres = 0.0
            if last and abs(last.position - walker.position) < _SAME_PERSON + abs(walker.velocity) * (now - last.t):
                records.remove(last)
                theirs = ((walker.position - last.position) * step.conjugate()).real / (abs(step) + 1e-9)
                metres = last.metres + (min(max(theirs, -abs(step)), abs(step)) if x < self._corners[:, 0].max() else 0)
            if _NEAREST < signed_distance(self._corners, x, y) - BODY_RADIUS < _FARTHEST:
                self._records.append(_Record(walker.position, now, min(max(metres, 0.0), _MOST_METRES)))
                companions += [walker] * (metres > _TOGETHER_METRES)
        self._records += records
        return tuple(companions)
