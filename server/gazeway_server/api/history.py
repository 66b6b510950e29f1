"""Past trips, where they got stuck, the audit log, and the flight recorder's files."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import AsyncIterator
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse, StreamingResponse
from pydantic import BaseModel, Field

from gazeway.events import Event
from gazeway.files.table import safe_cell
from gazeway_server.api.dependencies import HistoryDep, Limit, ServiceDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import FromRow, TripRecord
from gazeway_server.api.trips import stored_trip
from gazeway_server.database.models import TripRow

router = APIRouter(tags=["history"])

_SNAG_METRES = 0.75  # m; snags in the same square of this size are reported as one
_MAX_SPOTS = 50
_CSV_BATCH = 200  # trips for each query
_COLUMNS = (
    *("started_at", "ended_at", "place", "x", "y", "outcome", "metres", "seconds"),
    *("least_clearance", "peak_acceleration", "rms_acceleration", "ordered_by", "map_id", "id", "recording"),
)


class Snag(BaseModel):
    x: float
    y: float
    count: int = Field(description="The number of trips.")
    seconds: float = Field(description="The total time spent waiting there.")
    code: str = Field(description="The commonest cause.")
    detail: str


class Order(FromRow):
    id: int
    at: datetime
    who: str
    role: str
    address: str
    action: str
    detail: str
    status: int


class Recording(BaseModel):
    name: str
    size: int
    is_open: bool = Field(description="It is still being written.")


def _file(kind: str, response_class: type) -> dict[str, Any]:
    return {"response_class": response_class, "responses": {200: {"content": {kind: {}}}}}


@router.get("/trips")
async def trips(
    service: ServiceDep,
    read: HistoryDep,
    limit: Limit = 50,
    after: Annotated[str | None, Query(description="The id of the last trip on the previous page.")] = None,
    until: Annotated[datetime | None, Query(description="Only trips that had begun by then.")] = None,
    cut_short: Annotated[bool, Query(description="Only trips that did not arrive.")] = False,
) -> list[TripRecord]:
    """Lists past trips, the newest first."""
    if until and not 1970 < until.year < 9000:
        raise ApiError(422, "invalid_request", "until: give a time of our age")
    last = None if after is None else await stored_trip(after, service, read)
    return [TripRecord.of_row(row) for row in await read(lambda history: history.trips(limit, last, until, cut_short))]


@router.get("/trips.csv", **_file("text/csv", StreamingResponse))
async def export_trips(read: HistoryDep) -> StreamingResponse:
    """Every trip, in UTF-8. A text that a spreadsheet would run as a formula gets an apostrophe before it."""

    async def page_after(last: TripRow | None) -> list[TripRow]:
        return await read(lambda history: history.trips(_CSV_BATCH, last))

    async def lines(rows: list[TripRow]) -> AsyncIterator[str]:
        yield "\ufeff" + ",".join(_COLUMNS) + "\r\n"
        while rows:
            yield _csv_of(rows)
            rows = await page_after(rows[-1])

    headers = {"Content-Disposition": 'attachment; filename="trips.csv"'}
    return StreamingResponse(lines(await page_after(None)), media_type="text/csv", headers=headers)


def _csv_of(rows: list[TripRow]) -> str:
    def cell(trip: TripRow, column: str) -> object:
        value = trip.stops[-1][column] if column in ("place", "x", "y") else getattr(trip, column)
        if isinstance(value, datetime):
            return value.astimezone(UTC).isoformat(timespec="seconds")
        return safe_cell(value) if isinstance(value, str) else value

    # All text is quoted, so a spreadsheet that splits at semicolons cannot find a formula inside a cell.
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC).writerows(
        [cell(trip, column) for column in _COLUMNS] for trip in rows
    )
    return text.getvalue()


@router.get("/snags")
async def snags(service: ServiceDep, read: HistoryDep) -> list[Snag]:
    """Where trips on this floor waited 3 s or more, or were cut short; the commonest first."""
    return await read(lambda history: _cluster_snags(history.snags(service.plan.name)))


def _cluster_snags(snags: list[tuple[float, float, str, float, str]]) -> list[Snag]:
    squares = defaultdict(list)
    for snag in snags:
        squares[snag[0] // _SNAG_METRES, snag[1] // _SNAG_METRES].append(snag)
    spots = []
    by_trips = sorted(squares.values(), key=lambda cluster: len({snag[4] for snag in cluster}), reverse=True)
    for cluster in by_trips[:_MAX_SPOTS]:
        xs, ys, codes, seconds, trips = zip(*cluster, strict=True)
        code, count = Counter(codes).most_common(1)[0][0], len(cluster)
        middle = {"x": round(sum(xs) / count, 2), "y": round(sum(ys) / count, 2)}
        detail = Event[code.upper()].for_carer
        spots.append(Snag(**middle, count=len(set(trips)), seconds=round(sum(seconds), 1), code=code, detail=detail))
    return spots


@router.get("/orders")
async def orders(
    read: HistoryDep, limit: Limit = 50, after: Annotated[int | None, Query(ge=0, lt=2**31)] = None
) -> list[Order]:
    """The audit log, the newest first. `after` is the last id on the previous page."""
    return [Order.model_validate(row) for row in await read(lambda history: history.orders(limit, after))]


@router.get("/recordings")
def recordings(service: ServiceDep) -> list[Recording]:
    files = reversed(service.settings.recording_folder.files())
    return [Recording(name=file.name, size=file.size, is_open=file.is_open) for file in files]


@router.get("/recordings/{name}", **_file("application/octet-stream", FileResponse))
def recording(name: str, service: ServiceDep) -> FileResponse:
    if (path := service.settings.recording_folder.finished(name)) is None:
        raise ApiError(404, "unknown_recording", "That recording is not finished yet, or has made room for newer ones.")
    return FileResponse(path, filename=f"{name}.mcap", media_type="application/octet-stream")
