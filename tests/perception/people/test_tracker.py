"""The people tracker, in a room of discs whose people put their feet down as real ones do."""

import cmath
import math
import pickle

import numpy as np
import pytest

from gazeway.geometry import Pose, Twist
from gazeway.perception.percept import Percept
from gazeway.perception.readings import Scan
from gazeway.perception.surroundings import ObstacleTracker
from gazeway.perception.view import View
from gazeway.profile.chair import CYCLE, Chair
from testbed.layouts import home

CHAIR = Chair()
SIDE = 10.0
ROOM = home((0, 0, SIDE, SIDE)).grid
SHIN = 0.06
START = 2 + 5j


def legs(body, velocity, t, facing=1):
    """A foot stands for half of each stride, and then swings at twice the body's speed."""
    speed = abs(velocity)
    facing = velocity / speed if speed else facing
    strides = 0.4 + 0.35 * speed
    swing = speed / strides / 4 * (2 / math.pi) * math.asin(math.sin(math.tau * strides * t))
    return [(body + side * facing * complex(swing, 0.1), SHIN) for side in (1, -1)]


def walking(start, velocity, begins=0.0, ends=math.inf):
    def body(t):
        return start + velocity * (min(max(t, begins), ends) - begins)

    return body, lambda t: legs(body(t), velocity, min(max(t, begins), ends) - begins)


def ranges_to(discs, origin, directions):
    with np.errstate(divide="ignore"):
        ranges = np.minimum(
            np.where(directions.real > 0, SIDE - origin.real, origin.real) / abs(directions.real),
            np.where(directions.imag > 0, SIDE - origin.imag, origin.imag) / abs(directions.imag),
        )
    is_on_disc = np.zeros(len(ranges), bool)
    for centre, radius in discs:
        spot = (centre - origin) / directions
        depth = spot.real - np.sqrt(np.maximum(radius**2 - spot.imag**2, 0))
        hits = (abs(spot.imag) < radius) & (depth > 0) & (depth < ranges)
        ranges, is_on_disc = np.where(hits, depth, ranges), is_on_disc | hits
    return ranges, is_on_disc


def tracked(discs_at, seconds, speed=0.0, dark=0.0, spoil=None, believed=None, rolled=None, tracker=None):
    """The time and the tracked people of each cycle. The chair drives along x, and its two lasers take turns."""
    tracker, random, cycles = tracker or ObstacleTracker(ROOM, CHAIR.corners), np.random.default_rng(1), []
    for cycle in range(round(seconds / CYCLE)):
        t, laser = cycle * CYCLE, CHAIR.lasers[cycle % 2]
        pose = Pose(START.real + speed * t, START.imag)
        eye = pose.compose(laser.mounting)
        origin, directions = complex(eye.x, eye.y), np.exp(1j * (eye.theta + laser.angles))
        ranges, is_on_disc = ranges_to(discs_at(t), origin, directions)
        ranges += 0.01 * random.standard_normal(len(ranges))
        ranges[is_on_disc & (random.random(len(ranges)) < dark)] = np.inf
        if spoil:
            spoil(ranges, origin, directions, t)
        odometry = rolled(pose, t) if rolled else pose
        view = View.of(Scan(t, laser.name, laser.mounting, laser.angles, ranges, laser.max_range), odometry)
        percept = Percept(t, odometry, Twist(speed), view, [view])
        cycles.append((t, tracker.update(percept, believed(pose, t) if believed else pose).walkers))
    return cycles


def assert_follows(cycles, body, velocity, within):
    assert {len(people) for _, people in cycles} == {1}
    assert max(abs(person.position - body(t)) for t, (person,) in cycles) < 0.2
    assert np.percentile([abs(person.velocity - velocity) for _, (person,) in cycles], 95) < within


def anyone(cycles):
    return [people for _, people in cycles if people]


