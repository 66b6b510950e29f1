import pytest

from gazeway.geometry import Pose, Twist
from gazeway.perception.overhang import Overhangs
from gazeway.perception.percept import Perception
from gazeway.profile.chair import Chair
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from testbed.layouts import home


def outlines_on_a_drive(speed, **scenario):
    simulator = Simulator(home((0, 0, 6, 3)), Chair(), Pose(1.5, 1.5, 0))
    simulator.play(Scenario(**scenario))
    perception, overhangs, outlines = Perception(), Overhangs(Chair().body), []
    for _ in range(round(16 / speed)):
        overhangs.update(perception.update(overhangs.masked(simulator.read()), simulator.now), None)
        outlines.append(overhangs.body.corners)
        simulator.send(Twist(speed, 0))
        simulator.advance()
    return outlines


@pytest.mark.parametrize("x", [2.5, 2.52, 2.54])
def test_a_corner_that_the_laser_brushes_past_is_no_overhang(x):
    box = {"corners": [(x, 1.865), (x + 0.3, 2.165), (x, 2.465), (x - 0.3, 2.165)]}
    assert all((corners == Chair().corners).all() for corners in outlines_on_a_drive(0.16, objects=[box]))


def test_only_the_side_with_the_blanket_moves_out_and_by_under_2_cm_more_than_it_must():
    corners = outlines_on_a_drive(0.3, overhangs=[{"box": (0, 0.3, 0.4, 0.365)}])[-1]
    assert corners.min(axis=0) == pytest.approx((-0.45, -0.325))
    assert corners[:, 0].max() == pytest.approx(0.65) and 0.365 <= corners[:, 1].max() < 0.385
