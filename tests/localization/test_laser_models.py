import math

import numpy as np
import pytest
from scipy.stats import norm

from gazeway.localization import beam_model
from gazeway.localization.beam_model import BeamModel
from gazeway.localization.likelihood_field import LikelihoodField
from gazeway.logs.localizing import percept_of
from gazeway.world.walls import walls_of
from support.drives import FLAT, record, tour
from testbed.layouts import home


@pytest.mark.parametrize("measured", [1.0, 2.9, 3.01, 3.2, 6.0, math.inf])
def test_the_beam_model_is_the_mixture_of_its_four_parts(measured):
    expected, reach, rate = 3.0, 10.0, beam_model.SHORT_RATE
    model = BeamModel(walls_of(home((0, 0, 4.025, 2)).grid))
    (found,) = np.exp(model.log_likelihood(np.array([[1.025, 1.025, 0]]), np.array([[0, 0, 1, 0, measured, reach]])))
    hit = beam_model.HIT * norm.pdf(measured, expected, beam_model.HIT_SIGMA)
    short = beam_model.SHORT * rate * math.exp(-rate * measured) / -math.expm1(-rate * expected) * (measured < expected)
    assert found == pytest.approx(
        beam_model.MAX if measured == math.inf else hit + short + beam_model.RANDOM / reach, rel=0.02
    )


@pytest.mark.parametrize("model", [BeamModel, LikelihoodField])
def test_the_true_pose_is_likeliest_whatever_was_weighed_before(model):
    pose, weigh = tour()[30], model(walls_of(FLAT.grid)).log_likelihood
    beams = percept_of(record([pose])[0]).view.beams
    offsets = np.array(
        [[0, 0, 0], [0.15, 0, 0], [0, -0.15, 0], [0, 0, 0.1], [3.2, 0, 0], [0, 3.2, 0], [1e4, 0, 0], [0, 0, 0]]
    )
    likelihoods = weigh(pose + offsets, beams)
    assert likelihoods[0] == likelihoods[-1] > likelihoods[1:-1].max()
