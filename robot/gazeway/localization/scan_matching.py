"""Scan matching: refines a pose by robust Gauss-Newton on the map's distance field, with odometry as a prior.

Each iteration has the three steps of KISS-ICP (Vizzo and others, 2023): associate, build the linear system, solve.
"""

import math
from typing import NamedTuple

import numpy as np

from gazeway.compiled import inner_kernel, kernel, wrapped
from gazeway.geometry import Array
from gazeway.perception.view import DX, DY, RANGE, X, Y
from gazeway.world.distance import DistanceField, distance_and_gradient

# A surface point's row is its X and Y, its beam's direction DX and DY, and then these.
NORMAL_X, NORMAL_Y = 4, 5

# Downsampling and normals
_POINT_SPACING = 0.025  # m, half a map's usual cell, so that near walls do not outvote far ones
_MOST_POINTS = 250  # bounds the time of a match
_NORMAL_SPAN = 0.15  # m on each side of a point; less gives noisy normals, and more rounds off corners
_MOST_BULGE = 0.05  # m off the chord between its neighbours, beyond which a point is on a corner
_LONGEST_CHORD = 1.0  # m; neighbours farther apart are on different surfaces

# Gauss-Newton
_COARSE_SCALE = 0.2  # m of residual, well beyond which a point is an outlier; wide enough for a rough first pose
_FINE_SCALE = 0.08  # m, once the match has settled: a map's usual cell and a point's error
COARSE_TO_FINE = _COARSE_SCALE, _FINE_SCALE
ONLY_FINE = _FINE_SCALE, _FINE_SCALE
_MOST_ITERATIONS = 6  # at each scale; bounds the time of a match
_CONVERGED_SHARE = 0.02  # of the scale; a smaller step ends the iterations
_DEEP = 0.05  # m in a wall, beyond a range's noise; the slope there is as ragged as the wall, and would drag the scan
_LEVER_ARM = 3.0  # m to a typical wall, by which a step's turn is counted as a length
_LEAST_POINT_SIGMA = 0.03  # m: a range's noise, and the errors of a fine map
_SIGMA_IN_CELLS = 0.6  # on a coarse map, whose ragged walls would otherwise drag the pose along a corridor
_INDEPENDENT_POINTS = 60  # neighbouring points share the map's errors, so a scan says no more than this many would
_PRIOR_SCALE = 3.0  # deviations, beyond which the prior gives way, since wheels slip

_ROUGHNESS = 0.01  # the share of a wall's information that noise alone would seem to give along it

PoseTuple = tuple[float, float, float]


class Match(NamedTuple):
    x: float
    y: float
    theta: float
    cost: float  # lower fits better; comparable between matches of one scan and one prior
    offset: float  # how far in front of the walls the points lie, on average


class _Associations(NamedTuple):
    """Of each point with the nearest wall."""

    residuals: Array  # metres from the wall's surface
    jacobian: Array  # [3, point]: the slopes of the residual in x, y and theta
    sides: Array  # 1 if the point lies before the wall's middle as its beam travels, and -1 if behind


@kernel
def match_scan(
    field: DistanceField,
    points: Array,
    start: PoseTuple,
    prior: PoseTuple,
    covariance: Array,
    face: float,
    scales: tuple[float, float],
) -> Match:
    """`covariance` is the prior's. `face` is how far a wall's surface lies in front of the middle of its cells."""
    information, scan_weight = _inverse(covariance), _point_information(field, len(points))
    x, y, theta = start
    cost = offset = 0.0
    for scale in scales:
        for _ in range(_MOST_ITERATIONS):
            associations = _associate(field, points, (x, y, theta), face)
            prior_error = (x - prior[0], y - prior[1], wrapped(theta - prior[2]))
            hessian, gradient, cost, offset = _build_linear_system(
                associations, scale, scan_weight, prior_error, information
            )
            dx, dy, turn = _solve(hessian, gradient)
            x, y, theta = x + dx, y + dy, theta + turn
            if abs(dx) + abs(dy) + _LEVER_ARM * abs(turn) < _CONVERGED_SHARE * scale:
                break
    return Match(x, y, wrapped(theta), cost, offset)


