"""The JSON that the API takes and gives. Metres, radians and seconds, in the map's frame."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gazeway.events import Event
from gazeway.geometry import FARTHEST, Array, Goal, Pose, wrap
from gazeway.trips.modes.nudge import LONGEST_METRES, LONGEST_RADIANS
from gazeway.trips.snapshot import Status
from gazeway_server.database.models import TripRow
from gazeway_server.rider.rider_state import HelpCall

Number = Annotated[float, Field(strict=True, ge=-FARTHEST, le=FARTHEST)]
Points = list[list[float]]
MAX_STOPS = 20


def downsample(rows: Array, most: int) -> Points:
    """Downsamples to `most` rows or fewer, always keeping the last, and rounds to millimetres."""
    return rows[:: -max(1, -(-len(rows) // most))][::-1].round(3).tolist()


class FromRow(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Spot(BaseModel):
    x: float
    y: float
    theta: float | None

    @classmethod
    def of(cls, spot: Pose | Goal) -> Self:
        return cls(
            x=round(spot.x, 4), y=round(spot.y, 4), theta=None if spot.theta is None else round(wrap(spot.theta), 4)
        )


class Destination(BaseModel):
    """A place's name, or x and y with an optional heading."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    place: str | None = Field(None, max_length=200)
    x: Number | None = None
    y: Number | None = None
    theta: Number | None = None

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        has_numbers = (self.x, self.y, self.theta) != (None, None, None)
        if has_numbers if self.place is not None else self.x is None or self.y is None:
            raise ValueError("give either a place, or x and y with an optional theta")
        return self


class TripRequest(Destination):
    via: list[Destination] = Field([], max_length=MAX_STOPS - 1, description="Stops before the destination.")
    and_back: bool = Field(False, description="Afterwards, return to where the trip began.")
    wait: Number | None = Field(
        None, ge=0, le=3600, description="Seconds at each stop on the way; without it, the chair waits for a resume."
    )


class NudgeRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    metres: float = Field(
        0, strict=True, ge=-LONGEST_METRES, le=LONGEST_METRES, description="Ahead; negative for back."
    )
    radians: float = Field(0, strict=True, ge=-LONGEST_RADIANS, le=LONGEST_RADIANS, description="To the left.")


class NewPose(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    x: Number
    y: Number
    theta: Number


class Problem(BaseModel):
    reason: str
    message: str
    nearest: Spot | None = Field(None, description="A spot that the chair can reach instead.")


class Happening(BaseModel):
    code: str
    message: str = Field(description="The text for the rider.")
    detail: str = Field(description="The text for the carer.")
    consequence: str
    latches: bool = Field(description="It holds until a reset.")

    @classmethod
    def of(cls, event: Event) -> Self:
        return cls(
            code=event.code,
            message=event.for_rider,
            detail=event.for_carer,
            consequence=event.consequence.name.lower(),
            latches=event.latches,
        )


class RoutePreview(BaseModel):
    goal: Spot
    path: Points
    metres: float
    seconds: float


class TripStop(Spot):
    place: str | None


class TripSummary(BaseModel):
    id: str
    place: str | None
    goal: Spot
    stops: list[TripStop] = Field(description="All of them; the last is the goal.")
    stops_reached: int
    and_back: bool
    outcome: str | None = Field(description="Null while under way; then `arrived`, or why not.")
    message: str | None
    detail: str | None = Field(description="The outcome, for the carer.")

    @classmethod
    def of(cls, trip: TripRow, **more: object) -> Self:
        last = trip.stops[-1]
        return cls(
            id=trip.id,
            place=last["place"],
            goal=Spot.of(Goal(last["x"], last["y"], last["theta"])),
            stops=[TripStop(**stop) for stop in trip.stops],
            stops_reached=trip.stops_reached,
            and_back=trip.and_back,
            outcome=trip.outcome,
            message=trip.outcome and Event[trip.outcome.upper()].for_rider,
            detail=trip.outcome and Event[trip.outcome.upper()].for_carer,
            **more,
        )


class TripRecord(TripSummary):
    map_id: int
    started_at: datetime
    ended_at: datetime | None
    metres: float | None
    seconds: float | None
    least_clearance: float | None = Field(description="From the outline to any echo while moving; 1 m at most.")
    peak_acceleration: float | None = Field(description="Ahead and sideways together, from wheel odometry.")
    rms_acceleration: float | None
    ordered_by: str | None
    recording: str | None = Field(description="The flight recorder's file.")

    @classmethod
    def of_row(cls, trip: TripRow, **more: object) -> Self:
        names = TripRecord.model_fields.keys() - TripSummary.model_fields.keys()
        return cls.of(trip, **{name: getattr(trip, name) for name in names}, **more)


class TripEvent(BaseModel):
    t: float
    seconds: float = Field(description="How long it lasted.")
    code: str
    detail: str
    x: float | None
    y: float | None


class Trip(TripRecord):
    track: Points = Field(description="Seconds since the start, x, y and theta.")
    route: Points = Field(description="The route as it was first planned.")
    events: list[TripEvent]

    @classmethod
    def whole(cls, trip: TripRow) -> Self:
        events = [TripEvent(**entry, detail=Event[entry["code"].upper()].for_carer) for entry in trip.events or ()]
        return cls.of_row(trip, track=trip.track, route=trip.route or [], events=events)


class Sensor(BaseModel):
    name: str
    fault: str | None = Field(description="An event's code.")


class State(BaseModel):
    status: Status
    localized: bool = False
    pose: Spot = Field(description="The best guess; trust it only while `localized`.")
    uncertainty: float | None = Field(None, description="One standard deviation, in the worst direction.")
    candidates: list[Spot] = Field([], description="While not localized, the poses that fit alike.")
    speed: float = 0.0
    turn_rate: float = 0.0
    trip: TripSummary | None = None
    seconds_left: float | None = None
    last_trip: TripSummary | None
    is_moving: bool = Field(description="It is moving, or may start at any moment without a further order.")
    help: HelpCall | None
    can_resume: bool = Field(description="The last trip was cut short, and a resume would finish it.")
    events: list[Happening]
    battery: float | None = Field(None, description="From 0 to 1.")
    cycle_seconds: float | None = Field(None, description="The longest control cycle of the last second.")
    sensors: list[Sensor] = []
    watchers: list[str] = Field(description="The names of the carers who are watching.")
    map_id: int = Field(description="The id of the map in use.")
    simulated: bool
