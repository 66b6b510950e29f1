"""Deskewing: takes the chair's own motion out of a scan whose sweep took time."""

import math
from dataclasses import replace

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array
from gazeway.perception.odometry import OdometryTrack
from gazeway.perception.readings import Scan


def deskew(scan: Scan, track: OdometryTrack) -> Scan:
    """The scan that the laser would have taken at `t`, had its sweep taken no time."""
    if scan.ages is None or not (sweep_seconds := float(scan.ages.max(initial=0))):
        return scan
    to_first = track.at(scan.t).compose(scan.mounting).between(track.at(scan.t - sweep_seconds).compose(scan.mounting))
    angles, ranges, ages = (np.ascontiguousarray(one, np.float64) for one in (scan.angles, scan.ranges, scan.ages))
    angles, ranges = _deskewed(angles, ranges, ages / sweep_seconds, to_first[:], float(scan.max_range))
    return replace(scan, angles=angles, ranges=ranges, ages=None)


@kernel
def _deskewed(
    angles: Array, ranges: Array, age_shares: Array, to_first: tuple[float, float, float], reach: float
) -> tuple[Array, Array]:
    """`to_first` leads from the laser's pose at the last beam to that at the first."""
    new_angles, new_ranges = angles + age_shares * to_first[2], ranges.copy()
    for beam in range(len(ranges)):
        has_echo, cos, sin = 0 < ranges[beam] < reach, math.cos(new_angles[beam]), math.sin(new_angles[beam])
        along = (ranges[beam] if has_echo else reach) + age_shares[beam] * (cos * to_first[0] + sin * to_first[1])
        across = age_shares[beam] * (cos * to_first[1] - sin * to_first[0])
        new_angles[beam] += math.atan2(across, along)
        new_ranges[beam] = math.sqrt(along**2 + across**2) if has_echo else ranges[beam]
    return new_angles, new_ranges
