import math
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import ndimage

from benchmarks.papers.wheelchair import find_track_and_recover
from gazeway.geometry import Pose, Twist
from gazeway.jobs import InlineExecutor
from gazeway.logs.localizing import percept_of
from gazeway.methods import make_localizer
from gazeway.profile.chair import Chair, FilterSettings
from gazeway.world.grid import FREE, OCCUPIED
from support.drives import FLAT, assert_tracked, estimates_for, record, tour
from testbed.layouts import home

ALL_ROUND = np.radians(np.arange(360))
TWIN_ROOMS = home((0, 0, 4, 3), (0, 3, 1.5, 4), (6, 0, 10, 3), (6, 3, 7.5, 4))
TWO_ROOMS, HEMMED_IN = [(0, 0, 6, 5), (0, 5.1, 3, 8), (1, 4.9, 1.8, 5.2)], Pose(4, 2, 0)
AMONG_FURNITURE = home(*TWO_ROOMS, solids=[(3, 1.1, 5.2, 1.5), (3, 2.5, 5.2, 2.9), (4.8, 1.1, 5.2, 2.9)])


@pytest.mark.parametrize("laser_model", ["beam", "likelihood-field"])
@pytest.mark.parametrize(
    "settings",
    [{"min_particles": 500, "max_particles": 500, "recovery": False}, {"recovery": False}, {}],
    ids=["plain", "kld", "augmented"],
)
def test_every_filter_and_laser_model_tracks(laser_model, settings):
    chair = Chair(mcl=FilterSettings(laser_model=laser_model, **settings))
    estimates = estimates_for(record(tour()), tour()[0], chair=chair)
    assert_tracked(estimates, tour())
    count = len(estimates[-1].particles)
    assert count == 500 if "max_particles" in settings else count < 2000


@pytest.mark.parametrize("every", [1, 4, 10])
def test_it_tracks_at_any_scan_rate(every):
    assert_tracked(estimates_for(record(tour())[::every], tour()[0]), tour()[::every])


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, 0.0, -1.0])
def test_ranges_that_are_no_distance_are_left_out(value):
    sweeps = record(tour())
    for index, sweep in enumerate(sweeps):
        sweep.scan.ranges[index % 3 :: 1 if index % 10 == 5 else 3] = value
    assert_tracked(estimates_for(sweeps, tour()[0]), tour())


def test_a_laser_that_stays_blind_loses_the_pose():
    sweeps = record(tour())
    for sweep in sweeps[10:]:
        sweep.scan.ranges[:] = np.nan
    estimates = estimates_for(sweeps, tour()[0])
    assert estimates[12].localized
    assert estimates[15].uncertainty > estimates[10].uncertainty
    assert not estimates[-1].localized


@pytest.mark.parametrize("mounting", [Pose(0.6, 0.3, 0), Pose(0, 0, math.pi / 2), Pose(-0.4, -0.3, -2.4)])
def test_it_tracks_with_a_laser_that_is_offset_or_turned(mounting):
    assert_tracked(estimates_for(record(tour(), mounting=mounting), tour()[0]), tour())


def test_it_tracks_while_slowly_reversing_and_turning():
    poses = [Pose(4, 2, 0).integrate(Twist(-0.03, 0.15), 0.1 * step) for step in range(300)]
    assert_tracked(estimates_for(record(poses), poses[0]), poses)


@pytest.mark.parametrize("leap", [None, Pose(0.6, 0, 0), Pose(0, 0, 2), Pose(4000, -9000, 1)], ids=str)
def test_it_tracks_through_odometry_that_resets_or_jumps(leap):
    sweeps = record(tour())
    shift = sweeps[40].odometry.compose(leap) if leap else Pose()
    sweeps[40:] = [
        sweep._replace(odometry=shift.compose(sweeps[40].odometry.between(sweep.odometry))) for sweep in sweeps[40:]
    ]
    assert_tracked(estimates_for(sweeps, tour()[0]), tour())


def test_it_tracks_once_stalled_odometry_has_caught_up():
    sweeps = record(tour())
    sweeps[41:47] = [sweep._replace(odometry=sweeps[40].odometry) for sweep in sweeps[41:47]]
    assert_tracked(estimates_for(sweeps, tour()[0])[47:], tour()[47:])


