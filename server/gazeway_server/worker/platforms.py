"""What the control loop drives: a simulated chair, or the devices of a real one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from gazeway.devices.clock import host_time
from gazeway.errors import GazewayError
from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import Reading
from gazeway.profile.chair import Chair
from gazeway.simulation.parking import parking_spot
from gazeway.simulation.simulator import Simulator
from gazeway.world.floor_plan import FloorPlan

if TYPE_CHECKING:
    from gazeway.devices.rig import Rig


class Platform(Protocol):
    @property
    def now(self) -> float: ...

    def read(self) -> Sequence[Reading]: ...

    def send(self, command: Twist) -> None: ...


class RealPlatform:
    def __init__(self, rig: "Rig") -> None:
        self._rig, self.now = rig, host_time()

    def read(self) -> Sequence[Reading]:
        self.now = host_time()
        return self._rig.read(self.now)

    def send(self, command: Twist) -> None:
        """Reads the clock again, so that a cycle which was suspended half way counts as late."""
        self._rig.send(command, host_time())

    def reset(self) -> None:
        self._rig.reset(host_time())


@contextmanager
def platform_of(plan: FloorPlan, chair: Chair, last_pose: Pose | None, is_first: bool) -> Iterator[Platform]:
    """Starting the server counts as a reset of a real drive; replacing its worker does not."""
    if chair.drive.is_real:
        from gazeway.devices.rig import Rig  # the CAN libraries take a while to import

        rig = Rig(chair)
        if is_first:
            rig.reset(host_time())
        with rig:
            yield RealPlatform(rig)
        return
    start = parking_spot(plan, chair, last_pose)
    if start is None:
        raise GazewayError(f"the chair fits nowhere on the map {plan.name}; check its scale")
    yield Simulator(plan, chair, start)
