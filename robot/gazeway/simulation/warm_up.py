"""Warms up the numba kernels with a short simulated ride, so that none is compiled or loaded under a moving chair."""

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.learning import furniture, jambs, vanished
from gazeway.learning.evidence import Learnt, with_keyframe
from gazeway.learning.keyframe import Keyframe
from gazeway.methods import make_planner
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Companion, Object, Overhang, Person, Scenario
from gazeway.trips.orders import Attend, Go
from gazeway.world.doorways import Doorway
from gazeway.world.floor_plan import FloorPlan, Reflector, Sign
from gazeway.world.grid import FREE, OCCUPIED
from gazeway.world.signals import SignalMap
from gazeway.world.walls import walls_of

_RESOLUTION = 0.05
_SEARCH_SECONDS = 0.9  # by when each localizer has searched the map, even on slow sonars
_TOE_CYCLES = 60


def warm_up_kernels(chair: Chair) -> None:
    side = 2 * (chair.swept_radius + chair.methods.safety_ring) + 1.5
    plan, middle = _room(side), side / 2
    ride = start_ride(plan, chair, Pose(middle, middle, 0.0))
    ride.run(_SEARCH_SECONDS)
    ride.navigator.localizer.place(ride.simulator.pose)
    ride.run(0.4)
    if ride.navigator.learnt:
        _learn(plan, ride.navigator.learnt, Keyframe(0.0, ride.simulator.pose, ride.navigator.percept.view.beams))
    ride.step(Go("warm-up", Goal(middle + 0.3, middle, 0.5)))
    ride.run(0.5)
    box = Object(box=(side - 0.5, 0.3, side - 0.3, 0.8))
    ride.simulator.play(Scenario(objects=(box,), people=(Person(path=((0.4, side - 0.4), (side - 0.4, side - 0.4))),)))
    ride.run(0.8)
    planner = make_planner(plan, chair)
    planner.detour(np.array([ride.simulator.pose]), Goal(middle, middle), ride.snapshot.surroundings.obstacles)
    planner.escape_route(ride.simulator.pose, ride.snapshot.surroundings.obstacles)
    planner.plan(ride.simulator.pose, Goal(0.0, 0.0))
    ride.simulator.play(Scenario(companions=(Companion(gap=1.5),)))  # too far for the room, so they seek a way
    ride.run(0.1)
    _ride_with_overhang(plan, chair, Pose(middle, middle, 0.0))


def _learn(plan: FloorPlan, learnt: Learnt, keyframe: Keyframe) -> None:
    """The ride is too short for the chair to learn everything by itself, and its room has no door."""
    grid, walls = plan.grid, walls_of(plan.grid)
    with_keyframe(learnt, keyframe, grid, walls)
    furniture.with_scan(learnt.evidence.points, keyframe.beams, grid, walls, 0.0)
    vanished.with_scans(learnt.evidence.patch_counts, [keyframe.beams], grid)
    jambs.with_beams({}, (), (Doorway(keyframe.pose, 0.8, 0.1),), keyframe.beams, keyframe.pose)


def _ride_with_overhang(plan: FloorPlan, chair: Chair, start: Pose) -> None:
    front = float(chair.corners[:, 0].max())
    toe = Overhang(box=(front - 0.02, -0.06, front + 0.03, -0.02))
    ride = start_ride(plan, chair, start, scenario=Scenario(overhangs=(toe,)))
    for _ in range(_TOE_CYCLES):
        ride.step(Attend(-1.0 if ride.simulator.now > 0.4 else 0.0))
        if Event.OVERHANG in ride.snapshot.events:
            ride.run(0.1)
            return


def _room(side: float) -> FloorPlan:
    """With every layer that a localizer may need."""
    cells = np.full((round(side / _RESOLUTION),) * 2, OCCUPIED, np.uint8)
    cells[2:-2, 2:-2] = FREE
    cells[:10, :16] = OCCUPIED
    return FloorPlan(
        "warm-up",
        cells,
        _RESOLUTION,
        Pose(),
        reflectors=(Reflector(side - 0.1, side / 2),),
        signs=(Sign("A", side - 0.1, side / 2, np.pi),),
        signals=SignalMap(("02:00:00:00:00:01",), np.full((1, 1, 1), -60, np.float32), side, 0.0, 0.0),
    )
