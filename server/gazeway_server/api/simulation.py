"""Routes that show the simulated world, and add objects, people and faults to it."""

from fastapi import APIRouter, Depends, Response

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.simulation.scenario import MOST_OF_A_KIND, Scenario
from gazeway.world.grid import FREE
from gazeway_server.api.dependencies import RunningServiceDep, ServiceDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.maps import PNG
from gazeway_server.setup.pictures import differences_png


async def _require_simulation(service: ServiceDep) -> None:
    if service.chair.drive.is_real:
        raise ApiError(409, "not_simulated", "This chair is real.")


router = APIRouter(tags=["simulation"], dependencies=[Depends(_require_simulation)])


@router.post("/simulation", status_code=204)
async def play(scenario: Scenario, service: RunningServiceDep) -> None:
    """Adds a scenario's objects, people, companions and faults to the simulated world. Their times count from now."""
    try:
        scenario.require_fit(service.chair)
    except GazewayError as error:
        raise ApiError(422, "invalid_request", str(error)) from error
    added = sum(len(entries) for _, entries in scenario)
    if added + (service.report.truth.additions if service.report and service.report.truth else 0) > MOST_OF_A_KIND:
        raise ApiError(409, "too_crowded", f"The simulated world holds {MOST_OF_A_KIND} additions at most; clear it.")
    grid = service.simulated_home.world.grid
    for kidnap in scenario.kidnaps:
        if not grid.is_floor(Pose(*kidnap.to).transform(service.chair.corners)):
            raise ApiError(409, "no_room", "The chair does not fit there.")
    if any(grid.at(*person.path[0]) != FREE for person in scenario.people):
        raise ApiError(409, "no_room", "A person must begin on the floor.")
    service.play(scenario)


@router.delete("/simulation", status_code=204)
async def clear(service: RunningServiceDep) -> None:
    """Takes away all that was added, faults included."""
    service.clear_additions()


@router.get("/simulation/picture", **PNG)
def picture(service: ServiceDep) -> Response:
    """Where the simulated world differs from the map in use, as a PNG to lay over `/map/picture`."""
    png = differences_png(service.plan.grid, service.simulated_home.world.grid)
    return Response(png, media_type="image/png", headers={"Cache-Control": "no-store"})
