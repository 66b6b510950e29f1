import numpy as np

from gazeway.flight.job_ledger import JobLedger
from gazeway.geometry import Goal, Pose
from gazeway.methods import make_planner
from gazeway.profile.chair import Chair
from gazeway.safety.manoeuvre_room import ManoeuvreRoom
from gazeway.trips.orders import Preview
from gazeway.trips.plan_requests import PlanRequests
from support.rides import HALL


def test_a_route_is_timed_by_the_limits_at_its_request_however_late_it_is_planned():
    chair, ledger = Chair(), JobLedger()
    requests = PlanRequests(
        make_planner(HALL, chair), ManoeuvreRoom(chair.outline, HALL.grid), chair.limits, ledger.executor()
    )
    for name, next_limits in (("fast", chair.limits.slowed(0.5)), ("slow", chair.limits)):
        requests.request(Preview(name, Goal(8, 1.5, 0)), Pose(1, 1.5, 0), chair.body, np.empty((0, 3)))
        requests.limits = next_limits
    ledger.deliver([1, 2])
    seconds = {order.id: answer.seconds for order, answer in requests.answers()}
    assert seconds["fast"] < 19 < 28 < seconds["slow"]
