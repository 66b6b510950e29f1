"""A small client for BCI and eye-tracker programs. It imports nothing heavy."""

import os
import ssl
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

import httpx

from gazeway.errors import GazewayError
from gazeway_server import DEFAULT_URL

_TRIES = 3

Json = dict[str, Any]


class Refused(GazewayError):
    def __init__(self, reason: str, message: str, nearest: Json | None = None) -> None:
        super().__init__(message)
        self.reason, self.nearest = reason, nearest


class Client:
    """Each method raises `Refused` when the chair says no, and `GazewayError` when it cannot be reached."""

    def __init__(self, url: str = DEFAULT_URL, token: str | None = None, certificate: str | Path | None = None) -> None:
        """Another machine needs a `token`, and a self-signed server its `certificate`."""
        self._url, headers = url, {"Gazeway-Client": uuid.uuid4().hex}
        if token := (token or os.environ.get("GAZEWAY_TOKEN", "")).strip():
            if not (token.isascii() and token.isprintable()):
                raise GazewayError("the token holds characters that no token has")
            headers["Authorization"] = f"Bearer {token}"
        certificate = certificate or os.environ.get("GAZEWAY_CERTIFICATE")
        try:
            trusted = ssl.create_default_context(cafile=certificate) if certificate else True
        except OSError as error:
            raise GazewayError(f"{certificate} is no readable PEM certificate") from error
        try:
            self._http = httpx.Client(
                base_url=f"{url.rstrip('/')}/api/v1", headers=headers, timeout=30, trust_env=False, verify=trusted
            )
        except httpx.InvalidURL as error:
            raise GazewayError(f"{url!r} is not an address: {error}") from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def state(self) -> Json:
        return self._call("GET", "/state")

    def places(self) -> list[Json]:
        return self._call("GET", "/places")

    def choices(self) -> Json:
        """The rider's screen: its `id`, `headline` and `choices`."""
        return self._call("GET", "/choices")

    def pick(self, choice_id: str, confidence: float, screen_id: str | None = None, **more: object) -> Json:
        """`more` may be `x=` and `y=` for the choice `plan`, or `confirmed=True` for a nudge."""
        return self._call("POST", "/choices", {"id": choice_id, "confidence": confidence, "screen": screen_id, **more})

    def send_gaze(self, points: Iterable[tuple[float, float] | None]) -> None:
        """Fractions of the page from its top left, oldest first; None where the eyes were not seen."""
        samples = [{"x": point[0], "y": point[1]} if point else {"valid": False} for point in points]
        self._call("POST", "/gaze", {"samples": samples})

    def go(self, **destination: object) -> Json:
        """`place=`, or `x=`, `y=` and perhaps `theta=`. It starts at once: have the rider confirm it first."""
        return self._call("POST", "/trips", destination)

    def trip(self, trip_id: str) -> Json:
        return self._call("GET", f"/trips/{trip_id}")

    def heartbeat(self) -> Json:
        """Call it from the loop that reads the rider, several times a second, so that it ends when that loop does."""
        return self._call("POST", "/heartbeat")

    def stop(self) -> Json:
        return self._call("POST", "/stop")

    def _call(self, method: str, path: str, body: Json | None = None) -> Any:
        """Every try carries the same key, so an answer that was lost never leads to a second trip."""
        headers, tries = {"Idempotency-Key": uuid.uuid4().hex}, 0
        while True:
            try:
                response = self._http.request(method, path, json=body, headers=headers)
                answer = response.json() if response.content else None
                break
            except (httpx.TransportError, ValueError) as error:
                if (tries := tries + 1) == _TRIES:
                    raise GazewayError(f"cannot reach Gazeway at {self._url}: {error}") from error
        if response.is_error:
            problem = answer if isinstance(answer, dict) else {}
            raise Refused(
                problem.get("reason", "error"), problem.get("message", response.reason_phrase), problem.get("nearest")
            )
        return answer
