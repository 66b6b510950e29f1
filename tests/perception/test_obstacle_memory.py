"""Obstacle memory, with a laser at the origin that scans ten times a second."""

import math
import pickle

import numpy as np
import pytest

from gazeway.geometry import Pose
from gazeway.perception.obstacle_memory import PERSON_ROOM, THING_ROOM, ObstacleMemory
from gazeway.perception.obstacles.marking import MOST_POINTS, mark
from gazeway.perception.obstacles.points import POINT
from gazeway.perception.readings import Scan
from gazeway.perception.unmapped_echoes import LARGE, LEG, MIXED, SLIGHT, STOUT
from gazeway.perception.view import View

ANGLES = np.radians(np.arange(-90, 90.1, 0.5))
AHEAD = len(ANGLES) // 2
NOTHING = np.empty((0, 4))


def scan_of(ranges):
    return Scan(0.0, "front", Pose(), ANGLES, np.broadcast_to(ranges, ANGLES.shape).astype(float), 10.0)


def beams_to(ranges):
    return View.of(scan_of(ranges), Pose()).beams


COVERED = beams_to(0.1)  # these beams pass through nothing


def surface(shape, x=1.0, ys=(0.0,), number=0):
    return np.array([[x, y, number, shape] for y in ys], float)


class Scene:
    def __init__(self):
        self.memory, self.scans = ObstacleMemory(), 0

    def show(self, echoes=NOTHING, scans=1, beams=COVERED, on_walker=False):
        for _ in range(scans):
            self.memory.update(beams, echoes, np.full(len(echoes), on_walker), self.scans / 10)
            self.scans += 1
        return self

    def hide(self, seconds):
        self.scans += round(10 * seconds) - 1
        return self.show()

    def show_no_echo(self, scans, ranges=np.nan):
        for _ in range(scans):
            self.memory.note_no_echoes(Pose(), scan_of(ranges))
            self.show()
        return self

    @property
    def rooms(self):
        return self.memory.static_obstacles()[0][:, 2].tolist()


class TestMarking:
    def test_echoes_from_one_spot_make_one_point_at_their_mean(self):
        points = np.empty(0, POINT)
        for t, x in enumerate((0.99, 1.02, 1.005)):
            points, *_ = mark(points, surface(SLIGHT, x), float(t))
        assert points[["x", "hits", "first_seen", "last_seen"]].tolist() == [pytest.approx((1.005, 3, 0, 2))]

    def test_an_echo_joins_the_nearest_point_and_a_far_one_makes_its_own(self):
        points, *_ = mark(np.empty(0, POINT), surface(SLIGHT, ys=(0.0, 0.05)), 0.0)
        _, marked, _ = mark(points, surface(SLIGHT, ys=(0.03, -0.01, 0.2)), 0.1)
        assert marked.tolist() == [1, 0, 2]

    def test_a_full_memory_drops_its_earliest_points(self):
        xs = 0.1 * np.arange(MOST_POINTS + 5)
        points, *_ = mark(np.empty(0, POINT), np.c_[xs, np.zeros((len(xs), 3))], 0.0)
        points, *_ = mark(points, surface(SLIGHT, -1.0), 0.1)
        assert points["x"].tolist() == [*xs[5:], -1.0]

    @pytest.mark.parametrize(("shape", "scans", "room"), [(SLIGHT, 4, THING_ROOM), (LEG, 7, PERSON_ROOM)])
    def test_a_point_is_an_obstacle_only_once_it_has_stayed(self, shape, scans, room):
        scene = Scene().show(surface(shape), scans - 1)
        assert scene.rooms == []
        obstacles, seen_at, _ = scene.show(surface(shape)).memory.static_obstacles()
        assert (obstacles.tolist(), seen_at.tolist()) == ([[1.0, 0.0, room]], [(scans - 1) / 10])

    def test_mixed_pixels_mark_nothing(self):
        assert Scene().show(surface(MIXED), 10).rooms == []


class TestRayClearing:
    @pytest.mark.parametrize("behind", [3.0, math.inf])
    def test_two_scans_through_a_point_clear_it(self, behind):
        scene = Scene().show(surface(SLIGHT), 10)
        assert scene.show(beams=beams_to(behind)).rooms == [THING_ROOM]
        assert scene.show(beams=beams_to(behind)).rooms == []

    def test_a_hit_cancels_earlier_misses(self):
        scene = Scene().show(surface(SLIGHT), 10)
        for _ in range(3):
            assert scene.show(beams=beams_to(3.0)).show(surface(SLIGHT)).rooms == [THING_ROOM]

    @pytest.mark.parametrize(
        "ranges",
        [0.5, 1.03, np.where(np.arange(len(ANGLES)) == AHEAD + 2, 1.0, 3.0), np.where(ANGLES > 0, 3.0, np.nan)],
        ids=["hidden", "within noise", "one beam beside it stops", "passed on one side"],
    )
    def test_a_point_stays_unless_every_beam_round_it_passes(self, ranges):
        assert Scene().show(surface(SLIGHT), 10).show(scans=5, beams=beams_to(ranges)).rooms == [THING_ROOM]

    def test_a_point_too_far_to_be_marked_again_is_not_cleared(self):
        assert Scene().show(surface(SLIGHT, 6.5), 10).show(scans=5, beams=beams_to(9.0)).rooms == [THING_ROOM]

    @pytest.mark.parametrize(("shape", "scans"), [(LEG, 20), (SLIGHT, 80)])
    def test_many_scans_without_an_echo_clear_a_point(self, shape, scans):
        scene = Scene().show(surface(shape), 10)
        assert len(scene.show_no_echo(scans - 1).rooms) == 1
        assert scene.show_no_echo(2).rooms == []

    def test_the_lack_of_an_echo_clears_nothing_far_off(self):
        assert Scene().show(surface(LEG, 3.0), 10).show_no_echo(100).rooms == [PERSON_ROOM]

    def test_one_lost_beam_clears_nothing(self):
        ranges = np.where(np.arange(len(ANGLES)) == AHEAD, np.nan, 1.0)
        assert Scene().show(surface(LEG), 10).show_no_echo(100, ranges).rooms == [PERSON_ROOM]