@pytest.mark.parametrize("dark", [0, 0.5])
@pytest.mark.parametrize("speed", [0.2, 0.5, 1.0])
@pytest.mark.parametrize("place", [0.85j, -0.85j, 0.4 - 0.85j, -1.0], ids=["left", "right", "ahead right", "behind"])
def test_a_carer_who_keeps_pace_is_one_steady_track(place, speed, dark):
    body, discs = walking(START + place, speed)
    assert_follows(tracked(discs, 6, speed, dark)[50:], body, speed, 0.15)


@pytest.mark.parametrize("speed", [0.5, 1.4])
def test_one_leg_alone_does_not_swing_the_body(speed):
    body, discs = walking(1 + 7j, speed)
    assert_follows(tracked(lambda t: discs(t)[:1], 4.5)[40:], body, speed, 0.3 * speed)


def test_a_carer_who_pauses_stays_tracked_though_one_leg_hides_the_other():
    body, discs = walking(START + 0.85j - 1, 0.5, ends=2.6)
    assert_follows(tracked(lambda t: discs(t)[: 2 if t < 5 else 1], 15)[80:], body, 0, 0.1)


@pytest.mark.parametrize("late", [0, 0.03, 0.06, 0.2, 0.4])
@pytest.mark.parametrize("velocity", [-1.2j, -1.2, -0.85 - 0.85j])
def test_someone_who_comes_into_view_is_soon_reported(velocity, late):
    body, discs = walking(4.5 + 6j, velocity, begins=-late)
    cycles = tracked(lambda t: discs(t - 2) if t >= 2 else [], 3)
    t, (person,) = next(cycle for cycle in cycles if cycle[1] and cycle[1][0].velocity)
    assert t - 2 < 0.31
    assert abs(person.velocity - velocity) < 0.5
    assert abs(person.position - body(t - 2)) < 0.15
    assert cycles[-1][1][0].speed_uncertainty < person.speed_uncertainty


@pytest.mark.parametrize("start", [7.5, 7.7, 7.9, 8.1, 8.3])
def test_someone_who_comes_from_behind_a_jamb_is_soon_reported(start):
    body, discs = walking(complex(4.6, start), -1.2j)
    screen = [(complex(4, y), 0.05) for y in np.arange(5.6, 9, 0.05)]
    in_sight = next(t for t in np.arange(0, 3, CYCLE) if body(t).imag < 5.62)
    t, (person,) = next(cycle for cycle in tracked(lambda t: discs(t) + screen, 3) if cycle[1])
    assert t - in_sight < 0.31
    assert abs(person.velocity + 1.2j) < 0.6
    assert abs(person.position - body(t)) < 0.4  # as far as the leg that shows is ahead of the body


@pytest.mark.parametrize("ends", [2, 2.15, 2.3, 2.45])
def test_someone_who_stops_dead_is_not_lost(ends):
    body, discs = walking(4 + 3j, 1.4j, ends=ends)
    cycles = tracked(discs, ends + 1.5)
    assert {len(people) for _, people in cycles[20:]} == {1}
    assert_follows(cycles[-18:], body, 0, 0.2)


@pytest.mark.parametrize("velocity", [-1j, -1, 1j])
def test_someone_who_stood_by_is_soon_seen_to_set_out(velocity):
    _, discs = walking(4 + 6j, velocity, begins=2)
    (person,) = tracked(discs, 2.45)[-1][1]
    assert abs(person.velocity - velocity) < 0.5


def test_someone_who_walks_straight_away_is_followed():
    body, discs = walking(3.2 + 5.3j, 0.8)
    assert_follows(tracked(discs, 4)[30:], body, 0.8, 0.2)


def test_two_who_pass_each_other_keep_their_velocities():
    (_, one), (_, other) = walking(4 + 2.5j, 1j), walking(4.6 + 7.5j, -1j)
    for _, people in tracked(lambda t: one(t) + other(t), 4.5)[25:]:
        velocities = sorted((person.velocity for person in people), key=lambda velocity: velocity.imag)
        assert velocities == pytest.approx([-1j, 1j], abs=0.35)


def test_someone_who_stands_is_known_by_their_two_shins():
    cycles = tracked(lambda t: legs(5 + 6j, 0, t), 2, speed=0.5)
    assert_follows(cycles[4:], lambda t: 5 + 6j, 0, 1e-9)


