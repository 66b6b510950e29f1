"""Every error is JSON with a `reason` code and a `message`."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException

from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway.planning.planner import Refusal
from gazeway.world.readers.options import NoScaleError
from gazeway_server.api.schemas import Problem, Spot
from gazeway_server.database.migrate import cause_of
from gazeway_server.setup.job_process import BusyError

DOCUMENTED: dict[int | str, dict[str, Any]] = {"4XX": {"model": Problem}, 422: {"model": Problem}}
_REFUSAL_STATUS = {Event.BUSY: 429, Event.INTERRUPTED: 503, Event.CHANGING_MAP: 503}


class ApiError(HTTPException):
    def __init__(self, status: int, reason: str, message: str, nearest: Spot | None = None) -> None:
        super().__init__(status, message)
        self.problem = Problem(reason=reason, message=message, nearest=nearest)

    @classmethod
    def refused(cls, refusal: Refusal) -> "ApiError":
        reason, nearest = refusal.reason, refusal.nearest and Spot.of(refusal.nearest)
        return cls(_REFUSAL_STATUS.get(reason, 409), reason.code, reason.for_rider, nearest)

    @classmethod
    def not_at_rest(cls) -> "ApiError":
        return cls(409, "not_at_rest", "The map can change only while the chair stands, with no trip or mapping.")

    def with_headers(self, headers: Mapping[str, str] | None) -> "ApiError":
        self.headers = headers
        return self

    def response(self) -> JSONResponse:
        return JSONResponse(self.problem.model_dump(), self.status_code, self.headers)


def install(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    async def explain(_: Request, error: HTTPException) -> JSONResponse:
        if isinstance(error, ApiError):
            return error.response()
        reason = HTTPStatus(error.status_code).name.lower()
        return ApiError(error.status_code, reason, error.detail).with_headers(error.headers).response()

    @app.exception_handler(GazewayError)
    async def explain_bad_input(_: Request, error: GazewayError) -> JSONResponse:
        reason = "no_scale" if isinstance(error, NoScaleError) else "bad_map"
        return ApiError(422, reason, f"{error}.".encode(errors="replace").decode()).response()

    @app.exception_handler(SQLAlchemyError)
    async def explain_lost_database(_: Request, error: SQLAlchemyError) -> JSONResponse:
        return ApiError(503, "no_database", f"The database cannot be used: {cause_of(error)}.").response()

    @app.exception_handler(BusyError)
    async def explain_busy(*_: object) -> JSONResponse:
        return ApiError(429, "busy", "Too much is being worked on at once. Try again.").response()

    @app.exception_handler(RequestValidationError)
    async def explain_invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        fault = error.errors()[0]
        where = ".".join(part for part in fault["loc"][1:] if isinstance(part, str)) or "the body"
        cause = fault["msg"].removeprefix("Value error, ")
        if isinstance(fault.get("input"), bytes):
            cause = "send JSON, with Content-Type: application/json"
        return ApiError(422, "invalid_request", f"{where[:80]}: {cause}".encode(errors="replace").decode()).response()
