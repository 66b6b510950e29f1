"""Emulated: each example chair makes a trip through a live server, over its wire protocols, while things go wrong."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil

from benchmarks.calibrating import calibration_errors
from benchmarks.harness import Figures, Options, failures, print_table, serving
from gazeway.geometry import Pose
from gazeway.profile.chair import load_chair
from gazeway.simulation.emulators.emulated_chair import EmulatedChair
from gazeway.world.loading import load_map

EXAMPLES = Path(__file__).parents[1] / "examples" / "hardware"
CHAIRS = sorted(path.stem for path in EXAMPLES.glob("*.toml"))
NOISE = 2e-5  # of the bytes; it spoils one scan in eight of the longest kind
_FRONT_DOOR, _LIVING_ROOM = Pose(11.0, 4.95, 3.14), Pose(3.0, 2.0, -1.5708)
# A CANopen drive whose frames were late shows as a fault.
_HICCUPS = {"drive_fault", "late_cycle", "laser_silent", "odometry_silent", "no_heartbeat"}


def run(options: Options) -> None:
    print_table([_all_mishaps(name) for name in CHAIRS[: 1 if options.quick else None]])
    worst = np.max([calibration_errors(seed) for seed in range(2 if options.quick else 20)], axis=0)
    print_table([dict(zip(("wheels_%", "track_%", "mounting_cm", "mounting_deg"), worst.tolist(), strict=True))])


def _all_mishaps(name: str) -> Figures:
    with ordeal(name) as chair:
        figures = {"chair": name}
        for mishap, strike in (("suspended", psutil.Process.suspend), ("killed", psutil.Process.kill)):
            chair.set_off(0.45)
            figures[f"{mishap}_braking_ms"] = 1000 * chair.strike_the_worker(strike)
        devices = list(chair.bench.wires)
        figures["unplugged_and_named"] = f"{sum(device in chair.unplug(device) for device in devices)}/{len(devices)}"
        figures["miss_cm"] = 100 * chair.finish()
        return figures | {"least_clearance_cm": 100 * chair.bench.least_gap, "stops": failures(chair.hiccups)}


@contextmanager
def ordeal(name: str, goal: Pose = _LIVING_ROOM) -> Iterator["Ordeal"]:
    """From the hall of the bundled flat, with noise on every wire."""
    chair = load_chair(EXAMPLES / f"{name}.toml")
    if name == "whill-cr":  # the hall is longer than its laser's reach
        chair = chair.model_copy(update={"lasers": (chair.lasers[0].model_copy(update={"no_echo_is_free": True}),)})
    with EmulatedChair(load_map("flat"), chair, _FRONT_DOOR) as bench:
        for wire in bench.wires.values():
            wire.noise = NOISE
        with serving("--chair", bench.save_profile()) as server:
            yield Ordeal(bench, server.api, psutil.Process(server.process.pid), goal)


class Ordeal:
    def __init__(self, bench: EmulatedChair, api: httpx.Client, server: psutil.Process, goal: Pose) -> None:
        self.bench, self._api, self._server, self._goal = bench, api, server, goal
        self.hiccups: list[str] = []  # where noise, or a busy computer, made something late

    def set_off(self, speed: float) -> None:
        self._drive(lambda _: min(self.bench.chassis.speeds) >= speed)
        assert any(self.bench.chassis.speeds), f"it arrived without reaching {speed} m/s"

    def strike_the_worker(self, strike: Callable[[psutil.Process], None]) -> float:
        """Returns the seconds until the drive braked by its own timeout."""
        worker, struck_at = self._server.children()[0], self.bench.simulator.now
        strike(worker)
        self._await(lambda _: self.bench.chassis.timed_out_at > struck_at)
        seconds = self.bench.chassis.timed_out_at - struck_at
        if worker.is_running():
            worker.resume()
        self._stays_still()
        assert self._api.get("/state").json()["last_trip"]["outcome"] != "arrived", "it drove on by itself"
        return seconds

    def unplug(self, device: str) -> str:
        """Returns what the carer is told."""
        self.set_off(0.1)
        with self.bench.lock:
            self.bench.wires[device].unplug()
        state = self._await(lambda state: any(event["code"] == "device_unplugged" for event in state["events"]))
        with self.bench.lock:
            self.bench.wires[device].plug()
        self._stays_still()
        return " ".join(event["detail"] for event in state["events"])

    def finish(self) -> float:
        """Returns the true distance from the goal."""
        self._drive(lambda _: False)
        return self.bench.simulator.pose.distance_to(self._goal)

    def _drive(self, until: Callable[[dict[str, Any]], bool]) -> None:
        while True:
            self._stays_still()
            trip = self._api.post("/trips", json=self._goal._asdict())
            if trip.status_code == 201:
                if self._await(lambda state: until(state) or not state["trip"])["trip"]:
                    return
                outcome = self._api.get(f"/trips/{trip.json()['id']}").json()["outcome"]
            else:
                outcome = trip.json()["reason"]
            if outcome == "arrived":
                return
            self.hiccups.append(outcome)
            assert outcome in _HICCUPS and len(self.hiccups) < 10, self.hiccups

    def _stays_still(self) -> None:
        """Once it has stopped, it must not move until it is ready again."""
        self._await(lambda state: not state["trip"] and not any(self.bench.chassis.speeds))
        pose = self.bench.simulator.pose
        if not self._await(lambda state: state["status"] in ("ready", "locating"))["localized"]:
            self._api.post("/pose", json=pose._asdict()).raise_for_status()
        self._await(lambda state: state["status"] == "ready")
        assert self.bench.simulator.pose.is_near(pose, 0.005, 0.005)

    def _await(self, holds: Callable[[dict[str, Any]], bool]) -> dict[str, Any]:
        deadline = time.monotonic() + 120
        while not holds(state := self._api.post("/heartbeat").json()):
            assert time.monotonic() < deadline, state
            time.sleep(0.05)
        return state