FURNITURE = [
    *((corner + 0.4 * complex(x, y), 0.018) for corner in (4 + 6j, 5 + 3.6j) for x in (0, 1) for y in (0, 1)),
    *((6 + 5.8j + complex(1.2 * x, 0.7 * y), 0.04) for x in (0, 1) for y in (0, 1)),
    (3.5 + 4j, 0.06),
    (7 + 4j, 0.17),
]


@pytest.mark.parametrize("dark", [0, 0.5, 0.9])
def test_furniture_is_nobody_even_if_it_is_black(dark):
    sofa = [(complex(x, 2.9), 0.2) for x in np.arange(3, 5, 0.1)]
    assert not anyone(tracked(lambda t: FURNITURE + sofa, 10, 0.5, dark))


@pytest.mark.parametrize("source", ["believed", "rolled"])
def test_neither_a_jump_of_the_pose_nor_a_slip_of_the_wheels_moves_the_furniture(source):
    def astray(pose, t):
        share = min(max(t - 2, 0), 0.4)
        return pose.compose(Pose(0.5 * share, 0.5 * share, 0.3 * share))

    assert not anyone(tracked(lambda t: FURNITURE, 4, 0.5, **{source: astray}))


def test_a_track_does_not_stay_behind_on_a_table_leg():
    _, discs = walking(3.75 + 1.5j, 1j)
    assert not anyone(tracked(lambda t: FURNITURE + (discs(t) if t < 2.7 else []), 6)[-40:])


def test_mixed_pixels_are_nobody():
    random = np.random.default_rng(2)

    def mix(ranges, *_):
        edges = np.flatnonzero(abs(np.diff(ranges)) > 0.3)
        ranges[edges] += random.random(len(edges)) * np.diff(ranges)[edges]

    assert not anyone(tracked(lambda t: FURNITURE, 8, 0.5, spoil=mix))


def test_the_floor_that_a_pitching_laser_strikes_is_nobody():
    def strike(ranges, origin, directions, t):
        dip = 0.1 * math.sin(math.pi * (t - 2) / 0.8) * (2 < t < 2.8)
        np.minimum(ranges, 0.2 / np.maximum(dip * directions.real, 1e-6), out=ranges)

    assert not anyone(tracked(lambda t: FURNITURE, 4, 0.5, spoil=strike))


def test_a_glint_that_slides_along_glass_is_nobody():
    def glint(ranges, origin, directions, t):
        squarely = abs(np.angle(directions / cmath.exp(1.2j))) < 0.04
        ranges[squarely] = ((5 + 7j - origin) / cmath.exp(1.2j)).real

    assert not anyone(tracked(lambda t: [], 4, 0.5, spoil=glint))


def test_a_toe_that_rides_along_is_nobody():
    assert not anyone(tracked(lambda t: [(START + 0.5 * t + 0.7, 0.04)], 4, 0.5))


def test_an_image_behind_a_mapped_mirror_is_nobody():
    _, discs = walking(5.5 + 3j, 1j)
    mirrored = home((0, 0, 4.5, SIDE), (4.6, 0, SIDE, SIDE)).grid
    assert anyone(tracked(lambda t: discs(t)[:1], 3))
    assert not anyone(tracked(lambda t: discs(t)[:1], 3, tracker=ObstacleTracker(mirrored, CHAIR.corners)))


def test_it_goes_on_alike_from_a_pickle_and_forgets_everyone_without_a_pose():
    tracker, (_, discs) = ObstacleTracker(ROOM, CHAIR.corners), walking(4 + 3j, 1j)
    t, people = tracked(discs, 2, tracker=tracker)[-1]
    percept = Percept(t, Pose(), Twist(), View(t, Pose(), np.empty((0, 6))), [])
    assert pickle.loads(pickle.dumps(tracker)).update(percept, Pose()).walkers == people != ()
    tracker.update(percept, None)
    assert tracker.update(percept, Pose()).walkers == ()
