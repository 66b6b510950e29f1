"""Ippoliti and others (2004): the gyro gives the heading, so the Kalman filter estimates the position alone.

The state is extended by the last position, which makes an encoder's increment a measurement of it. The paper takes the
gyro for exact; here its offset, scale and drift are states too, or no wall could ever correct a heading.
"""

import math

import numpy as np

from gazeway.geometry import Array, Pose, wrap
from gazeway.kalman import Belief
from gazeway.localization.papers.wall_ranges import PredictedRanges, WallRanges
from gazeway.localization.particle_filter import evenly
from gazeway.perception.percept import Percept
from gazeway.perception.sonar import SONAR_NOISE, SONAR_NOISE_PER_METRE, ping_rows
from gazeway.perception.view import RANGE, transformed_beams
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan

X, Y, LAST_X, LAST_Y, OFFSET, SCALE, DRIFT, RANGE_BIAS = range(8)
POSE = [X, Y, OFFSET]
GATE = 2.0  # deviations of the innovation: the paper's threshold
_SPEED_ERROR = 0.3  # m/s by which the chair may differ from its command; so wide that the encoders decide
_ENCODER_ERROR = 0.008  # m ahead per root metre: slip, and a wheel size that is not in the state
_SKID = 0.003  # m sideways per root metre: less, since wheels resist it
_METRES_PER_RADIAN = 0.1  # as which a turn counts in both, since the wheels scrub
_DRAWN_WALL_ERROR = 0.005  # m: of a wall that was measured and drawn as a line
_BEAMS = 30  # of a scan; more share the errors of the same few walls


def moved(state: Array, gyro: float, turn: float, distance: float, seconds: float) -> tuple[Array, Array]:
    """The next state and its Jacobian, after the gyro has turned on from `gyro`."""
    heading, after, jacobian = gyro + state[OFFSET] + turn / 2, state.copy(), np.eye(len(state))
    step = distance * np.array([math.cos(heading), math.sin(heading)])
    after[[X, Y]], after[[LAST_X, LAST_Y]] = state[[X, Y]] + step, state[[X, Y]]
    after[OFFSET] -= state[SCALE] * turn + state[DRIFT] * seconds
    jacobian[[X, Y], OFFSET], jacobian[OFFSET, [SCALE, DRIFT]] = (-step[1], step[0]), (-turn, -seconds)
    jacobian[[LAST_X, LAST_Y]] = np.eye(2, len(state))
    return after, jacobian


def increment(state: Array, gyro: float) -> tuple[float, Array]:
    """The last step along the heading, and its Jacobian. The paper's equation 44 would divide by zero along an axis."""
    cos, sin, slopes = math.cos(gyro + state[OFFSET]), math.sin(gyro + state[OFFSET]), np.zeros(len(state))
    dx, dy = state[X] - state[LAST_X], state[Y] - state[LAST_Y]
    slopes[: OFFSET + 1] = cos, sin, -cos, -sin, cos * dy - sin * dx
    return cos * dx + sin * dy, slopes


class GyroLaserFilter:
    def __init__(self, plan: FloorPlan, chair: Chair) -> None:
        assert chair.gyro
        self._gyro, self._ranges, self._walls = chair.gyro, chair.methods.ekf_ranges, WallRanges(plan.wall_lines)
        self._lasers = chair.lasers
        # Fitted lines are about as rough as the grid's cells.
        self._wall_error = _DRAWN_WALL_ERROR if plan.drawn_lines else plan.resolution / 2

    def start(self, pose: Pose, covariance: Array, percept: Percept) -> None:
        self._last = percept
        bias = max((laser.systematic_error for laser in self._lasers), default=0.0) + self._wall_error
        bounds = np.diag([0, 0, 0, 0, 0, self._gyro.scale_error, self._gyro.drift, bias])
        self._belief = Belief(np.zeros(8), bounds**2 / 3)
        self._belief.mean[POSE] = pose.x, pose.y, pose.theta - _angle(percept)
        self._belief.covariance[np.ix_(POSE, POSE)] = covariance

    def follow(self, percept: Percept) -> tuple[Pose, Array]:
        self._update_by_wheels(self._last, percept)
        self._last = percept
        if self._ranges == "laser" and percept.new_views:
            beams = np.vstack(
                [
                    transformed_beams(view.beams, percept.step_back(view.t, view.odometry)[:])
                    for view in percept.new_views
                ]
            )
            predicted = self._walls.of_beams(self._pose(), evenly(beams[np.isfinite(beams[:, RANGE])], _BEAMS))
            noise = np.max([laser.noise + laser.noise_per_metre * predicted.measured for laser in self._lasers], axis=0)
            self._correct_by_ranges(predicted, noise)
        elif self._ranges == "sonar" and percept.echoes:
            predicted = self._walls.of_pings(self._pose(), ping_rows(percept.echoes, percept.odometry))
            self._correct_by_ranges(predicted, SONAR_NOISE + SONAR_NOISE_PER_METRE * predicted.measured)
        return self._pose(), self._belief.covariance[np.ix_(POSE, POSE)]

    def _pose(self) -> Pose:
        x, y, offset = self._belief.mean[POSE].tolist()
        return Pose(x, y, wrap(offset + _angle(self._last)))

    def _update_by_wheels(self, last: Percept, percept: Percept) -> None:
        belief, seconds, rolled = self._belief, abs(percept.t - last.t), last.odometry.between(percept.odometry)
        gyro, turn = _angle(last), _angle(percept) - _angle(last)
        if not (last.turning and percept.turning):
            belief.mean[OFFSET], turn = belief.mean[OFFSET] - turn, 0.0
            gyro = _angle(percept)
        measured = math.copysign(math.hypot(rolled.x, rolled.y), rolled.x)
        commanded_distance = measured if percept.commanded is None else percept.commanded.speed * seconds
        heading, noise = gyro + belief.mean[OFFSET] + turn / 2, np.zeros((8, 8))
        ahead, aside = np.array([[math.cos(heading), math.sin(heading)], [-math.sin(heading), math.cos(heading)]])
        travel = abs(measured) + _METRES_PER_RADIAN * abs(turn)
        noise[:2, :2] = (_SPEED_ERROR * seconds) ** 2 * np.outer(ahead, ahead) + _SKID**2 * travel * np.outer(
            aside, aside
        )
        noise[OFFSET, OFFSET] = self._gyro.random_walk**2 * seconds
        belief.predict(*moved(belief.mean, gyro, turn, commanded_distance, seconds), noise)
        expected, slopes = increment(belief.mean, gyro + turn / 2)
        belief.correct(np.array([measured - expected]), slopes[None], np.array([_ENCODER_ERROR**2 * travel + 1e-10]))

    def _correct_by_ranges(self, predicted: PredictedRanges, noise: Array) -> None:
        jacobian = np.zeros((len(noise), 8))
        jacobian[:, POSE], jacobian[:, RANGE_BIAS] = predicted.slopes, 1.0
        residuals = predicted.measured - predicted.expected - self._belief.mean[RANGE_BIAS]
        variances = noise**2 + (self._wall_error / predicted.squareness) ** 2
        in_gate = np.abs(residuals) <= GATE * self._belief.deviations(jacobian, variances)
        self._belief.correct(residuals[in_gate], jacobian[in_gate], variances[in_gate])


def _angle(percept: Percept) -> float:
    return percept.turning.angle if percept.turning else 0.0
