"""Checks the wheels against the motion that the localizer saw. Each vector is (metres ahead, radians turned)."""

import math

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Array, Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.localization.odometry_calibration import OdometryCalibration
from gazeway.perception.percept import Percept
from gazeway.profile.drives import DriveProfile
from gazeway.safety.cusum import Cusum, DeadBand

_SHORTEST_STEP = 0.09  # seconds between two comparisons, which is a scan at 10 Hz
_LATEST_COUNT = 1.2  # seconds to wait for wheels that count nothing; the csail log's catch up within 1.1
_PLAIN_MOTION = 0.03  # metres and radians together, which is more than a scan match's noise

# What healthy, calibrated wheels may be off by for good, as chosen on the public logs.
_METRES_PER_METRE = 0.1
_METRES_PER_RADIAN = 0.05
_RADIANS_PER_METRE = 0.1
_RADIANS_PER_RADIAN = 0.1
_ALLOWANCE = np.array([[_METRES_PER_METRE, _METRES_PER_RADIAN], [_RADIANS_PER_METRE, _RADIANS_PER_RADIAN]])
_ALLOWANCE_PER_SECOND = 0.01  # metres or radians, by which a pose wanders
_UNLEARNT_DEVIATIONS = 2.0  # of the calibration's own uncertainty, which covers 95 % of healthy wheels
_LOOSEST_LEAD = 0.5  # seconds by which the wheels' lead strays in the killian log, whose scans are that far apart
_TIGHTEST_LEAD = 0.02  # seconds by which it strays with a fast laser; chosen on the ROS 2 bag
_TIGHT_PERIOD = 0.25  # seconds between scans, up to which a laser counts as fast
_PERIOD_SMOOTHING = 0.05  # for each scan, so that a burst of late stamps is not taken for a slow laser

# What they may be off by for a moment.
_BAND_METRES = 0.02  # the localizer's median error on the public logs
_POSITION_DEVIATIONS = 3.0  # of the localizer's uncertainty; chosen on the public logs
_HEADING_DEVIATIONS = 2.0  # likewise
_STAMP_JITTER = 0.05  # seconds, a cycle

_DOUBT_SECONDS = 0.25  # three scans, so that one correction of the pose slows nothing
_DOUBT_METRES = 0.05  # a map's cell, beyond the band
_DOUBT_RADIANS = 0.02  # swings the default chair's front by 13 mm
_PROOF_SECONDS = 1.0  # healthy wheels reach 0.65 in the csail log
_PROOF_METRES = 0.15  # three times the doubt; chosen on the public logs
_PROOF_RADIANS = 0.09  # more than a caster's kick of 5 deg, however slowly that comes
_SWERVE_RADIANS = 0.17  # a wheel that slips at full speed gives 0.19 or more before the chair stands
_SWERVE_SECONDS = 0.6  # such a swerve takes 0.66 or more, in the benchmark `faults`
_STANDING = 0.1  # metres or radians a second, which is above a scan match's noise
_FINEST_VEER = 0.003  # radians; a coarser encoder step hides the start of a slip


