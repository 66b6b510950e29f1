import math

import numpy as np
import pytest

from benchmarks.papers.planners import against_visibility, grid_length, read_grid
from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.methods import make_planner
from gazeway.planning.papers.grid_astar import shortest_path
from gazeway.profile.chair import Chair
from support.maps import DATA, needs_data, true_clearance, two_rooms
from testbed.layouts import home

ISLAND = home((0, 0, 10, 6), solids=[(4, 0, 6, 2.5)], keep_out=[(7.5, 4.5, 10, 6)])


@pytest.fixture(params=["voronoi", "grid-astar", "tangent-graph"])
def chair(request):
    return Chair().using(planner=request.param)


def test_the_whole_disc_keeps_off_walls_and_zones_and_the_ends_are_exact(chair):
    route = make_planner(ISLAND, chair).plan(Pose(1.5, 1.5, 2), Goal(8.5, 1.5, -1))
    disc = Chair(outline=[(0.8 * math.cos(angle), 0.8 * math.sin(angle)) for angle in np.arange(32) * math.tau / 32])
    assert true_clearance(ISLAND, route.poses[::5], disc).min() > 0
    assert Pose.of(route.poses[0]).is_near(Pose(1.5, 1.5, 2), 1e-9, 1e-9)
    assert route.end.is_near(Pose(8.5, 1.5, -1), 1e-9, 1e-9)
    assert route.metres < 10.5


def test_voronoi_keeps_to_the_middle_where_the_others_cut_close():
    planners = (make_planner(ISLAND, Chair().using(planner=name)) for name in ("voronoi", "tangent-graph"))
    middle, tangent = (planner.plan(Pose(2, 2, 0), Goal(8, 2)).poses[:, 1].max() for planner in planners)
    assert (middle > 3.6, tangent) == (True, pytest.approx(2.5 + 0.83, abs=0.07))


@pytest.mark.parametrize(
    ("door", "goal", "reason"),
    [(0.8, (6, 2.5), Event.DISC_TOO_WIDE), (0.6, (6, 2.5), Event.TOO_NARROW), (0.8, (2, -0.05), Event.OCCUPIED)],
)
def test_the_disc_is_blamed_only_when_the_outline_has_a_route(chair, door, goal, reason):
    assert make_planner(two_rooms(door), chair).plan(Pose(2, 2, 0), Goal(*goal)).reason is reason


def test_it_backs_away_from_a_wall_and_docks_at_another(chair):
    route = make_planner(ISLAND, chair).plan(Pose(0.7, 3, math.pi), Goal(2, 5.3, math.pi / 2))
    assert true_clearance(ISLAND, route.poses).min() > 0.04


def test_a_detour_goes_round_an_obstacle(chair):
    route = make_planner(ISLAND, chair).detour(np.array([[1.5, 1.2, 1.57]]), Goal(1.5, 5), np.array([[1.5, 3, 0.2]]))
    assert np.hypot(*(route.poses[:, :2] - (1.5, 3)).T).min() > 1.0


@pytest.mark.parametrize("seed", range(8))
def test_the_tangent_graph_equals_a_full_visibility_graph(seed):
    ours, full = against_visibility(seed)
    assert ours == pytest.approx(full, abs=1e-6)


def test_a_star_cuts_no_corner():
    assert shortest_path(np.eye(2, dtype=bool), (0, 0), (1, 1)) is None
    assert grid_length(np.tri(2, dtype=bool), (0, 0), (1, 1)) == 2


@needs_data
@pytest.mark.parametrize(("name", "every"), [("arena", 1), ("maze512-32-9", 200)])
def test_a_star_gives_the_published_lengths(name, every):
    is_free, scenarios = read_grid(DATA / "grids" / f"{name}.map")
    for start, goal, length in scenarios[::every]:
        assert grid_length(is_free, start, goal) == pytest.approx(length, abs=1e-3)


@pytest.mark.parametrize("ahead", [0, 0.3, -0.3])
def test_a_parked_chair_may_make_a_short_hop(chair, ahead):
    route = make_planner(ISLAND, chair).plan(Pose(2, 0.45, 0), Goal(2 + ahead, 0.45, 0))
    assert route.metres == pytest.approx(abs(ahead))


def test_a_map_without_floor_is_refused(chair):
    planner = make_planner(home((0, 0, 6, 4), keep_out=[(-1, -1, 7, 5)]), chair)
    assert planner.plan(Pose(2, 2, 0), Goal(4, 2)).reason is Event.START_BLOCKED
