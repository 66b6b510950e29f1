"""A hold-to-run control (a dead man's switch): it moves the chair only while its signal keeps coming."""

import math

_HOLD_SECONDS = 0.35  # for which one signal holds; docs/api.md promises this to clients
_RELEASE_SECONDS = 1.0  # of silence, after which a control counts as released though that was never said
_NEUTRAL = (0.0, 0.0)


class HoldToRun:
    def __init__(self) -> None:
        self.deflection = _NEUTRAL  # ahead and left, from -1 to 1
        self._heard_at, self._now = -math.inf, 0.0
        self._must_be_released = False

    @property
    def is_held(self) -> bool:
        is_fresh = self._now - self._heard_at < _HOLD_SECONDS
        return self.deflection != _NEUTRAL and is_fresh and not self._must_be_released

    def advance(self, wall_time: float) -> None:
        self._now = wall_time
        self._must_be_released &= self.deflection != _NEUTRAL and wall_time - self._heard_at < _RELEASE_SECONDS

    def hear(self, ahead: float, left: float) -> None:
        self.deflection, self._heard_at = (ahead, left), self._now
        self._must_be_released &= self.deflection != _NEUTRAL

    def overrule(self) -> None:
        """A control that is still held moves nothing until it has been released."""
        self._must_be_released = True