class TestExpiry:
    @pytest.mark.parametrize(("shape", "seconds"), [(LEG, 30), (SLIGHT, 600)])
    def test_out_of_sight_a_person_expires_sooner_than_a_thing(self, shape, seconds):
        scene = Scene().show(surface(shape), 10)
        assert len(scene.hide(seconds - 1).rooms) == 1
        assert scene.hide(2).rooms == []

    @pytest.mark.parametrize(("gap", "rooms"), [(0.2, [THING_ROOM]), (0.4, [])])
    def test_a_point_that_was_seen_briefly_outlasts_only_a_short_gap(self, gap, rooms):
        assert Scene().show(surface(SLIGHT), 2).hide(gap).show(surface(SLIGHT)).rooms == rooms

    def test_nothing_expires_on_a_scan_without_beams(self):
        assert Scene().show(surface(LEG), 10).show(scans=400, beams=np.empty((0, 6))).rooms == [PERSON_ROOM]


class TestPersonOrThing:
    @pytest.mark.parametrize(
        ("shape", "at_first", "later"),
        [
            (LEG, PERSON_ROOM, PERSON_ROOM),
            (STOUT, PERSON_ROOM, THING_ROOM),
            (SLIGHT, THING_ROOM, THING_ROOM),
            (LARGE, THING_ROOM, THING_ROOM),
        ],
    )
    def test_the_room_follows_from_the_shape_and_how_long_it_has_stayed(self, shape, at_first, later):
        scene = Scene().show(surface(shape), 115)
        assert scene.rooms == [at_first]
        assert scene.show(surface(shape), 10).rooms == [later]

    @pytest.mark.parametrize(("as_a_leg", "room"), [(3, THING_ROOM), (4, PERSON_ROOM)])
    def test_a_large_minority_of_votes_makes_a_person(self, as_a_leg, room):
        assert Scene().show(surface(LEG), as_a_leg).show(surface(SLIGHT), 10 - as_a_leg).rooms == [room]

    def test_a_side_of_a_bin_that_comes_into_view_is_as_old_as_the_rest(self):
        scene = Scene().show(surface(STOUT, ys=(0.0, 0.05)), 130).show(surface(STOUT, ys=(0.0, 0.05, 0.1)), 10)
        assert scene.rooms == [THING_ROOM] * 3

    def test_the_narrow_end_of_a_long_box_is_no_leg(self):
        scene = Scene().show(surface(LARGE), 15).show(surface(LEG, ys=(0.05, 0.1)), 10)
        assert scene.rooms == [THING_ROOM] * 3

    def test_a_leg_keeps_its_room_wherever_a_large_thing_stands(self):
        leg = surface(LEG, 0.02, (0.0, 0.05, 0.1))
        for x in np.arange(-5, 5, 0.04):
            wall = surface(LARGE, x, [y for y in np.arange(-5, 5, 0.05) if np.hypot(x, y) > 0.5], number=3)
            obstacles, *_ = Scene().show(np.vstack([leg, wall]), 15, np.empty((0, 6))).memory.static_obstacles()
            assert obstacles[np.hypot(*obstacles[:, :2].T) < 0.3, 2].tolist() == [PERSON_ROOM] * 3

    def test_a_thing_does_not_become_a_leg_from_too_near_to_tell(self):
        assert Scene().show(surface(SLIGHT, 0.2), 5).show(surface(LEG, 0.2), 20).rooms == [THING_ROOM]

    def test_what_is_first_seen_from_too_near_is_a_person_only_for_a_while(self):
        scene = Scene().show(surface(LEG, 0.2), 10)
        assert scene.rooms == [PERSON_ROOM]
        assert scene.show(surface(LEG, 0.2), 120).rooms == [THING_ROOM]

    @pytest.mark.parametrize(("shape", "walked", "count"), [(LEG, True, 2), (LEG, False, 0), (LARGE, True, 0)])
    def test_only_legs_that_walked_up_are_listed_as_arrived(self, shape, walked, count):
        echoes = surface(shape, ys=(0.0, 0.05))
        *_, arrived = Scene().show(echoes, on_walker=walked).show(echoes, 10).memory.static_obstacles()
        assert arrived.tolist() == echoes[:count, :2].tolist()


def test_clearing_the_memory_forgets_everything():
    scene = Scene().show(surface(LEG), 10)
    scene.memory.clear()
    assert scene.rooms == []


def test_a_pickled_memory_carries_on():
    scene = Scene().show(surface(LEG), 10)
    scene.memory = pickle.loads(pickle.dumps(scene.memory, 5))
    assert scene.rooms == [PERSON_ROOM]
    assert scene.show(scans=2, beams=beams_to(3.0)).rooms == []
