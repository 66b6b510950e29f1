"""The odometry motion model (Thrun, Burgard and Fox, 2005, section 5.4): turn, drive, turn."""

import math
from collections.abc import Callable

import numpy as np

from gazeway.compiled import kernel
from gazeway.geometry import Array, Pose, wrap

# Standard deviations, for each radian turned or metre driven in one step.
ROTATION_NOISE_FROM_ROTATION = 0.2
ROTATION_NOISE_FROM_TRANSLATION = 0.15
TRANSLATION_NOISE_FROM_TRANSLATION = 0.15
TRANSLATION_NOISE_FROM_ROTATION = 0.08
_WHEEL_SIZE_ERROR = 0.015
_RESTLESS_METRES, _RESTLESS_RADIANS = 0.004, 0.004

Noise = Callable[[Pose], tuple[float, float]]  # the deviations of a step's length and turn


def odometry_noise(step: Pose) -> tuple[float, float]:
    """It follows the net turn, not the model's two turns: those are huge for a small step sideways or backwards."""
    distance, turn = math.hypot(step.x, step.y), abs(step.theta)
    return (
        math.hypot(TRANSLATION_NOISE_FROM_TRANSLATION * distance, TRANSLATION_NOISE_FROM_ROTATION * turn),
        math.hypot(ROTATION_NOISE_FROM_ROTATION * turn, ROTATION_NOISE_FROM_TRANSLATION * distance),
    )


def diffusion(per_root_metre: float) -> Noise:
    """Noise that adds up alike however the way is cut into steps. A radian turned counts as a metre."""

    def noise(step: Pose) -> tuple[float, float]:
        distance, turn = math.hypot(step.x, step.y), abs(step.theta)
        return per_root_metre * math.sqrt(distance + 0.1 * turn), per_root_metre * math.sqrt(distance + 2 * turn)

    return noise


def sample_motion(particles: Array, step: Pose, random: np.random.Generator, noise: Noise = odometry_noise) -> None:
    translation_noise, rotation_noise = noise(step)
    first_turn = math.atan2(step.y, step.x)
    turn_noise = rotation_noise / math.sqrt(2) + _RESTLESS_RADIANS
    _move(
        particles,
        (first_turn, math.hypot(step.x, step.y), wrap(step.theta - first_turn)),
        (turn_noise, translation_noise + _RESTLESS_METRES, turn_noise),
        random.standard_normal((len(particles), 3), dtype=np.float32),
    )


@kernel
def _move(particles: Array, legs: tuple[float, float, float], spread: tuple[float, float, float], noise: Array) -> None:
    for index in range(len(particles)):
        heading = particles[index, 2] + legs[0] + spread[0] * noise[index, 0]
        distance = legs[1] + spread[1] * noise[index, 1]
        particles[index, 0] += distance * math.cos(heading)
        particles[index, 1] += distance * math.sin(heading)
        particles[index, 2] = heading + legs[2] + spread[2] * noise[index, 2]


def predict(pose: Pose, covariance: Array, step: Pose) -> tuple[Pose, Array]:
    """The same model for a pose with a Gaussian error."""
    moved = pose.compose(step)
    translation_noise, rotation_noise = odometry_noise(step)
    jacobian = np.array([[1, 0, pose.y - moved.y], [0, 1, moved.x - pose.x], [0, 0, 1]])
    grown = jacobian @ covariance @ jacobian.T
    grown[0, 0] += translation_noise**2 + _RESTLESS_METRES**2
    grown[1, 1] += translation_noise**2 + _RESTLESS_METRES**2
    grown[2, 2] += rotation_noise**2 + _RESTLESS_RADIANS**2
    # A wrong wheel size does not average out as noise does: along the way driven, it adds to the deviation itself.
    way = np.array([moved.x - pose.x, moved.y - pose.y, 0.0])
    if (squared := way @ way) > 0:
        grown += 2 * _WHEEL_SIZE_ERROR * math.sqrt(way @ covariance @ way) / squared * np.outer(way, way)
    return moved, grown
