import io
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from PIL import Image

from gazeway.geometry import Pose
from gazeway.simulation.scenario import Scenario
from gazeway_server.chair.simulated_home import SimulatedHome
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.setup.pictures import differences_png
from testbed.layouts import home

ROOM = home((0, 0, 4, 3))
FIRST, SECOND = (StoredMap(number, number, replace(ROOM, name="Home"), ()) for number in (1, 2))
UPSTAIRS = StoredMap(3, 1, replace(ROOM, name="Upstairs"), ())


def report(t):
    return SimpleNamespace(truth=SimpleNamespace(pose=Pose(1, 2, 3)), snapshot=SimpleNamespace(t=t))


def test_the_world_changes_only_with_the_floor_and_never_if_it_was_given():
    own, given = SimulatedHome(FIRST, None), SimulatedHome(FIRST, ROOM)
    for one in (own, given):
        one.note(report(1))
        one.move_to(SECOND)
    assert (own.world, own.true_pose) == (FIRST.plan, Pose(1, 2, 3))
    for one in (own, given):
        one.move_to(UPSTAIRS)
    assert (own.world, own.true_pose) == (UPSTAIRS.plan, None)
    assert (given.world, given.true_pose) == (ROOM, Pose(1, 2, 3))


def test_a_timetable_runs_on_through_several_workers():
    simulated = SimulatedHome(FIRST, None)
    simulated.note(report(50))
    simulated.add(Scenario(doors=[{"box": (1, 1, 2, 2), "opens": 30}]))
    for t, left in ((60, 20), (5, 15)):
        simulated.note(report(t))
        assert [door.opens for door in simulated.hand_over().doors] == [left]


def test_the_picture_tells_what_the_map_lacks_from_what_the_world_lacks():
    drawn = home((0, 0, 4, 3), solids=[(1, 1, 1.5, 1.5)], resolution=0.05).grid
    world = home((0, 0, 4, 3), (-3, -2, -1, 0), solids=[(3, 2, 3.5, 2.5)], resolution=0.025).grid
    cells = np.array(Image.open(io.BytesIO(differences_png(drawn, world))))[::-1]
    assert [cells[drawn.index(*spot)] for spot in ((2, 2), (3.02, 2.48), (1.48, 1.02), (1.52, 1.02))] == [0, 1, 2, 0]
