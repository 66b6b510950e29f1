import math

import numpy as np
import pytest

from gazeway.geometry import Pose
from gazeway.localization.scan_matching import (
    COARSE_TO_FINE,
    NORMAL_X,
    invert,
    match_scan,
    posterior_covariance,
    surface_points,
)
from gazeway.perception.readings import Scan
from gazeway.perception.view import View
from gazeway.world.walls import walls_of
from testbed.layouts import home

ROOM, CORRIDOR = (0, 0, 5, 4), (-15, 0, 15, 2)
ANGLES = np.linspace(-math.pi, math.pi, 720, endpoint=False)
TRUTH = Pose(2.0, 1.2, 0.4)
LOOSE = np.diag([0.15, 0.15, 0.1]) ** 2
FACE = 0.0125  # half a cell, since the walls are drawn


def ranges_in(box, pose=TRUTH):
    dx, dy = np.cos(pose.theta + ANGLES), np.sin(pose.theta + ANGLES)
    left, bottom, right, top = box
    return np.minimum((np.where(dx > 0, right, left) - pose.x) / dx, (np.where(dy > 0, top, bottom) - pose.y) / dy)


def points_of(ranges, noise=0.01):
    ranges = ranges + np.random.default_rng(0).normal(0, noise, len(ranges))
    return surface_points(View.of(Scan(0.0, "front", Pose(), ANGLES, ranges, 8.0), Pose()).echoes)


def field_of(box, angle=0.0):
    return walls_of(home(box, angle=angle).grid).field


def match(box, points, prior, covariance=LOOSE, face=FACE):
    return match_scan(field_of(box), points, prior[:], prior[:], covariance, face, COARSE_TO_FINE)


@pytest.mark.parametrize("error", [Pose(), Pose(0.15, -0.1, 0.0), Pose(0.0, 0.0, 0.1), Pose(-0.12, 0.12, -0.08)])
def test_a_known_offset_is_recovered(error):
    found = match(ROOM, points_of(ranges_in(ROOM)), TRUTH.compose(error))
    assert found[:3] == pytest.approx(TRUTH, abs=0.004)


def test_a_match_across_the_half_turn_gives_a_wrapped_heading():
    truth = TRUTH._replace(theta=math.pi - 0.02)
    found = match(ROOM, points_of(ranges_in(ROOM, truth)), truth._replace(theta=-math.pi + 0.03))
    assert found[:3] == pytest.approx(truth, abs=0.004)


def test_clutter_before_one_wall_does_not_pull_the_pose():
    ranges = ranges_in(ROOM) - 0.3 * (np.abs(ANGLES + TRUTH.theta) < 0.6)
    found = match(ROOM, points_of(ranges), TRUTH.compose(Pose(0.05, 0.05, 0.02)))
    assert found[:3] == pytest.approx(TRUTH, abs=0.005)


def test_a_scan_of_another_room_costs_more():
    own, other = (match(ROOM, points_of(ranges_in(box)), TRUTH).cost for box in (ROOM, (0, 0, 4, 3)))
    assert other > 5 * own


def test_the_offset_tells_how_far_the_surfaces_lie_before_where_they_were_expected():
    assert match(ROOM, points_of(ranges_in(ROOM), 0.002), TRUTH, face=0.0).offset == pytest.approx(FACE, abs=0.002)


def test_along_a_corridor_the_pose_stays_at_the_prior():
    found = match(CORRIDOR, points_of(ranges_in(CORRIDOR)), Pose(TRUTH.x + 0.2, TRUTH.y + 0.1, TRUTH.theta))
    assert found[:3] == pytest.approx((TRUTH.x + 0.2, TRUTH.y, TRUTH.theta), abs=0.004)


def test_without_points_the_prior_holds():
    start, none = TRUTH.compose(Pose(0.1, 0.1, 0.1)), np.empty((0, 6))
    assert match_scan(field_of(ROOM), none, start[:], TRUTH[:], LOOSE, FACE, COARSE_TO_FINE)[:3] == pytest.approx(TRUTH)
    assert posterior_covariance(field_of(ROOM), none, TRUTH[:], LOOSE) == pytest.approx(LOOSE)


def test_a_room_narrows_the_covariance_in_every_direction():
    covariance = posterior_covariance(field_of(ROOM), points_of(ranges_in(ROOM)), TRUTH[:], LOOSE)
    assert np.sqrt(np.linalg.eigvalsh(covariance)).max() < 0.01


@pytest.mark.parametrize("angle", [0.0, 0.6])
def test_the_covariance_grows_along_a_corridor_and_not_across_it(angle):
    field, points, pose = field_of(CORRIDOR, angle), points_of(ranges_in(CORRIDOR)), Pose(theta=angle).compose(TRUTH)
    along, across = np.array([[math.cos(angle), math.sin(angle), 0], [-math.sin(angle), math.cos(angle), 0]])
    covariance, step_noise = np.zeros((3, 3)), 0.02
    for steps in range(1, 26):
        covariance = posterior_covariance(field, points, pose[:], covariance + step_noise**2 * np.eye(3))
        assert math.sqrt(along @ covariance @ along) == pytest.approx(step_noise * math.sqrt(steps), rel=0.05)
        assert math.sqrt(across @ covariance @ across) < 0.01


def test_surface_points_are_few_and_have_the_normals_of_their_walls():
    points = points_of(ranges_in(ROOM), noise=0.0)
    x, y = TRUTH.transform(points[:, :2]).T
    normals = Pose(theta=TRUTH.theta).transform(points[:, NORMAL_X:])
    on_the_right_wall = (x > 4.99) & (np.abs(y - 2) < 1.7)
    assert len(points) <= 250
    assert on_the_right_wall.sum() > 30
    assert np.abs(normals[on_the_right_wall, 0]) == pytest.approx(1.0)


def test_a_lone_echo_has_no_normal():
    ranges = np.where(np.arange(len(ANGLES)) == 100, 0.3, np.where(np.arange(len(ANGLES)) < 200, 2.0, np.inf))
    points = points_of(ranges, noise=0.0)
    assert points[np.hypot(points[:, 0], points[:, 1]) < 1, NORMAL_X:].tolist() == [[0, 0]]


def test_invert_agrees_with_numpy():
    matrix, inverse = np.random.default_rng(0).normal(size=(3, 3)), np.empty((3, 3))
    invert(matrix, inverse)
    assert inverse == pytest.approx(np.linalg.inv(matrix))
