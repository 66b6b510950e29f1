"""The odometry motion model (Thrun, Burgard and Fox, 2005, section 5.4): turn, drive, turn."""

import math
from collections.abc import Callable

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose, wrap

# Standard deviations, for each radian turned or metre driven in one step. They are wider than real wheels need, since
# too little noise loses the pose at a slip, while too much only costs particles.
ROTATION_NOISE_FROM_ROTATION = 0.2  # rad/rad
ROTATION_NOISE_FROM_TRANSLATION = 0.15  # rad/m
TRANSLATION_NOISE_FROM_TRANSLATION = 0.15  # m/m
TRANSLATION_NOISE_FROM_ROTATION = 0.08  # m/rad
_WHEEL_SIZE_ERROR = 0.015  # of the distance driven: tyres wear, and sag under load
_NOISE_FLOOR_METRES = 0.004  # in every step, so that the particles of a chair at rest stay diverse
_NOISE_FLOOR_RADIANS = 0.004  # likewise
# For `diffusion`, in metres driven for each radian turned. A turn spoils the heading far more than the position.
_TURN_IN_LENGTH_NOISE = 0.1
_TURN_IN_HEADING_NOISE = 2

Noise = Callable[[Pose], tuple[float, float]]  # the deviations of a step's length and turn


def odometry_noise(step: Pose) -> tuple[float, float]:
    """It follows the net turn, not the model's two turns: those are huge for a small step sideways or backwards."""
    distance, turn = math.hypot(step.x, step.y), abs(step.theta)
    return (
        math.hypot(TRANSLATION_NOISE_FROM_TRANSLATION * distance, TRANSLATION_NOISE_FROM_ROTATION * turn),
        math.hypot(ROTATION_NOISE_FROM_ROTATION * turn, ROTATION_NOISE_FROM_TRANSLATION * distance),
    )


def diffusion(per_root_metre: float) -> Noise:
    """A random walk: noise that adds up alike however the way is cut into steps."""

    def noise(step: Pose) -> tuple[float, float]:
        distance, turn = math.hypot(step.x, step.y), abs(step.theta)
        return per_root_metre * math.sqrt(distance + _TURN_IN_LENGTH_NOISE * turn), per_root_metre * math.sqrt(
            distance + _TURN_IN_HEADING_NOISE * turn
        )

    return noise


def sample_motion(particles: Array, step: Pose, random: np.random.Generator, noise: Noise = odometry_noise) -> None:
    translation_noise, rotation_noise = noise(step)
    first_turn = math.atan2(step.y, step.x)
    turn_noise = rotation_noise / math.sqrt(2) + _NOISE_FLOOR_RADIANS
    _move(
        particles,
        (first_turn, math.hypot(step.x, step.y), wrap(step.theta - first_turn)),
        (turn_noise, translation_noise + _NOISE_FLOOR_METRES, turn_noise),
        random.standard_normal((len(particles), 3), dtype=np.float32),
    )


@kernel
def _move(
    particles: Array, motion: tuple[float, float, float], spread: tuple[float, float, float], noise: Array
) -> None:
    for index in range(len(particles)):
        heading = particles[index, 2] + motion[0] + spread[0] * noise[index, 0]
        distance = motion[1] + spread[1] * noise[index, 1]
        particles[index, 0] += distance * math.cos(heading)
        particles[index, 1] += distance * math.sin(heading)
        particles[index, 2] = heading + motion[2] + spread[2] * noise[index, 2]


def predict(pose: Pose, covariance: Array, step: Pose) -> tuple[Pose, Array]:
    """The same model for a pose with a Gaussian error."""
    moved = pose.compose(step)
    translation_noise, rotation_noise = odometry_noise(step)
    jacobian = np.array([[1, 0, pose.y - moved.y], [0, 1, moved.x - pose.x], [0, 0, 1]])
    grown = jacobian @ covariance @ jacobian.T
    grown[0, 0] += translation_noise**2 + _NOISE_FLOOR_METRES**2
    grown[1, 1] += translation_noise**2 + _NOISE_FLOOR_METRES**2
    grown[2, 2] += rotation_noise**2 + _NOISE_FLOOR_RADIANS**2
    # A wrong wheel size does not average out as noise does: along the way driven, it adds to the deviation itself.
    way = np.array([moved.x - pose.x, moved.y - pose.y, 0.0])
    if (squared := way @ way) > 0:
        grown += 2 * _WHEEL_SIZE_ERROR * math.sqrt(way @ covariance @ way) / squared * np.outer(way, way)
    return moved, grown
