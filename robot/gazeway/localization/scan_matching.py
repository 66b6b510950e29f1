"""Refines a pose by laying the scan on the map: robust Gauss-Newton on the distance field, with a prior."""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel, wrapped
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.distance import Field, slope_at

_POINT_SPACING = 0.025
_MOST_POINTS = 250
_SCALES = (0.2, 0.08)  # residuals well beyond the scale are outliers; it narrows as the match settles
_ITERATIONS = 6
_POINT_SIGMA = 0.03
_INDEPENDENT_POINTS = 60
_NORMAL_SPAN = 0.15
_ROUGHNESS = 0.01  # the share of a wall's information that noise alone would seem to give along it


class Match(NamedTuple):
    x: float
    y: float
    theta: float
    cost: float  # lower fits better; comparable between matches of one scan and one prior
    offset: float  # how far in front of the walls the points lie, on average


@kernel
def surface_points(echoes: Array) -> Array:
    """Rows of x, y, the beam's direction and the surface's normal (zero at an edge), evenly spread over surfaces."""
    points, count = np.zeros((len(echoes), 6)), 0
    for beam in range(len(echoes)):
        x = echoes[beam, X] + echoes[beam, DX] * echoes[beam, RANGE]
        y = echoes[beam, Y] + echoes[beam, DY] * echoes[beam, RANGE]
        if count == 0 or (x - points[count - 1, 0]) ** 2 + (y - points[count - 1, 1]) ** 2 > _POINT_SPACING**2:
            points[count, 0], points[count, 1], points[count, 2], points[count, 3] = (
                x,
                y,
                echoes[beam, DX],
                echoes[beam, DY],
            )
            count += 1
    kept = np.zeros((min(count, _MOST_POINTS), 6))
    for index in range(len(kept)):
        middle = index * count // len(kept)
        x, y = points[middle, 0], points[middle, 1]
        first, last = max(middle - 1, 0), min(middle + 1, count - 1)
        while first > 0 and math.hypot(points[first - 1, 0] - x, points[first - 1, 1] - y) < _NORMAL_SPAN:
            first -= 1
        while last < count - 1 and math.hypot(points[last + 1, 0] - x, points[last + 1, 1] - y) < _NORMAL_SPAN:
            last += 1
        for column in range(4):
            kept[index, column] = points[middle, column]
        dx, dy = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
        length = math.hypot(dx, dy) + 1e-9
        bulge = abs((x - points[first, 0]) * dy - (y - points[first, 1]) * dx) / length
        if first < middle < last and bulge < 0.05 and length < 1.0:
            kept[index, 4], kept[index, 5] = -dy / length, dx / length
    return kept


@inner_kernel
def invert(matrix: Array, inverse: Array) -> None:
    """For 3 x 3 matrices, where LAPACK's overhead would be most of a match."""
    for row in range(3):
        for column in range(3):
            a, b, c, d = (column + 1) % 3, (column + 2) % 3, (row + 1) % 3, (row + 2) % 3
            inverse[row, column] = matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c]
    determinant = matrix[0, 0] * inverse[0, 0] + matrix[0, 1] * inverse[1, 0] + matrix[0, 2] * inverse[2, 0]
    for row in range(3):
        for column in range(3):
            inverse[row, column] /= determinant


@inner_kernel
def _point_weight(points: Array) -> float:
    return min(1.0, _INDEPENDENT_POINTS / max(len(points), 1)) / _POINT_SIGMA**2


