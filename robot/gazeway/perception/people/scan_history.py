"""One laser's last scans, as evidence of motion: what did they show where there is an echo now?"""

import cmath
import math

import numpy as np

from gazeway.compiled import inner_kernel, kernel
from gazeway.geometry import Array, Pose
from gazeway.perception.line_of_sight import BEARINGS, NEAREST_SPOT, PER_RADIAN, sightlines
from gazeway.perception.view import REACH, View, X, Y

# What the history says of a spot, from the least evidence of motion to the most.
STATIC = 0  # it has been occupied all along
UNSEEN = 1  # it was hidden or out of view
UNECHOED = 2  # beams that way had no echo, which an open hall and black furniture have in common
RECEDED = 3  # it was hidden by something just before it, which is gone
ARRIVED = 4  # beams passed it, and echoed from beyond

_OCCLUDED, _OCCUPIED, _NO_ECHO, _PASSED = range(4)  # what one scan shows of a spot
_SCANS = 16  # with the next, 1.5 s or more: at 0.2 m/s a leg moves by twice its width
_INTERVAL = 0.09  # s between the scans that are kept: every one at 10 Hz
_OLDEST = 3.0  # s: the whole history of a laser at 5 Hz
_STATIC_AFTER = 0.45  # s: what occupied a spot longer ago than this may be furniture
_ASIDE = 0.035  # m across the beams, by which two scans of one thing may differ
_ASIDE_PER_METRE = 0.012  # 0.7 deg of error in heading
_ALONG = 0.07  # m along the beams: noise, and the curve of a leg
_ALONG_PER_METRE = 0.01  # noise grows with range
_SHORT_OF_REACH = 0.999  # of the laser's reach, below which a beam had an echo; ranges are kept in single precision
_FASTEST = 2.0  # m/s: a brisk walk
_LONGEST_STEP = 0.7  # m, at that pace


class ScanHistory:
    """A spot counts as having been empty only if the localizer and the odometry agree on it.

    So neither a jump of the pose nor a slip of the wheels sets the furniture in motion.
    """

    def __init__(self) -> None:
        self._lines = np.full((_SCANS, BEARINGS), np.inf, np.float32)  # in the chair's frame
        self._times = np.full(_SCANS, -np.inf)
        self._frames = np.zeros((_SCANS, 4), complex)  # the laser's place and the chair's heading, by map and odometry
        self._newest = 0

    def motion_evidence(self, spots: Array, view: View, pose: Pose) -> Array:
        """The evidence for each row of x and y on the map. The view, taken at `pose`, then joins the history."""
        mounting, lines = complex(view.beams[0, X], view.beams[0, Y]), sightlines(view.beams)
        frame = (*_laser_frame(pose, mounting), *_laser_frame(view.odometry, mounting))
        ages = view.t - self._times
        evidence = _evidence(spots, lines, frame, view.beams[0, REACH], self._lines, self._frames, ages)
        if abs(ages[self._newest]) >= _INTERVAL:
            self._newest = newest = (self._newest + 1) % _SCANS
            self._lines[newest], self._times[newest], self._frames[newest] = lines, view.t, frame
        return evidence


def _laser_frame(pose: Pose, mounting: complex) -> tuple[complex, complex]:
    heading = cmath.exp(1j * pose.theta)
    return complex(pose.x, pose.y) + heading * mounting, heading


@kernel
def _evidence(
    spots: Array, lines: Array, frame: tuple[complex, ...], reach: float, old_lines: Array, frames: Array, ages: Array
) -> Array:
    evidence = np.empty(len(spots), np.int64)
    for index in range(len(spots)):
        on_map = complex(spots[index, 0], spots[index, 1])
        by_odometry = frame[2] + (on_map - frame[0]) * frame[1].conjugate() * frame[3]
        passed = no_echo = occupied = receded = 0
        for scan in range(len(ages)):
            if not 0 < ages[scan] < _OLDEST:
                continue
            spot = (on_map - frames[scan, 0]) * frames[scan, 1].conjugate()
            shown, nearest = _shown(old_lines[scan], spot, reach)
            if shown >= _NO_ECHO:
                rolled = (by_odometry - frames[scan, 2]) * frames[scan, 3].conjugate()
                shown = min(shown, _shown(old_lines[scan], rolled, reach)[0])
            elif shown == _OCCLUDED and 0 < abs(spot) - nearest < min(_FASTEST * ages[scan] + _ALONG, _LONGEST_STEP):
                occluder = frames[scan, 0] + spot * (nearest / abs(spot)) * frames[scan, 1]
                receded += _shown(lines, (occluder - frame[0]) * frame[1].conjugate(), reach)[0] >= _NO_ECHO
            passed, no_echo = passed + (shown == _PASSED), no_echo + (shown == _NO_ECHO)
            occupied += shown == _OCCUPIED and ages[scan] > _STATIC_AFTER
        if passed > occupied / 2:
            evidence[index] = ARRIVED
        elif occupied:
            evidence[index] = STATIC
        else:
            evidence[index] = RECEDED if receded else UNECHOED if no_echo else UNSEEN
    return evidence


@inner_kernel
def _shown(lines: Array, spot: complex, reach: float) -> tuple[int, float]:
    """What one scan shows of a spot about its laser, and how far the beam straight at it went."""
    distance, middle = abs(spot), round(math.atan2(spot.imag, spot.real) * PER_RADIAN)
    half = int((_ASIDE / max(distance, NEAREST_SPOT) + _ASIDE_PER_METRE) * PER_RADIAN) + 1
    along = _ALONG + _ALONG_PER_METRE * distance
    least, left, right, beams, echoes = math.inf, False, False, 0, 0
    for offset in range(-half, half + 1):
        reached = lines[(middle + offset) % BEARINGS]
        if abs(reached - distance) < along:
            return _OCCUPIED, distance
        if reached < math.inf:
            least, left, right = min(least, reached), left or offset > 0, right or offset < 0
            beams, echoes = beams + 1, echoes + (reached < _SHORT_OF_REACH * reach)
    if least < distance or not (left and right):
        return _OCCLUDED, min(lines[middle % BEARINGS], lines[(middle + 1) % BEARINGS])
    return (_PASSED if echoes == beams else _NO_ECHO), least