@kernel
def _associate(field: DistanceField, points: Array, pose: PoseTuple, face: float) -> _Associations:
    """The distance field stands in for a search for the nearest neighbour: its slope is the wall's normal."""
    residuals, jacobian, sides = np.empty(len(points)), np.empty((3, len(points))), np.empty(len(points))
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for point in range(len(points)):
        arm_x, arm_y = _rotated(cos, sin, points[point, X], points[point, Y])
        beam_x, beam_y = _rotated(cos, sin, points[point, DX], points[point, DY])
        distance, normal_x, normal_y = distance_and_gradient(field, pose[0] + arm_x, pose[1] + arm_y)
        side = 1.0 if normal_x * beam_x + normal_y * beam_y < 0 else -1.0
        residuals[point], sides[point] = distance - side * face, side
        if distance < -_DEEP:
            surface_x, surface_y = _rotated(cos, sin, points[point, NORMAL_X], points[point, NORMAL_Y])
            across = normal_x * surface_x + normal_y * surface_y
            normal_x, normal_y = across * surface_x, across * surface_y
        jacobian[0, point], jacobian[1, point] = normal_x, normal_y
        jacobian[2, point] = normal_y * arm_x - normal_x * arm_y
    return _Associations(residuals, jacobian, sides)


@kernel
def _build_linear_system(
    associations: _Associations, scale: float, scan_weight: float, prior_error: PoseTuple, information: Array
) -> tuple[Array, Array, float, float]:
    """The Hessian J'WJ and the gradient J'Wr of the scan and the prior together, and a `Match`'s cost and offset."""
    residuals, jacobian, sides = associations
    weights, scan_cost, offset, total = np.empty(len(residuals)), 0.0, 0.0, 0.0
    for point in range(len(residuals)):
        damping = 1 / (1 + (residuals[point] / scale) ** 2)  # the Geman-McClure kernel
        weights[point] = damping**2
        scan_cost += damping * residuals[point] ** 2
        offset += damping**2 * sides[point] * residuals[point]
        total += damping**2

    prior_gradient, mahalanobis_squared = _product(information, prior_error), 0.0
    for row in range(3):
        mahalanobis_squared += prior_error[row] * prior_gradient[row]
    prior_weight = 1 / (1 + mahalanobis_squared / _PRIOR_SCALE**2)  # the Cauchy kernel
    prior_cost = _PRIOR_SCALE**2 * math.log1p(mahalanobis_squared / _PRIOR_SCALE**2)

    hessian, gradient = np.empty((3, 3)), np.empty(3)
    for row in range(3):
        from_scan = _weighted_dot(weights, jacobian[row], residuals)
        gradient[row] = scan_weight * from_scan + prior_weight * prior_gradient[row]
        for column in range(row + 1):
            from_scan = _weighted_dot(weights, jacobian[row], jacobian[column])
            hessian[row, column] = scan_weight * from_scan + prior_weight * information[row, column]
            hessian[column, row] = hessian[row, column]
    return hessian, gradient, scan_weight * scan_cost + prior_cost, offset / (total + 1e-9)


@kernel
def _solve(hessian: Array, gradient: Array) -> PoseTuple:
    """The step for which `hessian @ step = -gradient`."""
    return _product(_inverse(hessian), (-gradient[0], -gradient[1], -gradient[2]))


@kernel
def posterior_covariance(field: DistanceField, points: Array, pose: PoseTuple, covariance: Array) -> Array:
    """The covariance after a match. It uses the scan's normals: a ragged map would feign information along a wall."""
    information, gained = _inverse(covariance), np.zeros((3, 3))
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for point in range(len(points)):
        arm_x, arm_y = _rotated(cos, sin, points[point, X], points[point, Y])
        if abs(distance_and_gradient(field, pose[0] + arm_x, pose[1] + arm_y)[0]) < _FINE_SCALE:
            normal_x, normal_y = _rotated(cos, sin, points[point, NORMAL_X], points[point, NORMAL_Y])
            jacobian = (normal_x, normal_y, normal_y * arm_x - normal_x * arm_y)
            for row in range(3):
                for column in range(3):
                    gained[row, column] += _point_information(field, len(points)) * jacobian[row] * jacobian[column]
    # What is known along the weakest direction counts only as far as it exceeds what rough walls would give.
    weakest = 0.5 * math.atan2(2 * gained[0, 1], gained[0, 0] - gained[1, 1]) + math.pi / 2
    axis = (math.cos(weakest), math.sin(weakest), 0.0)
    coupling = _product(gained, axis)
    along = coupling[0] * axis[0] + coupling[1] * axis[1] + 1e-9
    spurious = min(1.0, _ROUGHNESS * (gained[0, 0] + gained[1, 1]) / along)
    for row in range(3):
        for column in range(3):
            information[row, column] += gained[row, column] - spurious * coupling[row] * coupling[column] / along
    return _inverse(information)


