"""Emulated: each example chair makes a trip through a live server, over its wire protocols, while things go wrong."""

import numpy as np
import psutil

from benchmarks.calibrating import calibration_errors
from benchmarks.harness import Figures, Options, failures, print_table
from gazeway.geometry import Pose
from testbed.emulation import EXAMPLE_CHAIRS, ServedChair, served_example

NOISE = 2e-5  # of the bytes; it spoils one scan in eight of the longest kind
_FRONT_DOOR, _LIVING_ROOM = Pose(11.0, 4.95, 3.14), Pose(3.0, 2.0, -1.5708)
_MOST_STOPS = 10  # after which a chair is given up, so that the benchmark ends


def run(options: Options) -> None:
    print_table([_all_mishaps(name) for name in EXAMPLE_CHAIRS[: 1 if options.quick else None]])
    worst = np.max([calibration_errors(seed) for seed in range(2 if options.quick else 20)], axis=0)
    print_table([dict(zip(("wheels_%", "track_%", "mounting_cm", "mounting_deg"), worst.tolist(), strict=True))])


def _all_mishaps(name: str) -> Figures:
    with served_example(name, _FRONT_DOOR, NOISE) as chair:
        figures: Figures = {"chair": name}
        stops: list[str] = []
        for mishap, strike in (("suspended", psutil.Process.suspend), ("killed", psutil.Process.kill)):
            _drive(chair, stops, until_speed=0.45)
            figures[f"{mishap}_braking_ms"] = 1000 * chair.strike_the_worker(strike)
            assert chair.stays_still_until_ready() and chair.outcome() != "arrived", "it drove on by itself"
        named = 0
        for device in chair.bench.wires:
            _drive(chair, stops, until_speed=0.1)
            named += device in chair.unplug_for_a_moment(device)
            assert chair.stays_still_until_ready(), "it drove on by itself"
        _drive(chair, stops)
        return figures | {
            "unplugged_and_named": f"{named}/{len(chair.bench.wires)}",
            "miss_cm": 100 * chair.bench.simulator.pose.distance_to(_LIVING_ROOM),
            "least_clearance_cm": 100 * chair.bench.least_gap,
            "stops": failures(stops),
        }


def _drive(chair: ServedChair, stops: list[str], until_speed: float | None = None) -> None:
    """After a needless stop the trip is ordered again, as a rider would. Each such stop goes into the table."""
    while len(stops) < _MOST_STOPS:
        refusal = chair.order(_LIVING_ROOM).get("reason")
        if not refusal and until_speed and chair.reaches_speed(until_speed):
            return
        if (outcome := refusal or chair.outcome()) == "arrived":
            assert not until_speed, f"it arrived without reaching {until_speed} m/s"
            return
        stops.append(outcome)
    raise AssertionError(f"it kept stopping: {failures(stops)}")
