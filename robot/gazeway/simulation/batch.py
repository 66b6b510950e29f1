"""A list of trips from a CSV file, and the files that report on them."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway.files.table import read_table
from gazeway.geometry import Goal, Pose, wrap
from gazeway.profile.chair import Chair
from gazeway.simulation.ride import TripResult
from gazeway.simulation.scenario import Object, Scenario
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.plot import AMBER, RED, TEAL, Plot

_COLUMNS = ("from_x", "from_y", "from_theta", "to_x", "to_y", "to_theta")


def read_trips(path: Path) -> list[tuple[Pose, Goal]]:
    return [
        (
            Pose(row["from_x"], row["from_y"], wrap(row["from_theta"])),
            Goal(row["to_x"], row["to_y"], row.get("to_theta")),
        )
        for row in read_table(path, _COLUMNS, optional={"to_theta"})
    ]


def seed_of_trip(seed: int, number: int) -> int:
    return seed * 1_000_003 + number


class BatchReport:
    def __init__(self, folder: Path, world: FloorPlan, chair: Chair, scenario: Scenario) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise GazewayError(f"cannot make the folder {folder}: {error.strerror}") from error
        self._folder, self._corners, self._plot = folder, chair.corners, Plot(world.grid)
        self._trips: list[dict[str, Any]] = []
        boxes = [door.box for door in scenario.doors] + [raised.box for raised in (*scenario.sills, *scenario.rugs)]
        for one in (*scenario.objects, *(Object(box=box) for box in boxes)):
            self._plot.line(np.vstack([one.outline, one.outline[:1]]), AMBER, 3)
        for person in scenario.people:
            self._plot.line(np.array(person.path), AMBER, 1)
            self._plot.dots(np.array(person.path[:1]), AMBER, 8)

    def add(self, result: TripResult) -> str:
        """Writes a trip's file, and returns a line about it."""
        number, seconds = len(self._trips) + 1, float(result.track[-1, 0])
        with (self._folder / f"trip_{number}.csv").open("w") as file:
            np.savetxt(file, result.track, "%.2f,%.5f,%.5f,%.5f", header="t,x,y,theta", comments="")
        self._trips.append({
            "trip": number,
            "outcome": result.outcome,
            "seconds": round(seconds, 2),
            "contact": result.contact,
            "walked_into": result.walked_into,
            "full_brakings": result.full_brakings,
            "jolts": result.jolts,
            "least_clearance_m": round(result.least_clearance, 4),
            "position_error_m": round(result.position_error, 4),
            "heading_error_rad": round(result.heading_error, 4),
        })  # fmt: skip
        colour = TEAL if result.outcome == Event.ARRIVED.code and not result.contact else RED
        self._plot.line(result.track[:, 1:], colour)
        self._plot.chair(self._corners, Pose.of(result.track[-1, 1:]), colour)
        return (
            f"Trip {number}: {result.outcome} after {seconds:.1f} s, {100 * result.position_error:.1f} cm and "
            f"{math.degrees(result.heading_error):.1f} deg from the goal{', with CONTACT' if result.contact else ''}"
        )

    def finish(self) -> str:
        arrived = sum(trip["outcome"] == Event.ARRIVED.code for trip in self._trips)
        contacts = sum(trip["contact"] for trip in self._trips)
        jolts = sum(trip["jolts"] for trip in self._trips)
        summary = {"simulated": True, "arrived": arrived, "contacts": contacts, "jolts": jolts, "trips": self._trips}
        (self._folder / "summary.json").write_text(json.dumps(summary, indent=1) + "\n")
        line = f"{arrived} of {len(self._trips)} simulated trips arrived, {contacts} with contact."
        self._plot.save(self._folder / "trips.png", line)
        return line
