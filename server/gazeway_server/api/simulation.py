"""Routes that add objects, people and faults to the simulated world."""

from fastapi import APIRouter, Depends

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.simulation.scenario import MOST_OF_A_KIND, Scenario
from gazeway.world.grid import FREE
from gazeway_server.api.dependencies import ServiceDep
from gazeway_server.api.errors import ApiError
from gazeway_server.worker.messages import PlayScenario


async def _require_simulation(service: ServiceDep) -> None:
    if service.chair.drive.is_real:
        raise ApiError(409, "not_simulated", "This chair is real.")


router = APIRouter(tags=["simulation"], dependencies=[Depends(_require_simulation)])


@router.post("/simulation", status_code=204)
async def play(scenario: Scenario, service: ServiceDep) -> None:
    """Adds a scenario's objects, people, companions and faults to the simulated world. Their times count from now."""
    try:
        scenario.require_fit(service.chair)
    except GazewayError as error:
        raise ApiError(422, "invalid_request", str(error)) from error
    added = sum(len(entries) for _, entries in scenario)
    if added + (service.report.truth.additions if service.report and service.report.truth else 0) > MOST_OF_A_KIND:
        raise ApiError(409, "too_crowded", f"The simulated world holds {MOST_OF_A_KIND} additions at most; clear it.")
    grid = service.plan.grid
    for kidnap in scenario.kidnaps:
        if not grid.is_floor(Pose(*kidnap.to).transform(service.chair.corners)):
            raise ApiError(409, "no_room", "The chair does not fit there.")
    if any(grid.at(*person.path[0]) != FREE for person in scenario.people):
        raise ApiError(409, "no_room", "A person must begin on the floor.")
    service.send(PlayScenario(scenario))


@router.delete("/simulation", status_code=204)
async def clear(service: ServiceDep) -> None:
    """Takes away all that was added, faults included."""
    service.send(PlayScenario(None))
