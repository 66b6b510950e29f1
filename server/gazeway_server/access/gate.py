"""Lets in this machine's own pages and programs, and nothing else.

A page from any site can send requests to 127.0.0.1, and can point its own name there; Origin and Host give it away.
"""

import ipaddress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gazeway_server.api.errors import ApiError

MAX_BODY_BYTES, MAX_EDIT_BYTES, MAX_UPLOAD_BYTES = 65_536, 4_000_000, 250_000_000
_UPLOADS = ("/api/v1/maps", "/api/v1/maps/preview", "/api/v1/maps/marks")
_FORWARDING = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
_RESPONSE_HEADERS = {
    # No framing: a hidden frame could collect the rider's gaze.
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; media-src blob:; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class Gate:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        if refusal := _refusal(scope):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await refusal.response()(scope, receive, send)
        received, limit = 0, _body_limit(scope)

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise _too_large(limit)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_RESPONSE_HEADERS)
            await send(message)

        return await self._app(scope, receive_within_limit, send_with_headers)


def _refusal(scope: Scope) -> ApiError | None:
    headers = Headers(scope=scope)
    host, origin = headers.get("host", "").lower(), headers.get("origin")
    if not _is_loopback((scope.get("client") or [""])[0]) or any(name in headers for name in _FORWARDING):
        return ApiError(403, "not_local", "Only this machine may use the chair.")
    if not _names_this_machine(host):
        return ApiError(403, "foreign_host", "Use the address that Gazeway printed when it started.")
    if origin is not None and origin.lower() != f"http://{host}":
        return ApiError(403, "foreign_origin", "Another site's page may not use the chair.")
    length = headers.get("content-length", "")
    is_too_large = length.isdecimal() and (len(length) > 15 or int(length) > MAX_UPLOAD_BYTES)
    return _too_large(_body_limit(scope)) if is_too_large else None


def _body_limit(scope: Scope) -> int:
    if scope["path"] in _UPLOADS and Headers(scope=scope).get("content-type", "").startswith("multipart/form-data"):
        return MAX_UPLOAD_BYTES
    return MAX_EDIT_BYTES if scope["path"].startswith("/api/v1/maps/") else MAX_BODY_BYTES


def _too_large(limit: int) -> ApiError:
    return ApiError(413, "too_large", f"This request may hold {limit:,} bytes at most.")


def _names_this_machine(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    return "@" not in host and (name == "localhost" or _is_loopback(name))


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False