def test_it_finds_itself_and_tracks_on_a_map_with_a_rotated_origin():
    turn = Pose(-20, 7, 0.6)
    plan = replace(FLAT, origin=turn.compose(FLAT.origin), areas=())
    assert_tracked(estimates_for(record(tour(), angles=ALL_ROUND), plan=plan), [turn.compose(pose) for pose in tour()])


@pytest.mark.parametrize("seed", range(3))
def test_a_crowd_that_blocks_two_fifths_of_the_beams_is_not_being_lost(seed):
    sweeps, random = record(tour(), angles=ALL_ROUND), np.random.default_rng(seed)
    for sweep in sweeps:
        for person in random.choice(20, 8, replace=False):
            hidden = sweep.scan.ranges[18 * person : 18 * person + 18]
            hidden[:] = min(hidden.min(), 3) * random.uniform(0.3, 0.8)
    assert_tracked(estimates_for(sweeps, tour()[0]), tour())


@pytest.mark.parametrize("first", range(5))
def test_it_finds_itself_and_tracks_with_a_fifth_of_the_furniture_moved(first):
    world = replace(FLAT, areas=())
    for area in [area for area in FLAT.areas if area.kind == "furniture"][first::5]:
        rows, columns = world.grid.covered_by(area.shape)
        towards_the_middle = np.sign(np.array(world.grid.cells.shape) / 2 - (rows.mean(), columns.mean()))
        up, across = (towards_the_middle * 0.25 / world.resolution).astype(int)
        world.grid.cells[rows, columns] = FREE
        world.grid.cells[rows + up, columns + across] = OCCUPIED
    assert_tracked(estimates_for(record(tour(), world, angles=ALL_ROUND)), tour(), metres=0.06)


@pytest.fixture(scope="module")
def kidnapped():
    """The estimates and true poses of a drive on which the chair is carried off, unseen by its wheels, at scan 20."""
    poses = tour()[:20] + tour()[-20:]
    sweeps = record(poses, angles=ALL_ROUND)
    seam = sweeps[19].odometry.compose(sweeps[20].odometry.inverse())
    sweeps[20:] = [sweep._replace(odometry=seam.compose(sweep.odometry)) for sweep in sweeps[20:]]
    return estimates_for(sweeps, poses[0]), poses


def test_a_kidnap_shows_in_the_first_scan(kidnapped):
    estimates, _ = kidnapped
    assert estimates[19].localized and not estimates[20].localized


def test_it_relocalizes_within_three_scans_of_a_kidnap(kidnapped):
    estimates, poses = kidnapped
    assert_tracked(estimates[23:], poses[23:])


@pytest.fixture(
    scope="module", params=[10, 11, 45, 69, 79], ids=["far face", "far face too", "leap", "slip", "runaway"]
)
def model_chair_run(request):
    return find_track_and_recover(None, request.param)


def test_the_model_chair_finds_itself_and_tracks_to_a_centimetre_and_arrives(model_chair_run):
    assert model_chair_run["outcome"] == "arrived"
    assert max(model_chair_run[stage][0] for stage in ("global", "tracking")) < 0.01


def test_the_model_chair_relocalizes_to_a_centimetre_after_a_kidnap(model_chair_run):
    assert model_chair_run["kidnap"][0] < 0.01


def test_two_rooms_alike_are_two_candidates_even_with_a_hint():
    here, twin = Pose(2, 1.5, 0.3), Pose(8, 1.5, 0.3)
    localizer = make_localizer(TWIN_ROOMS, Chair(), 0, InlineExecutor())
    localizer.hint(twin)
    for sweep in record([here] * 50, TWIN_ROOMS, angles=ALL_ROUND):
        estimate = localizer.update(percept_of(sweep))
        assert not estimate.localized
    assert sorted(pose.x for pose in estimate.candidates) == pytest.approx([2, 8], abs=0.03)


def test_a_stale_hint_is_overruled():
    localizer = make_localizer(FLAT, Chair(), 0, InlineExecutor())
    localizer.hint(tour()[-1])
    assert_tracked([localizer.update(percept_of(sweep)) for sweep in record(tour()[:5], angles=ALL_ROUND)], tour()[:5])


