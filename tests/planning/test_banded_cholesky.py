import numpy as np
import pytest
from scipy.linalg import solveh_banded

from gazeway.planning.banded_cholesky import BAND, solve_banded


@pytest.mark.parametrize("size", [9, 200])
def test_it_agrees_with_lapack(size):
    random = np.random.default_rng(size)
    band, right = random.uniform(-1, 1, (size, BAND)), random.standard_normal(size)
    assert solve_banded(band, 20.0, right) == pytest.approx(
        solveh_banded(band.T + 20 * np.eye(BAND, 1), right, lower=True)
    )
