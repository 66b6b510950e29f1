"""What passes between the server and its worker, besides orders and notices."""

from collections.abc import Mapping
from dataclasses import dataclass

from gazeway.events import Event
from gazeway.flight.retention import RecordingFolder
from gazeway.geometry import Pose
from gazeway.profile.chair import Chair
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Truth
from gazeway.trips.orders import Prefer
from gazeway.trips.snapshot import Snapshot
from gazeway.trips.trip_metrics import TripFigures
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.runtime.log_setup import LogFormat


@dataclass(frozen=True)
class WorkerConfig:
    plan: FloorPlan
    chair: Chair
    last_pose: Pose | None
    time_scale: float
    latched: tuple[Event, ...]
    preferences: Prefer
    recording_folder: RecordingFolder | None  # of the flight recorder
    log_format: LogFormat
    is_first: bool = True
    world: FloorPlan | None = None  # the simulator's ground truth, if it is not the plan
    parked: Pose | None = None  # the simulated chair's true pose, if it is not the last pose
    additions: Scenario | None = None  # to the simulated world, as an earlier worker left them
    sends_observations: bool = False
    learnt: bytes | None = None  # as an earlier worker reported it
    learnt_epoch: int = 0


@dataclass(frozen=True)
class DiscardLearnt:
    epoch: int  # of the reports from now on


@dataclass(frozen=True)
class LearntReport:
    epoch: int  # by which the server knows one that a discard or another map has overtaken
    data: bytes
    is_new_layer: bool  # otherwise only the evidence is new


@dataclass(frozen=True)
class SendObservations:
    """Switches the observations for a mapping drive on or off."""

    is_on: bool


@dataclass(frozen=True)
class CannotStart:
    cause: str


@dataclass(frozen=True)
class PlayScenario:
    """Adds a scenario to the simulated world; None clears the world."""

    scenario: Scenario | None


@dataclass(frozen=True, eq=False)
class WorkerReport:
    snapshot: Snapshot
    truth: Truth | None  # of a simulated chair
    cycle_seconds: float  # the navigator's longest cycle in the last second
    odometry: Pose
    sensors: Mapping[str, Event | None]
    figures: TripFigures | None  # of the latest trip
    recording: str | None  # the name of the file that is being written
    recorder_problem: str | None
    has_compiled: bool  # if so, the process still holds numba's compiler in memory
    cycles: int  # since the worker began
    time: float  # when the cycle began, in seconds since 1970
