"""`gazeway plan`."""

import json
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options


def plan(
    source: options.MapOption,
    start_text: Annotated[str, typer.Option("--from", metavar="X,Y,THETA", help="Where the chair stands.")],
    goal_text: Annotated[str, typer.Option("--to", metavar="X,Y[,THETA]", help="Where it should go.")],
    planner: options.PlannerOption = None,
    chair_file: options.ChairOption = None,
    as_json: options.JsonOption = False,
    plot: options.PlotOption = None,
) -> None:
    """Plan one route, or say why there is none."""
    from gazeway.control.speed_profile import speed_profile_of
    from gazeway.geometry import Goal, Pose
    from gazeway.methods import make_planner
    from gazeway.planning.planner import Refusal
    from gazeway.world.plot import plot_route
    from gazeway_server.cli.progress import announce_compiling

    start = Pose(*options.numbers("--from", start_text, 3))
    goal = Goal(*options.numbers("--to", goal_text, 2, 3))
    chair, floor_plan = options.chair_from(chair_file, planner=planner), options.map_from(source)
    announce_compiling()
    route = make_planner(floor_plan, chair).plan(start, goal)

    if isinstance(route, Refusal):
        reason, nearest = route.reason, route.nearest
        if as_json:
            print(
                json.dumps(
                    {"reason": reason.code, "message": reason.for_carer, "nearest": nearest and nearest._asdict()}
                )
            )
        offer = f" The nearest reachable spot is {','.join(f'{value:.3f}' for value in nearest)}." if nearest else ""
        raise GazewayError(f"no route ({reason.code}). {reason.for_carer}{offer}")

    seconds, clearance = float(speed_profile_of(route, chair.limits).seconds_left[0]), float(route.clearance.min())
    summary = f"{route.metres:.2f} m in about {seconds:.0f} s, with {100 * clearance:.0f} cm or more to spare"
    if plot:
        plot_route(floor_plan.grid, chair.corners, route.poses).save(plot, summary)
    figures = {"metres": round(route.metres, 3), "seconds": round(seconds, 1), "least_clearance": round(clearance, 3)}
    path = [[round(value, 4) for value in Pose.of(pose)] for pose in route.poses]
    print(json.dumps({**figures, "path": path}) if as_json else summary)
