"""Lines of a CARMEN log."""

from dataclasses import replace

import numpy as np


def words(*values):
    return " ".join(f"{value:.6f}" for value in values)


def flaser(sweep, robot=None, ending="{t} host {t}"):
    scan, odometry = sweep
    poses = words(*odometry.compose(scan.mounting), *(robot or odometry))
    return f"FLASER {len(scan.ranges)} {words(*np.minimum(scan.ranges, 81.9))} {poses} {ending.format(t=scan.t)}\n"


def robotlaser(sweep):
    """The format has even steps, which a deskewed scan lacks."""
    scan, odometry = sweep
    even = np.linspace(scan.angles[0], scan.angles[-1], len(scan.angles))
    nearest = np.abs(even[:, None] - scan.angles).argmin(axis=1)
    scan = replace(scan, angles=even, ranges=scan.ranges[nearest])
    fan = words(scan.angles[0], np.ptp(scan.angles), scan.angles[1] - scan.angles[0], 10, 0.01)
    ranges, poses = words(*np.minimum(scan.ranges, 10)), words(*odometry.compose(scan.mounting), *odometry)
    return f"ROBOTLASER1 0 {fan} 0 {len(scan.ranges)} {ranges} 2 7 7 {poses} 0 0 0 0 0 {scan.t} host 0\n"
