"""A swivelling caster, which pushes the chair aside until it trails in the new direction of travel."""

import cmath
import math

_TRAIL = 0.05  # metres from the swivel's axis back to the wheel, as on a 7 inch caster
_FRICTION = 0.7  # of rubber on a floor
_PATCH_RADIUS = 0.015  # metres, of the tyre's contact
_SCRUB = 2 / 3 * _FRICTION * _PATCH_RADIUS / _TRAIL  # the side force that twists a round patch, over its load
_FULL_SCRUB_SINE = 0.3  # of the angle to the direction of travel; below it the tyre mostly rolls round


class Caster:
    def __init__(self) -> None:
        self._heading = 1 + 0j  # in the chair's frame

    def swivel(self, step: complex) -> complex:
        """Follows a step of its axis, and returns its force on the chair as a share of its load."""
        off = cmath.phase(self._heading / step)
        off = 2 * math.atan(math.tan(off / 2) * math.exp(-abs(step) / _TRAIL))  # the tractrix
        self._heading = cmath.rect(1, cmath.phase(step) + off)
        return 1j * self._heading * _SCRUB * min(max(math.sin(off) / _FULL_SCRUB_SINE, -1.0), 1.0)
