import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from gazeway.planning.costmap import costmap_of
from gazeway.planning.footprint import MAX_CLEARANCE, clearance_at, footprint_of
from gazeway.profile.chair import Chair
from support.maps import true_clearance
from testbed.layouts import home

PLAN = home((0, 0, 3, 2.5), solids=[(1.5, 1.2, 1.55, 1.25)], resolution=0.05)
WITH_TRAY = Chair(outline=[(0.7, 0.2), (0.3, 0.2), (0.3, 0.35), (-0.4, 0.3), (-0.4, -0.3), (0.3, -0.35), (0.7, -0.1)])


@pytest.mark.parametrize("chair", [Chair(), WITH_TRAY], ids=["rectangle", "concave"])
def test_discs_give_the_polygons_clearance_within_millimetres(chair):
    footprint = footprint_of(chair.outline)
    field = costmap_of(PLAN.grid, footprint.radius).fine

    @given(st.floats(0.5, 2.5), st.floats(0.5, 2), st.floats(-3.2, 3.2))
    def check(x, y, theta):
        (truth,) = true_clearance(PLAN, [(x, y, theta)], chair)
        assume(truth == 0 or truth > 0.02)
        assert max(clearance_at(field, footprint, x, y, theta), 0) == pytest.approx(
            min(truth, MAX_CLEARANCE), abs=0.006
        )

    check()
