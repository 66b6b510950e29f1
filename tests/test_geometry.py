import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gazeway.geometry import Pose, Twist

poses = st.builds(Pose, st.floats(-50, 50), st.floats(-50, 50), st.floats(-3.1, 3.1))


@given(poses, poses)
def test_compose_undoes_between(start, end):
    assert start.compose(start.between(end)) == pytest.approx(end, abs=1e-9)


def test_a_quarter_circle_ends_one_radius_ahead_and_left():
    assert Pose().integrate(Twist(2.0, 1.0), math.pi / 2) == pytest.approx((2, 2, math.pi / 2))


def test_points_are_transformed_counter_clockwise():
    assert Pose(1, 2, math.pi / 2).transform(np.array([[1.0, 0.0]]))[0] == pytest.approx([1, 3])