def test_doubt_grows_along_a_featureless_corridor_and_covers_the_error():
    corridor, poses = home((0, 0, 30, 1.8)), [Pose(1 + 0.05 * step, 0.9, 0) for step in range(400)]
    estimates = estimates_for(record(poses, corridor, angles=ALL_ROUND, reach=4.0), poses[0], corridor)
    assert estimates[20].uncertainty < 0.02 < estimates[150].uncertainty < 0.7 * estimates[-1].uncertainty
    for estimate, pose in zip(estimates, poses, strict=True):
        assert estimate.pose.distance_to(pose) < 0.02 + 3 * estimate.uncertainty
        assert estimate.pose.y == pytest.approx(0.9, abs=0.02)


def test_a_search_that_ends_after_the_chair_was_carried_on_is_not_believed():
    class Slow(InlineExecutor):
        def submit(self, *job):
            self.result, self.pending = super().submit(*job).result(), Future()
            return self.pending

    jobs, (before, after) = Slow(), (record([pose], angles=ALL_ROUND)[0] for pose in (tour()[0], tour()[-1]))
    localizer = make_localizer(FLAT, Chair(), 0, jobs)
    localizer.update(percept_of(before))
    jobs.pending.set_result(jobs.result)
    assert not localizer.update(percept_of(after)).localized


def test_past_a_long_bare_corridor_it_is_localized_again_at_the_end_that_it_drove_to():
    corridor, poses = home((0, 0, 40, 1.8)), [Pose(2 + 0.15 * step, 0.9, 0) for step in range(245)]
    estimates = estimates_for(record(poses, corridor, angles=ALL_ROUND, reach=4.0), poses[0], corridor)
    assert not estimates[200].localized
    assert_tracked(estimates[-3:], poses[-3:])


def test_a_told_pose_is_held_on_a_bare_plan_with_furniture_close_on_three_sides():
    sweeps = record([HEMMED_IN] * 60, AMONG_FURNITURE, angles=ALL_ROUND)
    assert_tracked(estimates_for(sweeps, HEMMED_IN, home(*TWO_ROOMS)), [HEMMED_IN] * 60)


def test_it_tracks_on_a_map_whose_walls_are_drawn_20_cm_into_the_floor():
    thick = replace(
        FLAT, cells=np.where(ndimage.binary_dilation(FLAT.cells == OCCUPIED, iterations=8), OCCUPIED, FLAT.cells)
    )
    assert_tracked(estimates_for(record(tour(), angles=ALL_ROUND), tour()[0], thick), tour(), metres=0.3)


def told_the_room(world, here, room):
    localizer, sweeps = make_localizer(world, Chair(), 0, InlineExecutor()), record([here] * 4, world, angles=ALL_ROUND)
    assert not localizer.update(percept_of(sweeps[0])).localized
    localizer.search_within(shapely.get_coordinates(shapely.box(*room)).tolist())
    return [localizer.update(percept_of(sweep)) for sweep in sweeps[1:]][-1]


def test_the_room_that_the_rider_names_decides_between_two_that_are_alike():
    assert_tracked([told_the_room(TWIN_ROOMS, Pose(8, 1.5, 0.3), (6, 0, 10, 4))], [Pose(8, 1.5, 0.3)])


def test_a_room_that_is_named_by_mistake_and_does_not_fit_is_not_believed():
    world = home((0, 0, 4, 3), (0, 3, 1.5, 4), (6, 0, 10, 3), (6, 3, 7.5, 4), (12, 0, 15, 6))
    estimate = told_the_room(world, Pose(8, 1.5, 0.3), (12, 0, 15, 6))
    assert (estimate.localized, estimate.candidates) == (False, ())


def test_furniture_that_looks_like_walls_elsewhere_does_not_make_it_sure():
    estimates = estimates_for(record([HEMMED_IN] * 3, AMONG_FURNITURE, angles=ALL_ROUND), plan=home(*TWO_ROOMS))
    assert not any(estimate.localized for estimate in estimates)
