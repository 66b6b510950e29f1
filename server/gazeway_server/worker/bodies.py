"""What the control loop drives: a simulated chair, or the devices of a real one."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from gazeway.chair import Chair
from gazeway.devices.protocols import Drive
from gazeway.errors import GazewayError
from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import Reading
from gazeway.simulation.parking import parking_spot
from gazeway.simulation.simulator import Simulator
from gazeway.world.floor_plan import FloorPlan


class Body(Protocol):
    @property
    def now(self) -> float: ...

    def read(self) -> Sequence[Reading]: ...

    def send(self, command: Twist) -> None: ...


class _RealBody:
    def __init__(self, rig: Drive) -> None:
        self._rig, self.now = rig, time.monotonic()

    def read(self) -> Sequence[Reading]:
        self.now = time.monotonic()
        return self._rig.read(self.now)

    def send(self, command: Twist) -> None:
        """By the clock again: a cycle that was suspended half way must count as late."""
        self._rig.send(command, time.monotonic())


@contextmanager
def body_of(plan: FloorPlan, chair: Chair, last_pose: Pose | None) -> Iterator[Body]:
    if chair.drive.is_real:
        from gazeway.devices.rig import Rig  # the CAN libraries take a while to import

        with Rig(chair) as rig:
            yield _RealBody(rig)
        return
    start = parking_spot(plan, chair, last_pose)
    if start is None:
        raise GazewayError(f"the chair fits nowhere on the map {plan.name}; check its scale")
    yield Simulator(plan, chair, start)