class SlipCheck:
    def __init__(self, drive: DriveProfile, matches_scans: bool) -> None:
        self._track, self._turn_step = drive.track_width, drive.encoder_step / drive.track_width
        self._shows_veer = matches_scans and not drive.motor and self._turn_step < _FINEST_VEER
        self.calibration = OdometryCalibration()
        self._last: tuple[float, Pose, Estimate] | None = None
        self._rates = np.zeros((2, 2))  # by the wheels and by the scans
        self._period = 0.0  # seconds between two comparisons, smoothed
        self._overcount = 0.0  # metres that the wheels have counted too many
        self._is_in_doubt = False
        self.veer = 0.0  # radians a second that the chair turns and the wheels know nothing of
        self._clear()

    def check(self, percept: Percept, estimate: Estimate) -> Event | None:
        if not estimate.localized:
            self._last, self.veer = None, 0.0
            self._clear()
            return None
        t, odometry, earlier = self._last = self._last or (percept.t, percept.odometry, estimate)
        if (seconds := percept.t - t) >= _SHORTEST_STEP and (percept.new_views or percept.echoes or percept.detections):
            counted, moved = _motion(odometry, percept.odometry), _motion(earlier.pose, estimate.pose)
            is_count_late = np.allclose(counted, 0) and np.abs(moved).sum() > _PLAIN_MOTION
            if not is_count_late or seconds >= _LATEST_COUNT:
                self._last = percept.t, percept.odometry, estimate
                self._compare(counted, moved, seconds, earlier)
        if self._is_proved(percept.twist):
            fault = self.suspicion
            self._clear()
            return fault
        return Event.WHEELS_DOUBTFUL if self._is_in_doubt else None

    @property
    def suspicion(self) -> Event:
        """A wheel that slips counts more than the chair moves. Anything else is a bad count."""
        return Event.WHEEL_SLIPPING if self._overcount > 0 else Event.ODOMETRY_AT_ODDS

    def _is_proved(self, twist: Twist) -> bool:
        """A wide swerve that the guard has braked to a stand cannot last any longer."""
        stands = twist.is_still and np.abs(self._rates).max() < _STANDING
        if stands and self._exceeds(math.inf, _SWERVE_RADIANS, _SWERVE_SECONDS):
            return True
        return self._exceeds(_PROOF_METRES, _PROOF_RADIANS, _PROOF_SECONDS)

    def _compare(self, counted: Array, moved: Array, seconds: float, earlier: Estimate) -> None:
        self._period += (seconds - self._period) * (_PERIOD_SMOOTHING if self._period else 1.0)
        rates = np.array([counted, moved]) / seconds
        (wheels_sped_up, sped_up), self._rates = rates - self._rates, rates
        expected = self.calibration.expected_count(moved, sped_up)
        both_sped_up = np.minimum(np.abs(wheels_sped_up), np.abs(sped_up)) * (wheels_sped_up * sped_up > 0)
        allowances = self._allowances(moved, both_sped_up, seconds)
        bands = self._bands(counted, moved, seconds, earlier)
        residuals = (expected - counted).tolist()
        ahead, turn = map(DeadBand.excess, self._dead_bands, residuals, allowances.tolist(), bands.tolist())
        self.veer = residuals[1] / seconds if turn * residuals[1] > 0 and self._shows_veer else 0.0

        # A wheel's error changes its sign with the wheel's direction, so each wheel keeps an account of its own.
        left, right = np.sign(self._wheels(counted + moved)).tolist()
        rolled = float(np.abs(self._wheels(counted)).max())
        self._ahead.add(ahead * math.copysign(1, counted[0] + moved[0]), seconds, rolled)
        self._left.add(turn * left, seconds, rolled)
        self._right.add(turn * right, seconds, rolled)

        is_open = any(account.seconds for account in (self._ahead, self._left, self._right))
        overcount = np.abs(self._wheels(counted)).sum() - np.abs(self._wheels(expected)).sum()
        self._overcount = self._overcount + float(overcount) if is_open else 0.0
        self._is_in_doubt = is_open and (
            self._is_in_doubt or self._exceeds(_DOUBT_METRES, _DOUBT_RADIANS, _DOUBT_SECONDS)
        )
        if self._is_in_doubt:
            self.calibration.discard_stretch()
        else:
            self.calibration.learn(counted, moved, sped_up)

    def _allowances(self, moved: Array, both_sped_up: Array, seconds: float) -> Array:
        unlearnt = _UNLEARNT_DEVIATIONS * self.calibration.deviations(moved)
        timing = np.interp(self._period, (_TIGHT_PERIOD, _LOOSEST_LEAD), (_TIGHTEST_LEAD, _LOOSEST_LEAD)) * both_sped_up
        return _ALLOWANCE @ np.abs(moved) + _ALLOWANCE_PER_SECOND * seconds + unlearnt + timing

    def _bands(self, counted: Array, moved: Array, seconds: float, earlier: Estimate) -> Array:
        uncertainty = np.array(
            [_POSITION_DEVIATIONS * earlier.uncertainty, _HEADING_DEVIATIONS * earlier.heading_uncertainty]
        )
        timing = _STAMP_JITTER * np.minimum(np.abs(counted), np.abs(moved)) / seconds
        return uncertainty + timing + (_BAND_METRES, self._turn_step)

    def _wheels(self, motion: Array) -> tuple[float, float]:
        return Twist(*motion.tolist()).wheel_speeds(self._track)

    def _exceeds(self, metres: float, radians: float, seconds: float) -> bool:
        turns = self._left.exceeds(radians, seconds) or self._right.exceeds(radians, seconds)
        return turns or self._ahead.exceeds(metres, seconds)

    def _clear(self) -> None:
        self._dead_bands = DeadBand(), DeadBand()
        self._ahead, self._left, self._right = Cusum(), Cusum(), Cusum()
        self._overcount, self._is_in_doubt = 0.0, False
        self.calibration.discard_stretch()


def _motion(start: Pose, end: Pose) -> Array:
    """The metres are along an arc's chord."""
    x, y, theta = start.between(end)
    return np.array([x * math.cos(theta / 2) + y * math.sin(theta / 2), theta])
