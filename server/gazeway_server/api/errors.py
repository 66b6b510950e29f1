"""Every error is JSON with a `reason` code and a `message`."""

from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from gazeway.events import Event
from gazeway.planning.planner import Refusal
from gazeway_server.api.schemas import Problem, Spot

DOCUMENTED: dict[int | str, dict[str, Any]] = {"4XX": {"model": Problem}, 422: {"model": Problem}}
_REFUSAL_STATUS = {Event.BUSY: 429, Event.INTERRUPTED: 503}


class ApiError(HTTPException):
    def __init__(self, status: int, reason: str, message: str, nearest: Spot | None = None) -> None:
        super().__init__(status, message)
        self.problem = Problem(reason=reason, message=message, nearest=nearest)

    @classmethod
    def refused(cls, refusal: Refusal) -> "ApiError":
        reason, nearest = refusal.reason, refusal.nearest and Spot.of(refusal.nearest)
        return cls(_REFUSAL_STATUS.get(reason, 409), reason.code, reason.for_rider, nearest)

    def response(self) -> JSONResponse:
        return JSONResponse(self.problem.model_dump(), self.status_code)


def install(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    async def explain(_: Request, error: HTTPException) -> JSONResponse:
        if isinstance(error, ApiError):
            return error.response()
        response = ApiError(error.status_code, HTTPStatus(error.status_code).name.lower(), error.detail).response()
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(RequestValidationError)
    async def explain_invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        fault = error.errors()[0]
        where = ".".join(part for part in fault["loc"][1:] if isinstance(part, str)) or "the body"
        cause = fault["msg"].removeprefix("Value error, ")
        if isinstance(fault.get("input"), bytes):
            cause = "send JSON, with Content-Type: application/json"
        return ApiError(422, "invalid_request", f"{where[:80]}: {cause}".encode(errors="replace").decode()).response()
