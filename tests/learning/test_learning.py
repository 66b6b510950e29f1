"""Learning from made-up drives, a keyframe at a time. Whole trips are in tests/trips/test_wrong_maps.py."""

import io
from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.learning import MISDRAWING, wall_errors
from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.learning.evidence import Learnt, with_keyframe
from gazeway.learning.keyframe import Keyframe
from gazeway.learning.storage import learnt_bytes, read_learnt
from gazeway.world.editing import Edit, edited
from gazeway.world.floor_plan import Area
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED
from gazeway.world.learnt_layer import NOTHING_LEARNT, plan_to_drive_on
from gazeway.world.loading import load_map
from gazeway.world.rays import cast_fan, ray_map
from gazeway.world.walls import walls_of
from gazeway.world.warp import NO_WARP, straightened
from testbed.layouts import Misdrawing, home

HEADINGS = np.radians(np.arange(0, 360, 0.5))
ROOMS = (0, 0, 5, 4), (5.1, 0, 8, 4), (4.9, 0.6, 5.2, 1.4)
BARE = home(*ROOMS)
SOFA = (1, 2.6, 2.6, 3.3)
ROUND_THE_SOFA = [Pose(0.5, 2, 0), Pose(2, 1.5, 1), Pose(3.5, 2.8, 2), Pose(4, 1, 0)]


