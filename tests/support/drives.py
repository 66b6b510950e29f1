"""Recorded drives through the bundled flat, made to order."""

import math
from functools import cache

import numpy as np

from gazeway.geometry import Pose
from gazeway.logs.localizing import localize
from gazeway.logs.recording import LoggedScan
from gazeway.perception.readings import Scan
from gazeway.planning.outline_planner import OutlinePlanner
from gazeway.profile.chair import Chair
from gazeway.world.loading import load_map
from gazeway.world.rays import cast_fan, ray_map

FLAT = load_map("flat")
HALF_CIRCLE = np.radians(np.arange(-90, 91))


@cache
def tour():
    """From the living room to the bedroom, in steps of 10 cm."""
    route = OutlinePlanner(FLAT, Chair()).plan(Pose(*FLAT.places[0].goal), FLAT.places[2].goal)
    return [Pose.of(pose) for pose in route.poses[::4]]


def record(poses, world=FLAT, mounting=None, angles=HALF_CIRCLE, reach=10.0, seed=0):
    """With range noise, and odometry that is 3 % long and drifts to the left."""
    random, mounting, odometry, sweeps = np.random.default_rng(seed), mounting or Pose(), Pose(5, -3, 1), []
    for index, pose in enumerate(poses):
        step = poses[max(index - 1, 0)].between(pose)
        odometry = odometry.compose(Pose(1.03 * step.x, step.y, 1.03 * step.theta + 0.02 * abs(step.x)))
        laser = pose.compose(mounting)
        ranges = cast_fan(ray_map(world.grid), laser.x, laser.y, angles + laser.theta, reach)
        ranges += 0.01 * random.standard_normal(len(angles))
        sweeps.append(LoggedScan(Scan(100 + 0.2 * index, "laser", mounting, angles, ranges, reach), odometry))
    return sweeps


def estimates_for(sweeps, start=None, plan=FLAT, chair=None):
    return [estimate for _, estimate in localize(sweeps, plan, chair or Chair(), start)]


def assert_tracked(estimates, poses, metres=0.04):
    for index, (estimate, pose) in enumerate(zip(estimates, poses, strict=True)):
        assert estimate.localized, f"lost at scan {index}"
        assert estimate.pose.is_near(pose, metres, math.radians(1.5)), f"off at scan {index}"
