"""2D poses (SE(2)) and twists: metres, radians and seconds; x ahead, y left, counter-clockwise."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Outline = tuple[tuple[float, float], ...]  # the corners of a chair, about the middle of its drive axle

FARTHEST = 1e7  # metres from the origin; room for UTM coordinates


def wrap(angle: float) -> float:
    """Normalizes an angle to between -pi and pi."""
    return (angle + math.pi) % math.tau - math.pi


class Twist(NamedTuple):
    speed: float = 0.0
    turn_rate: float = 0.0

    @classmethod
    def of_wheels(cls, left: float, right: float, track_width: float) -> "Twist":
        return cls((left + right) / 2, (right - left) / track_width)

    def wheel_speeds(self, track_width: float) -> tuple[float, float]:
        """The left and the right wheel's speed, by differential-drive kinematics."""
        return self.speed - self.turn_rate * track_width / 2, self.speed + self.turn_rate * track_width / 2

    def scaled(self, factor: float) -> "Twist":
        return Twist(self.speed * factor, self.turn_rate * factor)

    @property
    def is_still(self) -> bool:
        return abs(self.speed) < 0.01 and abs(self.turn_rate) < 0.02


class Pose(NamedTuple):
    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0

    @classmethod
    def of(cls, values: Array) -> "Pose":
        return cls(float(values[0]), float(values[1]), wrap(float(values[2])))

    def compose(self, step: "Pose") -> "Pose":
        """The pose reached by a step that is given in this pose's own frame."""
        cos, sin = math.cos(self.theta), math.sin(self.theta)
        return Pose(
            self.x + cos * step.x - sin * step.y, self.y + sin * step.x + cos * step.y, wrap(self.theta + step.theta)
        )

    def between(self, other: "Pose") -> "Pose":
        """The relative pose: `other` in this pose's frame."""
        cos, sin = math.cos(self.theta), math.sin(self.theta)
        dx, dy = other.x - self.x, other.y - self.y
        return Pose(cos * dx + sin * dy, cos * dy - sin * dx, wrap(other.theta - self.theta))

    def inverse(self) -> "Pose":
        return self.between(Pose())

    def integrate(self, twist: Twist, seconds: float) -> "Pose":
        """The end of an arc driven at a steady speed."""
        half_turn = twist.turn_rate * seconds / 2
        chord = twist.speed * seconds * (math.sin(half_turn) / half_turn if half_turn else 1.0)
        return self.compose(Pose(chord * math.cos(half_turn), chord * math.sin(half_turn), 2 * half_turn))

    def interpolate(self, other: "Pose", share: float) -> "Pose":
        return Pose(
            self.x + share * (other.x - self.x),
            self.y + share * (other.y - self.y),
            wrap(self.theta + share * wrap(other.theta - self.theta)),
        )

    def distance_to(self, other: "Pose") -> float:
        return math.hypot(other.x - self.x, other.y - self.y)

    def is_near(self, other: "Pose", metres: float, radians: float) -> bool:
        return self.distance_to(other) <= metres and abs(wrap(other.theta - self.theta)) <= radians

    def transform(self, points: Array) -> Array:
        """Transforms points (n, 2) from this pose's own frame to its parent frame."""
        as_complex = np.ascontiguousarray(points, np.float64).view(np.complex128)  # far quicker than a matrix
        return (as_complex * cmath.rect(1, self.theta) + complex(self.x, self.y)).view(np.float64)

    def transform_rows(self, rows: Array) -> Array:
        """Transforms the first two columns (x and y) of each row, and keeps the others."""
        return np.column_stack([self.transform(rows[:, :2]), rows[:, 2:]]) if len(rows) else rows


class Goal(NamedTuple):
    """Where to go. Without a heading, any will do."""

    x: float
    y: float
    theta: float | None = None