@kernel
def match_scan(
    field: Field,
    points: Array,
    start: tuple[float, float, float],
    prior: tuple[float, float, float],
    covariance: Array,
    face: float,
) -> Match:
    """`face` is how far a wall's surface lies in front of the middle of its cells."""
    information, hessian, inverse = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3))
    invert(covariance, information)
    x, y, theta = start
    gain, cost, offset = _point_weight(points), 0.0, 0.0
    for scale in _SCALES:
        for _ in range(_ITERATIONS):
            cos, sin = math.cos(theta), math.sin(theta)
            xx = xy = xt = yy = yt = tt = pull_x = pull_y = pull_t = cost = offset = total = 0.0
            for point in range(len(points)):
                arm_x = cos * points[point, 0] - sin * points[point, 1]
                arm_y = sin * points[point, 0] + cos * points[point, 1]
                distance, along_x, along_y = slope_at(field, x + arm_x, y + arm_y)
                facing = (cos * along_x + sin * along_y) * points[point, 2] + (cos * along_y - sin * along_x) * points[
                    point, 3
                ]
                side = 1.0 if facing < 0 else -1.0
                residual = distance - side * face
                trust = 1 / (1 + (residual / scale) ** 2)
                weight = trust * trust
                along_t = along_y * arm_x - along_x * arm_y
                xx, xy, xt = xx + weight * along_x**2, xy + weight * along_x * along_y, xt + weight * along_x * along_t
                yy, yt, tt = yy + weight * along_y**2, yt + weight * along_y * along_t, tt + weight * along_t**2
                pull = weight * residual
                pull_x, pull_y, pull_t = pull_x + pull * along_x, pull_y + pull * along_y, pull_t + pull * along_t
                cost, offset, total = cost + trust * residual**2, offset + side * pull, total + weight
            offset /= total + 1e-9
            error = (x - prior[0], y - prior[1], wrapped(theta - prior[2]))
            sums, pulls = ((xx, xy, xt), (xy, yy, yt), (xt, yt, tt)), (pull_x, pull_y, pull_t)
            surprise = step_x = step_y = step_t = 0.0
            for row in range(3):
                for column in range(3):
                    surprise += error[row] * information[row, column] * error[column]
            belief = 1 / (1 + surprise / 9)  # heavy tails: wheels slip
            cost = gain * cost + 9 * math.log1p(surprise / 9)
            for row in range(3):
                for column in range(3):
                    hessian[row, column] = gain * sums[row][column] + belief * information[row, column]
            invert(hessian, inverse)
            for row in range(3):
                slope = gain * pulls[row]
                for column in range(3):
                    slope += belief * information[row, column] * error[column]
                step_x, step_y = step_x - inverse[0, row] * slope, step_y - inverse[1, row] * slope
                step_t -= inverse[2, row] * slope
            x, y, theta = x + step_x, y + step_y, theta + step_t
            if abs(step_x) + abs(step_y) + 3 * abs(step_t) < 0.02 * scale:
                break
    return Match(x, y, wrapped(theta), cost, offset)


@kernel
def posterior_covariance(field: Field, points: Array, pose: tuple[float, float, float], covariance: Array) -> Array:
    """The covariance after a match. It uses the scan's normals: a ragged map would feign information along a wall."""
    information, gained = np.empty((3, 3)), np.zeros((3, 3))
    invert(covariance, information)
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for point in range(len(points)):
        arm_x, arm_y = cos * points[point, 0] - sin * points[point, 1], sin * points[point, 0] + cos * points[point, 1]
        if abs(slope_at(field, pose[0] + arm_x, pose[1] + arm_y)[0]) < 0.08:
            normal_x = cos * points[point, 4] - sin * points[point, 5]
            normal_y = sin * points[point, 4] + cos * points[point, 5]
            slopes = (normal_x, normal_y, normal_y * arm_x - normal_x * arm_y)
            for row in range(3):
                for column in range(3):
                    gained[row, column] += _point_weight(points) * slopes[row] * slopes[column]
    # What is known along the weakest direction counts only as far as it exceeds what rough walls would give.
    weak = 0.5 * math.atan2(2 * gained[0, 1], gained[0, 0] - gained[1, 1]) + math.pi / 2
    axis = (math.cos(weak), math.sin(weak), 0.0)
    coupling = [gained[row, 0] * axis[0] + gained[row, 1] * axis[1] for row in range(3)]
    along = coupling[0] * axis[0] + coupling[1] * axis[1] + 1e-9
    feigned = min(1.0, _ROUGHNESS * (gained[0, 0] + gained[1, 1]) / along)
    for row in range(3):
        for column in range(3):
            information[row, column] += gained[row, column] - feigned * coupling[row] * coupling[column] / along
    invert(information, gained)
    return gained
