import math

import numpy as np
import pytest
from scipy.stats import chi2

from gazeway.geometry import Pose
from gazeway.localization.motion_model import sample_motion
from gazeway.localization.particle_filter import kld_count, summarise


@pytest.mark.parametrize("bins", [5, 30, 400])
def test_kld_count_is_the_chi_squared_bound(bins):
    assert kld_count(bins) == pytest.approx(chi2.ppf(0.99, bins - 1) / (2 * 0.02), rel=0.01)


def test_the_estimate_is_never_an_average_of_two_clusters():
    random = np.random.default_rng(0)
    particles = np.repeat([[0, 0, math.pi], [3, 0, 0]], [600, 400], axis=0) + 0.03 * random.standard_normal((1000, 3))
    estimate = Pose(*summarise(particles, np.full(1000, 0.001))[:3])
    assert estimate.is_near(Pose(0, 0, math.pi), 0.01, 0.01)


@pytest.mark.parametrize("step", [Pose(0.2, 0.02, 0.2), Pose(-0.005, 0.001, 0.05), Pose(0, 0, -0.3), Pose(-0.2, 0, 0)])
def test_particles_follow_a_step_and_spread_no_more_for_reversing(step):
    particles = np.tile([1.0, 2.0, 0.5], (5000, 1))
    sample_motion(particles, step, np.random.default_rng(0))
    assert Pose.of(particles.mean(axis=0)).is_near(Pose(1, 2, 0.5).compose(step), 0.003, 0.004)
    assert 0.004 < particles[:, 2].std() < 0.07