def learn(plan, world, poses, seconds=90, learnt=None, drawn=lambda pose: pose):
    """A keyframe every 3 s, from each pose in turn. The poses are tracked to a centimetre or two."""
    rays, walls, random = ray_map(world.grid), walls_of(plan.grid), np.random.default_rng(0)
    learnt = learnt or Learnt.nothing(plan.grid)
    began = max(learnt.evidence.reviewed_at, 0) + 10
    for step in range(seconds // 3):
        pose = poses[step % len(poses)]
        ranges = cast_fan(rays, pose.x, pose.y, HEADINGS + pose.theta, 10.0) + random.normal(0, 0.01, len(HEADINGS))
        beams = np.c_[np.zeros((len(ranges), 2)), np.cos(HEADINGS), np.sin(HEADINGS), ranges, np.full(len(ranges), 10)]
        tracked = Pose.of(np.array(drawn(pose)) + random.normal(0, (0.01, 0.01, 0.003)))
        learnt = with_keyframe(learnt, Keyframe(began + 3 * step, tracked, beams), plan.grid, walls)
    return learnt


def gaps(points, box):
    return shapely.distance(shapely.points(points), shapely.box(*box).exterior)


@pytest.fixture(scope="module")
def with_sofa():
    return learn(BARE, home(*ROOMS, solids=[SOFA]), ROUND_THE_SOFA)


def test_a_map_that_is_right_learns_nothing():
    plan = home(*ROOMS, solids=[SOFA])
    assert learn(plan, plan, ROUND_THE_SOFA).layer is NOTHING_LEARNT


def test_furniture_that_stays_is_learnt_where_it_stands(with_sofa):
    assert len(with_sofa.layer.furniture) > 40
    assert gaps(with_sofa.layer.furniture, SOFA).max() < 0.04


def test_what_stands_for_less_than_a_minute_is_not_learnt():
    assert len(learn(BARE, home(*ROOMS, solids=[SOFA]), ROUND_THE_SOFA, seconds=57).layer.furniture) == 0


def test_furniture_that_has_gone_is_forgotten(with_sofa):
    assert len(learn(BARE, BARE, ROUND_THE_SOFA, 24, with_sofa).layer.furniture) == 0


@pytest.mark.parametrize(
    "solids",
    [
        [(2, 2.5, 2.125, 2.625), (2.2, 2.5, 2.325, 2.625)],
        [(2, 2.5, 2.35, 2.8)],
        [(5.025, 0.6, 5.075, 1.4)],
        [(4.2, 1.4, 5, 1.45)],
        [(5.1, 0.55, 5.9, 0.6)],
    ],
    ids=["two shins", "a skirt", "a shut door", "a door open inwards", "a door open outwards"],
)
def test_people_and_doors_are_not_learnt_however_long_they_stay(solids):
    plan = plan_to_drive_on(BARE, (layer := learn(BARE, home(*ROOMS, solids=solids), ROUND_THE_SOFA, 180).layer))
    assert len(layer.furniture) == 0
    assert (plan.grid.cells[plan.grid.covered_by(shapely.box(4.9, 0.65, 5.2, 1.35))] == FREE).all()


def test_thin_legs_are_learnt_only_under_a_marked_table():
    corners = [(x, y) for x in (1.2, 1.8, 2.4) for y in (2.5, 2.8, 3.1)]
    world = home(*ROOMS, solids=[(x, y, x + 0.05, y + 0.05) for x, y in corners])
    assert len(learn(BARE, world, ROUND_THE_SOFA).layer.furniture) == 0
    assert len(learn(home(*ROOMS, keep_out=[(1.1, 2.4, 2.6, 3.3)]), world, ROUND_THE_SOFA).layer.furniture) >= 9


def test_nothing_is_learnt_where_the_stored_map_does_not_fix_the_pose():
    corridor, poses = (0, 0, 40, 2), [Pose(20, 0.6, 0), Pose(21, 0.6, 0)]
    learnt = learn(home(corridor), home(corridor, solids=[(20, 1.5, 21, 2)]), poses)
    assert (len(learnt.evidence.points), learnt.evidence.surveys, learnt.layer) == (0, {}, NOTHING_LEARNT)


def test_a_pose_that_is_tracked_4_cm_off_does_not_shift_what_is_learnt():
    layer = learn(BARE, home(*ROOMS, solids=[SOFA]), ROUND_THE_SOFA, drawn=Pose(0.03, -0.03).compose).layer
    assert np.median(gaps(layer.furniture, SOFA)) < 0.01


def drives_on(plan, learnt, box):
    grid = plan_to_drive_on(plan, learnt.layer).grid
    return (grid.cells[grid.covered_by(shapely.box(*box).buffer(-0.051))] == FREE).mean()


def test_mapped_furniture_that_was_seen_to_stand_and_then_to_go_becomes_floor():
    plan = home(*ROOMS, solids=[SOFA])
    all_round = [*ROUND_THE_SOFA, Pose(0.3, 3, 0), Pose(1.8, 3.8, 0)]
    gone = learn(plan, BARE, ROUND_THE_SOFA, 45, learn(plan, plan, all_round, 54))
    assert drives_on(plan, gone, SOFA) == 1
    assert drives_on(plan, learn(plan, plan, ROUND_THE_SOFA, 30, gone), SOFA) == 0


def test_what_is_drawn_solid_and_never_echoed_stays_out_of_bounds():
    """It may be a table top, a basin or a stair."""
    plan = home(*ROOMS, solids=[SOFA])
    learnt = learn(plan, BARE, ROUND_THE_SOFA)
    assert len(learnt.layer.seen_through) > 400
    assert drives_on(plan, learnt, SOFA) == 0


def test_legs_that_come_and_go_round_a_table_that_is_drawn_solid_do_not_free_it():
    plan, learnt = home(*ROOMS, solids=[SOFA]), None
    for x in np.arange(1, 2.4, 0.175):
        learnt = learn(
            plan,
            home(*ROOMS, solids=[(x, 2.6, x + 0.125, 2.725), (x + 0.2, 2.6, x + 0.325, 2.725)]),
            ROUND_THE_SOFA,
            24,
            learnt,
        )
    assert drives_on(plan, learn(plan, BARE, ROUND_THE_SOFA, 45, learnt), SOFA) == 0


def test_a_zone_that_is_drawn_later_on_vacated_floor_closes_it_again():
    plan = home(*ROOMS, solids=[SOFA])
    gone = learn(plan, BARE, ROUND_THE_SOFA, 45, learn(plan, plan, ROUND_THE_SOFA, 30))
    grid = plan_to_drive_on(home(*ROOMS, solids=[SOFA], keep_out=[(1.2, 2.7, 2.4, 3.2)]), gone.layer).grid
    assert grid.at(1.8, 3) == OCCUPIED


def test_shelves_along_a_whole_wall_do_not_bend_a_plan_that_is_right():
    assert learn(BARE, home(*ROOMS, solids=[(0, 0, 0.3, 4)]), ROUND_THE_SOFA[1:]).layer.warp is NO_WARP


def test_a_gate_that_opens_does_not_free_the_stair_that_is_drawn_solid_behind_it():
    stair = (0, 3.1, 1.6, 4)
    plan, gated = home(*ROOMS, solids=[stair]), home(*ROOMS, solids=[(0, 3.1, 1.6, 3.15)])
    assert drives_on(plan, learn(plan, BARE, ROUND_THE_SOFA, 45, learn(plan, gated, ROUND_THE_SOFA, 24)), stair) == 0


def test_a_sliding_door_that_is_not_quite_open_does_not_move_its_doorway():
    world = home(*ROOMS, solids=[(5.025, 1.275, 5.075, 1.4)])
    assert learn(BARE, world, [Pose(3.5, 1, 0), Pose(4.2, 1.1, 0)], 21).layer.doors == ()


def test_a_door_that_is_mapped_as_a_wall_opens_nothing_behind_it():
    """A cellar's stairs may be there."""
    cellar = (2, 4, 3, 6)
    learnt = learn(
        BARE, home(*ROOMS, cellar), [Pose(2.5, 3, 0), Pose(2.3, 2, 1)], 45, learn(BARE, BARE, ROUND_THE_SOFA, 30)
    )
    assert len(learnt.layer.seen_through) > 40
    assert plan_to_drive_on(BARE, learnt.layer) is BARE


def test_a_glass_partition_that_once_echoed_is_not_opened():
    plan = home(*ROOMS, solids=[(1, 2.5, 2.6, 2.575)])
    learnt = learn(plan, BARE, ROUND_THE_SOFA, 45, learn(plan, plan, ROUND_THE_SOFA, 30))
    assert len(learnt.layer.seen_through) > 20
    assert plan_to_drive_on(plan, learnt.layer) is plan


@pytest.mark.parametrize("as_an_area", [True, False])
def test_a_keep_out_zone_is_never_freed(as_an_area):
    zone = (0.8, 2.4, 1.8, 3.5)
    plan = home(*ROOMS, solids=[SOFA], keep_out=[zone])
    if not as_an_area:
        plan = replace(plan, cells=plan.grid.cells, origin=Pose(plan.grid.x, plan.grid.y), areas=())
    gone = learn(plan, BARE, ROUND_THE_SOFA, 45, learn(plan, plan, ROUND_THE_SOFA, 30))
    assert len(gone.layer.seen_through) > 400
    assert (plan_to_drive_on(plan, gone.layer).grid.cells[plan.grid.cells == KEEP_OUT] == KEEP_OUT).all()
    assert drives_on(plan, gone, zone) == 0


@pytest.mark.parametrize("shift", [-0.3, -0.1, 0.05, 0.2])
def test_a_doorway_is_put_where_the_lasers_find_it(shift):
    world = home(*ROOMS[:2], (4.9, 0.6 + shift, 5.2, 1.4 + shift))
    grid = plan_to_drive_on(BARE, learn(BARE, world, [Pose(3.5, 1, 0), Pose(4.2, 1.1, 0)], 21).layer).grid
    across = np.arange(0.0125, 3, 0.025)
    is_open = across[[grid.at(5.05, y) == FREE for y in across]]
    assert (is_open.min(), is_open.max()) == pytest.approx((0.6125 + shift, 1.3875 + shift), abs=0.026)
    assert len(is_open) in (32, 33)


@pytest.mark.parametrize("misdrawing", [MISDRAWING, Misdrawing.stretch(0.96, 1.03)], ids=["by room", "stretched"])
def test_a_furnished_flat_that_is_drawn_a_few_per_cent_off_is_bent_to_within_3_cm(misdrawing):
    walls, world = load_map("flat-plan"), load_map("flat")
    spots = [(3, 2), (4.5, 3), (4.4, 4.9), (7, 4.9), (7.2, 2), (9.5, 4.9), (10, 7.5), (6.2, 7.3), (3, 7.5), (2, 4.9)]
    plan, poses = misdrawing.of(walls), [Pose(x, y, x) for x, y in spots]
    warp = learn(plan, world, poses, drawn=misdrawing.drawn_pose).layer.warp
    assert wall_errors(walls, misdrawing, warp).max() < 0.03 < 0.15 < wall_errors(walls, misdrawing, NO_WARP).max()


@pytest.fixture(scope="module")
def all_kinds():
    """A plan, and a layer with a warp, furniture, a vacated spot and a moved door."""
    crate, misdrawing = (3, 0.1, 3.6, 0.6), Misdrawing.stretch(1.02, 1.0)
    plan = misdrawing.of(before := home(*ROOMS, solids=[crate]))
    learnt = learn(plan, before, ROUND_THE_SOFA, 30, drawn=misdrawing.drawn_pose)
    after = home(*ROOMS[:2], (4.9, 0.75, 5.2, 1.55), solids=[SOFA])
    return plan, learn(plan, after, ROUND_THE_SOFA, 90, learnt, misdrawing.drawn_pose)


def test_all_that_is_learnt_is_read_back_the_same(all_kinds):
    plan, (layer, evidence) = all_kinds
    with_a_zone = replace(plan, areas=(Area("keep_out", "", ((6, 2), (7, 2), (7, 3))),))
    read = read_learnt(learnt_bytes(Learnt(layer, evidence), plan.grid), with_a_zone.grid)
    for part in ("furniture", "seen_through", "vacated"):
        assert len(getattr(layer, part)) and np.array_equal(getattr(read.layer, part), getattr(layer, part))
    assert layer.doors and read.layer.doors == layer.doors
    assert layer.warp.shifts.any() and np.array_equal(read.layer.warp.shifts, layer.warp.shifts)


def test_furniture_out_of_sight_outlasts_a_restart(with_sofa):
    read = read_learnt(learnt_bytes(with_sofa, BARE.grid), BARE.grid)
    later = learn(BARE, home(*ROOMS, solids=[SOFA]), [Pose(7, 3, 0)], 30, read)
    assert len(later.layer.furniture) == len(with_sofa.layer.furniture)


def test_an_edit_elsewhere_keeps_the_doors_and_the_vacated_floor(all_kinds):
    plan, learnt = all_kinds
    painted = edited(plan, Edit(strokes=[{"paint": "wall", "width": 0.2, "points": [(7, 3)]}]))
    read = read_learnt(learnt_bytes(learnt, plan.grid), painted.grid)
    assert (len(read.layer.vacated), read.layer.doors) == (len(learnt.layer.vacated), learnt.layer.doors)


def test_a_door_that_the_carer_has_walled_up_is_not_opened_again(all_kinds):
    plan, learnt = all_kinds
    painted = edited(plan, Edit(strokes=[{"paint": "wall", "width": 0.1, "points": [(5.15, 0.5), (5.15, 1.5)]}]))
    assert read_learnt(learnt_bytes(learnt, plan.grid), painted.grid).layer.doors == ()


def test_on_a_grid_of_another_size_only_the_warp_and_the_furniture_still_hold(all_kinds):
    plan, learnt = all_kinds
    cells = np.pad(plan.cells, ((0, 200), (0, 0)), constant_values=OCCUPIED)
    read = read_learnt(learnt_bytes(learnt, plan.grid), replace(plan, cells=cells).grid)
    assert (len(read.layer.vacated), read.layer.doors) == (0, ())
    assert np.array_equal(read.layer.furniture, learnt.layer.furniture)
    spots = learnt.layer.furniture
    assert straightened(read.layer.warp, spots) == pytest.approx(straightened(learnt.layer.warp, spots), abs=0.02)


def test_damaged_or_newer_bytes_are_refused_with_the_cause(with_sofa):
    data, newer = learnt_bytes(with_sofa, BARE.grid), io.BytesIO()
    np.savez(newer, format=2)
    for bad, cause in ((data[:-40], "damaged"), (b"", "damaged"), (newer.getvalue(), "newer Gazeway")):
        with pytest.raises(GazewayError, match=cause):
            read_learnt(bad, BARE.grid)
