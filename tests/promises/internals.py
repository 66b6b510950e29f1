"""The private names that no command or route stands in for. A rename needs to be followed only here."""

from gazeway.events import Event
from gazeway.flight.cycle import CycleCodec, RecordedCycle
from gazeway.geometry import Array
from gazeway.perception.readings import CommandLapse, Reading, TakeOver
from gazeway.profile.chair import Chair
from gazeway.simulation.scenario import Scenario
from gazeway.trips.orders import Heartbeat, Order, Pause, Reset, Resume
from gazeway_server.runtime.settings import ServerSettings

__all__ = [
    "LOOKALIKES",
    "Array",
    "Chair",
    "CycleCodec",
    "Event",
    "Order",
    "Reading",
    "RecordedCycle",
    "Scenario",
    "ServerSettings",
]

# These pairs have the same fields, so only their classes tell them apart. The keys are their names in a recording.
LOOKALIKES = {
    "TakeOver": TakeOver,
    "Lapse": CommandLapse,
    "Pause": Pause,
    "Reset": Reset,
    "Resume": Resume,
    "Heartbeat": Heartbeat,
}