@kernel
def surface_points(echoes: Array) -> Array:
    """Rows of x, y, the beam's direction and the surface's normal (zero at an edge), evenly spread over surfaces."""
    points, count = np.zeros((len(echoes), 6)), 0
    for beam in range(len(echoes)):
        x = echoes[beam, X] + echoes[beam, DX] * echoes[beam, RANGE]
        y = echoes[beam, Y] + echoes[beam, DY] * echoes[beam, RANGE]
        if count == 0 or (x - points[count - 1, X]) ** 2 + (y - points[count - 1, Y]) ** 2 > _POINT_SPACING**2:
            points[count, X], points[count, Y] = x, y
            points[count, DX], points[count, DY] = echoes[beam, DX], echoes[beam, DY]
            count += 1
    kept = np.zeros((min(count, _MOST_POINTS), 6))
    for index in range(len(kept)):
        middle = index * count // len(kept)
        x, y = points[middle, X], points[middle, Y]
        first, last = max(middle - 1, 0), min(middle + 1, count - 1)
        while first > 0 and math.hypot(points[first - 1, X] - x, points[first - 1, Y] - y) < _NORMAL_SPAN:
            first -= 1
        while last < count - 1 and math.hypot(points[last + 1, X] - x, points[last + 1, Y] - y) < _NORMAL_SPAN:
            last += 1
        for column in range(NORMAL_X):
            kept[index, column] = points[middle, column]
        dx, dy = points[last, X] - points[first, X], points[last, Y] - points[first, Y]
        chord = math.hypot(dx, dy) + 1e-9
        bulge = abs((x - points[first, X]) * dy - (y - points[first, Y]) * dx) / chord
        if first < middle < last and bulge < _MOST_BULGE and chord < _LONGEST_CHORD:
            kept[index, NORMAL_X], kept[index, NORMAL_Y] = -dy / chord, dx / chord
    return kept


@inner_kernel
def _point_information(field: DistanceField, count: int) -> float:
    sigma = max(_LEAST_POINT_SIGMA, _SIGMA_IN_CELLS * field.spacing)
    return min(1.0, _INDEPENDENT_POINTS / max(count, 1)) / sigma**2


@inner_kernel
def _rotated(cos: float, sin: float, x: float, y: float) -> tuple[float, float]:
    return cos * x - sin * y, sin * x + cos * y


@inner_kernel
def _weighted_dot(weights: Array, first: Array, second: Array) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * first[index] * second[index]
    return total


@inner_kernel
def _product(matrix: Array, vector: PoseTuple) -> PoseTuple:
    x, y, theta = vector
    return (
        matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * theta,
        matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * theta,
        matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * theta,
    )


@kernel
def _inverse(matrix: Array) -> Array:
    inverse = np.empty((3, 3))
    invert(matrix, inverse)
    return inverse


@inner_kernel
def invert(matrix: Array, inverse: Array) -> None:
    """By cofactors, for 3 x 3 matrices, where LAPACK's overhead would be most of a match."""
    for row in range(3):
        for column in range(3):
            a, b, c, d = (column + 1) % 3, (column + 2) % 3, (row + 1) % 3, (row + 2) % 3
            inverse[row, column] = matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c]
    determinant = matrix[0, 0] * inverse[0, 0] + matrix[0, 1] * inverse[1, 0] + matrix[0, 2] * inverse[2, 0]
    for row in range(3):
        for column in range(3):
            inverse[row, column] /= determinant
