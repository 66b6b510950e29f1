"""A simulated person: a body that can be touched, on two swinging legs that are all a laser sees."""

import cmath
import math
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate, pairwise

from gazeway.simulation.scenario import Person, Trousers

BODY_RADIUS = 0.22  # metres
LEG_RADIUS = 0.06  # metres
_HIPS = 0.1  # metres from the body's middle to each leg
_SWING = 0.14  # metres that a leg swings ahead and behind
_STRIDE = 1.2  # metres in one gait cycle
_ACCELERATION = 2.0  # m/s2
_POLITE_GAP = 0.35  # metres from the chair at which someone who gives way stops
_SQUEEZING_GAP = 0.08  # metres, the same for someone who is cornered
_YIELD_AFTER = 1.5  # seconds of waiting, after which they turn back


class PersonBody:
    def __init__(self, trousers: Trousers) -> None:
        self.trousers, self.position, self.speed = trousers, 0j, 0.0
        self._facing, self._walked = 1 + 0j, 0.0

    @property
    def legs(self) -> list[complex]:
        swing = _SWING * min(1.0, self.speed / 0.6) * math.sin(math.tau * self._walked / _STRIDE)
        return [self.position + side * self._facing * complex(swing, _HIPS) for side in (1, -1)]


class SimulatedPerson(PersonBody):
    def __init__(self, person: Person, now: float) -> None:
        super().__init__(person.trousers)
        self._person = person
        self._path = [complex(*point) for point in person.path]
        self._lengths = [0.0, *accumulate(abs(end - start) for start, end in pairwise(self._path))]
        self._along, self._direction = 0.0, 1.0
        self._rests_until, self._held_for = now + person.starts, 0.0
        self._turned_back_at = -math.inf  # by the metres walked
        self._is_cornered = False
        self.position = self._at(0.0)
        self._facing = self._heading() or cmath.exp(1j * (7 * self.position.real + 3 * self.position.imag))

    def walk(
        self, now: float, seconds: float, gap_to_chair: Callable[[complex], float], is_wall: Callable[[complex], bool]
    ) -> None:
        """Whoever gives way stops short of the chair; the others walk into it. Both then turn back for a while."""
        if now < self._rests_until or self._lengths[-1] == 0:
            return
        left = self._lengths[-1] - self._along if self._direction > 0 else self._along
        stopping = self.speed**2 / (2 * _ACCELERATION)
        here, soon = (gap_to_chair(self._at(self._along + self._direction * lead)) for lead in (0.0, stopping + 0.1))
        is_held = self._person.gives_way and soon < min(_SQUEEZING_GAP if self._is_cornered else _POLITE_GAP, here)
        wanted = 0.0 if is_held else min(self._person.speed, math.sqrt(2 * _ACCELERATION * left) + 0.05)
        self.speed += min(max(wanted - self.speed, -_ACCELERATION * seconds), _ACCELERATION * seconds)
        self._held_for = self._held_for + seconds if is_held else 0.0
        stride = min(self.speed * seconds, left)
        has_bumped = here <= 0 and gap_to_chair(self._at(self._along + self._direction * 0.01)) < here
        if has_bumped or self._held_for > _YIELD_AFTER or is_wall(self._at(self._along + self._direction * 0.25)):
            self._is_cornered, self._turned_back_at = self._walked - self._turned_back_at < 0.3, self._walked
            self._turn_back(now + 0.3)
        elif left == 0:
            self._turn_back(now + self._person.rests if self._person.to_and_fro or self._direction < 0 else math.inf)
        else:
            self._along, self._walked = self._along + self._direction * stride, self._walked + stride
            self.position, self._facing = self._at(self._along), self._heading() or self._facing

    def _turn_back(self, when: float) -> None:
        self.speed, self._direction, self._held_for, self._rests_until = 0.0, -self._direction, 0.0, when

    def _at(self, along: float) -> complex:
        lengths, path, end = self._lengths, self._path, bisect_right(self._lengths, along)
        if end in (0, len(path)):
            return path[-1 if end else 0]
        return path[end - 1] + (path[end] - path[end - 1]) * (along - lengths[end - 1]) / (
            lengths[end] - lengths[end - 1]
        )

    def _heading(self) -> complex:
        chord = self._at(self._along + 0.2) - self._at(self._along - 0.2)
        return chord / abs(chord) if chord else 0j
