"""A live server that drives an emulated chair over its wire protocols, and the mishaps that can befall it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from gazeway.geometry import Pose
from gazeway.profile.chair import CYCLE, load_chair
from gazeway.safety.health_monitor import LONGEST_SILENCE
from gazeway.simulation.emulators.emulated_chair import EmulatedChair
from gazeway.world.loading import load_map
from testbed.server import Json, Server

EXAMPLES = Path(__file__).parents[1] / "examples" / "hardware"
EXAMPLE_CHAIRS = sorted(path.stem for path in EXAMPLES.glob("*.toml"))
_LONGEST_WAIT = 120.0  # seconds; twice as long as the longest trip in the flat


@contextmanager
def served_example(name: str, start: Pose, noise: float, forked: bool = False) -> Iterator["ServedChair"]:
    """The example's profile as it is, in the bundled flat. `noise` is the share of bytes that every wire damages."""
    with EmulatedChair(load_map("flat"), load_chair(EXAMPLES / f"{name}.toml"), start) as bench:
        for wire in bench.wires.values():
            wire.noise = noise
        with Server(bench.folder / "data", "--chair", bench.save_profile(), forked=forked) as server:
            yield ServedChair(bench, server)


class ServedChair:
    """It sends heartbeats whenever it waits, so that only a mishap can end a trip early."""

    def __init__(self, bench: EmulatedChair, server: Server) -> None:
        self.bench, self.server = bench, server

    def order(self, goal: Pose) -> Json:
        """Returns the trip, or the refusal."""
        self._wait_until(lambda state: state["status"] == "ready")
        return self.server.api.post("/trips", json=goal._asdict()).json()

    def reaches_speed(self, speed: float) -> bool:
        """Whether both wheels do, before the trip ends."""
        return bool(
            self._wait_until(lambda state: min(self.bench.chassis.speeds) >= speed or not state["trip"])["trip"]
        )

    def outcome(self) -> str:
        """Of the latest trip, once the wheels stand still."""
        state = self._wait_until(lambda state: not state["trip"] and not any(self.bench.chassis.speeds))
        return state["last_trip"]["outcome"]

    def strike_the_worker(self, strike: Callable[[psutil.Process], None]) -> float:
        """Returns the seconds until the drive braked by its own timeout. A suspended worker then runs on."""
        worker, struck_at = self.server.worker, self.bench.simulator.now
        strike(worker)
        self._wait_until(lambda _: self.bench.chassis.timed_out_at > struck_at)
        seconds = self.bench.chassis.timed_out_at - struck_at
        if worker.is_running():
            worker.resume()
        return seconds

    def unplug_for_a_moment(self, device: str) -> str:
        """Returns what the carer is told."""
        with self.bench.lock:
            self.bench.wires[device].unplug()
        state = self._wait_until(lambda state: any(event["code"] == "device_unplugged" for event in state["events"]))
        with self.bench.lock:
            self.bench.wires[device].plug()
        return " ".join(event["detail"] for event in state["events"])

    def stays_still_until_ready(self) -> bool:
        self.outcome()
        pose = self.bench.simulator.pose
        self._wait_until_steadily_ready()
        return self.bench.simulator.pose.is_near(pose, 0.005, 0.005)

    def _wait_until_steadily_ready(self) -> None:
        """A new worker hears a CANopen drive's last reports, and so is ready for a moment before it has set it up."""
        unready_at = time.monotonic()

        def is_steady(state: Json) -> bool:
            nonlocal unready_at
            if state["status"] != "ready":
                unready_at = time.monotonic()
            return time.monotonic() - unready_at > 2 * LONGEST_SILENCE

        self._wait_until(is_steady)

    def _wait_until(self, holds: Callable[[Json], bool]) -> Json:
        deadline = time.monotonic() + _LONGEST_WAIT
        while not holds(state := self.server.api.post("/heartbeat").json()):
            assert time.monotonic() < deadline, state
            time.sleep(CYCLE)
        return state
