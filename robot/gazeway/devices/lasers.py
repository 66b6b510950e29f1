"""What the laser drivers share."""

import math

import numpy as np

from gazeway.geometry import Array
from gazeway.perception.readings import Scan
from gazeway.profile.sensors import Laser

Sample = tuple[float, float, float]  # degrees clockwise, metres (zero for no reading), intensity

_MOST_SAMPLES = 10_000


def mounted_scan(laser: Laser, t: float, angles: Array, ranges: Array, ages: Array, intensities: Array | None) -> Scan:
    """`angles` are the laser's own, counter-clockwise, and a range of zero is no echo. Masked beams are left out."""
    ranges = np.where(ranges == 0, math.inf if laser.no_echo_is_free else math.nan, ranges)
    angles = ((-angles if laser.upside_down else angles) + math.pi) % math.tau - math.pi
    kept = np.flatnonzero(laser.covers(angles))
    kept = kept[np.argsort(angles[kept], kind="stable")]
    brightness = None if intensities is None else intensities[kept]
    return Scan(t, laser.name, laser.mounting, angles[kept], ranges[kept], laser.max_range, brightness, ages[kept])


class RevolutionAssembler:
    """Gathers the samples of a laser that spins clockwise into whole turns."""

    def __init__(self, laser: Laser) -> None:
        self._laser = laser
        self._samples: list[Sample] = []
        self._is_whole = False

    def add(self, samples: list[Sample], t: float, seconds_a_turn: float) -> list[Scan]:
        """`t` is when the last of the samples was measured."""
        scans = []
        for sample in samples:
            has_wrapped = bool(self._samples) and sample[0] < self._samples[-1][0] - 180
            if has_wrapped and self._is_whole:
                degrees, ranges, intensities = np.array(self._samples).T
                ended = t - (samples[-1][0] % 360) / 360 * seconds_a_turn
                ages = (1 - degrees / 360) * seconds_a_turn
                scans.append(mounted_scan(self._laser, ended, -np.radians(degrees), ranges, ages, intensities))
            if has_wrapped or len(self._samples) >= _MOST_SAMPLES:
                self._samples, self._is_whole = [], has_wrapped
            if not self._samples or sample[0] < self._samples[-1][0] + 180:  # not a straggler from the last turn
                self._samples.append(sample)
        return scans[-1:]
