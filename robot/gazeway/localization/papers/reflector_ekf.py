"""Schneider and Westhoff (2002, section 4.2): a Kalman filter on wheels, a gyro and the laser's reflectors.

The paper's velocities and accelerations follow from the wheels' speeds, so they are left out of the state. The gyro's
bias and each laser's are added. The marks are in the state, but only the last few seen, so that any map is as quick.
"""

import math
from collections import deque

import numpy as np

from gazeway.geometry import Array, Pose, Twist
from gazeway.kalman import Belief
from gazeway.perception.percept import Percept
from gazeway.perception.readings import Scan
from gazeway.perception.reflectors import find_reflectors
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan

X, Y, THETA, LEFT, RIGHT, GYRO_BIAS, LASER_BIASES = range(7)
_MOVING = GYRO_BIAS
_WHEEL_ACCELERATION = 1.0  # m/s2 that the lag model does not foresee
_SLIP = 0.04  # of a wheel's speed; wide, since the wheels' sizes are not in the state
_SKID = 0.002  # m per root metre, so that the position's covariance never collapses
_MARK_ERROR = 0.004  # m by which a surveyed reflector may be off
_MARK_GATE_ERROR = 2 * _MARK_ERROR  # m; wider for data association, so that one that is badly surveyed is still used
_MOST_MARKS = 24  # in the state; bounds the time of an update
_BEARING_ERROR = 0.12  # of the step between two beams; the intensities give a bearing finer than that step
_GYRO_SCALE_MARGIN = 3  # times the gyro's scale error, which is not in the state and does not average out
_AT_REST_VARIANCE = 1e-4  # of the encoders' usual variance, since wheels that count nothing are still
_GATE = 4.0  # deviations in range and bearing together; wide, since an ambiguous match is dropped anyway


def moved(
    state: Array, commanded_wheels: tuple[float, float], seconds: float, lag: float, track: float
) -> tuple[Array, Array]:
    """The pose and the wheels' speeds after a step, and their Jacobian. A wheel's speed is its mean over the step."""
    kept = math.exp(-seconds / lag)
    left, right = (kept * state[[LEFT, RIGHT]] + (1 - kept) * np.array(commanded_wheels)).tolist()
    distance, turn = Twist.of_wheels(left, right, track).scaled(seconds)
    cos, sin = math.cos(state[THETA] + turn / 2), math.sin(state[THETA] + turn / 2)
    jacobian = np.eye(_MOVING)
    jacobian[[X, Y], THETA] = -distance * sin, distance * cos
    jacobian[:, [LEFT, RIGHT]] = kept * _by_wheels(cos, sin, distance, seconds, track)
    return np.array([state[X] + distance * cos, state[Y] + distance * sin, state[THETA] + turn, left, right]), jacobian


def _by_wheels(cos: float, sin: float, distance: float, seconds: float, track: float) -> Array:
    drive, turn = np.array([0.5, 0.5]) * seconds, np.array([-1, 1]) * seconds / track
    return np.array(
        [cos * drive - distance * sin * turn / 2, sin * drive + distance * cos * turn / 2, turn, [1, 0], [0, 1]]
    )


def predicted_measurements(pose: Array, mounting: Pose, marks: Array) -> tuple[Array, Array]:
    """The range and bearing (n, 2) of marks from a laser, and their Jacobians (n, 2, 5) in the pose and the mark."""
    arm = np.exp(1j * pose[THETA]) * complex(mounting.x, mounting.y)
    offsets = marks[:, 0] + 1j * marks[:, 1] - complex(pose[X], pose[Y]) - arm
    # Each change of the line of sight, as a share of it: the real part lengthens it and the imaginary part turns it.
    changes = np.array([-1, -1j, -1j * arm, 1, 1j]) / offsets[:, None]
    jacobians = np.stack([changes.real * np.abs(offsets)[:, None], changes.imag - (0, 0, 1, 0, 0)], axis=1)
    return np.c_[np.abs(offsets), np.angle(offsets * np.exp(-1j * (pose[THETA] + mounting.theta)))], jacobians


