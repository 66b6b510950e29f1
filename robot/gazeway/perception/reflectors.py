"""Finds reflectors in a scan's intensities."""

import numpy as np

from gazeway.geometry import Array
from gazeway.perception.readings import Scan

_BRIGHT = 0.2  # of a whole reflector's intensity; a far one fills only part of a beam's spot
_WIDEST = 0.2  # m, across and in depth: a post, widened by the beam's spot; anything wider is a shiny surface
_LONGEST_STEP = 2  # beams from one bright echo to the next on a reflector, so that one may be dim
_MOST_WEIGHT = 1.5  # of a whole reflector's intensity, so that one glint does not decide the bearing


def find_reflectors(scan: Scan, reflector_intensity: float) -> Array:
    """Rows of range, bearing and the number of beams, about the laser.

    The beams beside a reflector catch some of it, so the bearing is finer than the step between two beams.
    """
    if scan.intensities is None or len(scan.intensities) != len(scan.ranges):
        return np.empty((0, 3))
    shares = np.nan_to_num(scan.intensities / reflector_intensity)
    is_read = scan.has_reading & (scan.ranges < scan.max_range)
    bright = np.flatnonzero((shares > _BRIGHT) & is_read)
    found, background = [], float(np.median(shares)) if len(bright) else 0.0
    for beams in np.split(bright, np.flatnonzero(np.diff(bright) > _LONGEST_STEP) + 1) if len(bright) else []:
        around, ranges = slice(beams[0] - 1, beams[-1] + 2), scan.ranges[beams]
        is_whole = beams[0] > 0 and beams[-1] < len(shares) - 1 and scan.has_reading[around].all()
        width = abs(scan.angles[beams[-1]] - scan.angles[beams[0]]) * ranges.mean()
        if is_whole and max(width, np.ptp(ranges)) < _WIDEST:
            weights = np.clip(shares[around] - background, 1e-9, _MOST_WEIGHT)
            found.append((ranges.mean(), weights @ scan.angles[around] / weights.sum(), len(beams)))
    return np.reshape(found, (-1, 3))
