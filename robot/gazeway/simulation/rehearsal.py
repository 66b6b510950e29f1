"""A few seconds in a small imagined room, so that no kernel is first loaded or compiled under a moving chair."""

import numpy as np

from gazeway.chair import Chair
from gazeway.geometry import Goal, Pose
from gazeway.methods import make_planner
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Object, Person, Scenario
from gazeway.trips.orders import Go
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.grid import FREE, OCCUPIED

_RESOLUTION = 0.05


def rehearse(chair: Chair) -> None:
    side = 2 * chair.swept_radius + 1.5
    cells = np.full((round(side / _RESOLUTION),) * 2, OCCUPIED, np.uint8)
    cells[2:-2, 2:-2] = FREE
    cells[:10, :16] = OCCUPIED
    middle = side / 2
    plan = FloorPlan("rehearsal", cells, _RESOLUTION, Pose())
    ride = start_ride(plan, chair, Pose(middle, middle, 0.0))
    ride.run(0.3)
    ride.navigator.localizer.place(ride.simulator.pose)
    ride.run(0.3)
    ride.step(Go("rehearsal", Goal(middle + 0.3, middle, 0.5)))
    ride.run(0.5)
    box = Object(box=(side - 0.5, 0.3, side - 0.3, 0.8))
    ride.simulator.play(Scenario(objects=(box,), people=(Person(path=((0.4, side - 0.4), (side - 0.4, side - 0.4))),)))
    ride.run(0.8)
    make_planner(plan, chair).detour(
        np.array([ride.simulator.pose]), Goal(middle, middle), ride.snapshot.surroundings.obstacles
    )