class ReflectorFilter:
    def __init__(self, plan: FloorPlan, chair: Chair) -> None:
        assert chair.gyro
        self._drive, self._gyro = chair.drive, chair.gyro
        self._lasers = [laser for laser in chair.lasers if laser.reflector_intensity]
        self._mapped = np.array([(reflector.x, reflector.y) for reflector in plan.reflectors])
        self._first_mark = LASER_BIASES + len(self._lasers)

    def start(self, pose: Pose, covariance: Array, percept: Percept) -> None:
        self._last, self._marks, self._recent = percept, list[int](), deque[int]()
        bounds = [0, 0, 0, 1, 1, self._gyro.drift, *(laser.systematic_error for laser in self._lasers)]
        self._belief = Belief(np.pad(pose, (0, len(bounds) - 3)), np.diag(bounds) ** 2 / 3)
        self._belief.covariance[:3, :3] = covariance

    def follow(self, percept: Percept) -> tuple[Pose, Array]:
        if percept.t > self._last.t:
            self._update_by_wheels(self._last, percept)
            self._last = percept
        for scan, odometry in percept.scans:
            self._correct_by_reflectors(scan, percept.step_back(scan.t, odometry).compose(scan.mounting))
        return Pose.of(self._belief.mean), self._belief.covariance[:3, :3].copy()

    def _update_by_wheels(self, last: Percept, percept: Percept) -> None:
        belief, track, seconds = self._belief, self._drive.track_width, percept.t - last.t
        rolled = last.odometry.between(percept.odometry)
        twist = Twist(math.copysign(math.hypot(rolled.x, rolled.y), rolled.x), rolled.theta).scaled(1 / seconds)
        wheels, commanded_wheels = np.array(twist.wheel_speeds(track)), (percept.commanded or twist).wheel_speeds(track)
        after, jacobian = moved(belief.mean, commanded_wheels, seconds, self._drive.time_constant, track)
        by_wheels = _by_wheels(math.cos(after[THETA]), math.sin(after[THETA]), twist.speed * seconds, seconds, track)
        noise = (
            (_WHEEL_ACCELERATION * seconds + np.abs(after[[LEFT, RIGHT]] - wheels).max()) ** 2 * by_wheels @ by_wheels.T
        )
        noise[[X, Y], [X, Y]] += _SKID**2 * np.abs(wheels).max() * seconds
        belief.predict(after, jacobian, noise)

        slopes, measured = np.eye(3, len(belief.mean), LEFT), list(wheels)
        quantization = (self._drive.encoder_step / seconds) ** 2 / 12 * (wheels.any() + _AT_REST_VARIANCE)
        variances = list((_SLIP * wheels) ** 2 + quantization)
        if last.turning and percept.turning and (span := percept.turning.t - last.turning.t) > 0:
            slopes[2, [LEFT, RIGHT]] = -1 / track, 1 / track
            measured.append((percept.turning.angle - last.turning.angle) / span)
            variances.append(
                self._gyro.random_walk**2 / span + (_GYRO_SCALE_MARGIN * self._gyro.scale_error * measured[2]) ** 2
            )
        slopes = slopes[: len(measured)]
        belief.correct(measured - slopes @ belief.mean, slopes, np.array(variances))

    def _correct_by_reflectors(self, scan: Scan, mounting: Pose) -> None:
        # A recording names its laser as it likes.
        number = next((number for number, laser in enumerate(self._lasers) if laser.name == scan.sensor), 0)
        laser, belief = self._lasers[number], self._belief
        found = find_reflectors(scan, laser.reflector_intensity or 1.0)
        if len(found) == 0:
            return
        step = abs(scan.angles[1] - scan.angles[0])
        range_noise = (laser.noise + laser.noise_per_metre * found[:, 0]) / np.sqrt(found[:, 2])
        variances = np.c_[range_noise, np.full(len(found), _BEARING_ERROR * step)] ** 2
        seen, marks = self._associate(found[:, :2], np.add(variances, (laser.systematic_error**2, 0)), mounting)
        columns = self._columns_of(marks[:_MOST_MARKS])
        seen = seen[:_MOST_MARKS]
        expected, slopes = predicted_measurements(belief.mean, mounting, belief.mean[columns])
        jacobian = np.zeros((len(seen), 2, len(belief.mean)))
        jacobian[:, :, :3], jacobian[:, 0, LASER_BIASES + number] = slopes[:, :, :3], 1.0
        for row, pair in enumerate(columns):
            jacobian[row][:, pair] = slopes[row, :, 3:]
        residuals = _differences(found[seen, :2], expected) - (belief.mean[LASER_BIASES + number], 0)
        belief.correct(residuals.ravel(), jacobian.reshape(-1, len(belief.mean)), variances[seen].ravel())

    def _associate(self, found: Array, variances: Array, mounting: Pose) -> tuple[Array, list[int]]:
        """Data association: the detections that fit one mark and no other, and those marks."""
        expected, slopes = predicted_measurements(self._belief.mean, mounting, self._mapped)
        predicted_variances = np.einsum(
            "nij,jk,nik->ni", slopes[:, :, :3], self._belief.covariance[:3, :3], slopes[:, :, :3]
        )
        predicted_variances += (slopes[:, :, 3:] ** 2).sum(axis=2) * _MARK_GATE_ERROR**2
        differences = _differences(found[:, None], expected[None])
        in_gate = (differences**2 / (predicted_variances[None] + variances[:, None])).sum(axis=2) < _GATE**2
        seen, marks = np.nonzero(in_gate & (in_gate.sum(axis=0) == 1) & (in_gate.sum(axis=1) == 1)[:, None])
        return seen, marks.tolist()

    def _columns_of(self, marks: list[int]) -> Array:
        """Brings marks into the state, in place of those that have gone unseen for longest."""
        self._recent = deque([*(mark for mark in self._recent if mark not in marks), *marks])
        while len(self._recent) > _MOST_MARKS:
            slot = self._marks.index(self._recent.popleft())
            self._belief.marginalize([self._first_mark + 2 * slot, self._first_mark + 2 * slot + 1])
            del self._marks[slot]
        for mark in marks:
            if mark not in self._marks:
                self._marks.append(mark)
                self._belief.append(self._mapped[mark], _MARK_ERROR**2)
        return self._first_mark + 2 * np.array([self._marks.index(mark) for mark in marks], int)[:, None] + (0, 1)


def _differences(measured: Array, expected: Array) -> Array:
    differences = measured - expected
    differences[..., 1] = (differences[..., 1] + math.pi) % math.tau - math.pi
    return differences
