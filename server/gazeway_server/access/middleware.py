"""The ASGI middleware that authorizes each request and WebSocket, limits body sizes and writes the audit log."""

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketDisconnect

from gazeway_server.access.audit_log import MAX_DETAIL_LENGTH, AuditLog
from gazeway_server.access.authorization import AccessDecision, Authorizer
from gazeway_server.access.identity import ANONYMOUS, Identity, Role, current_identity
from gazeway_server.access.request_origin import RequestOrigin, Site
from gazeway_server.access.rules import RouteFlag, Rule
from gazeway_server.api.errors import ApiError
from gazeway_server.chair.service import ChairService

MAX_BODY_BYTES = 65_536
MAX_EDIT_BYTES = 4_000_000
MAX_UPLOAD_BYTES = 250_000_000
_FLUSH_TIMEOUT = 0.5  # s; a longer wait for the database would delay a trip's first heartbeat
_POLICY_VIOLATION = 1008  # a WebSocket close code
_RESPONSE_HEADERS = {
    # No framing: a hidden frame could collect the rider's gaze.
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; media-src blob:; frame-ancestors 'none'; base-uri 'none'; "
        "form-action 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache, private",
}


class AccessMiddleware:
    def __init__(self, app: ASGIApp, service: ChairService, authorizer: Authorizer, site: Site) -> None:
        self._app, self._service, self._authorizer, self._site = app, service, authorizer, site
        self._audit_log = AuditLog(service.writer)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        connection = HTTPConnection(scope)
        connection.state.origin = origin = RequestOrigin(connection, self._site)
        connection.state.audit_detail = None
        who, rule, refusal = decision = self._authorizer.authorize(connection, origin)
        current_identity.set(who)
        if rule and not refusal and RouteFlag.NOT_WATCHING not in rule.flags:
            self._service.viewers.note_request(who)
        if scope["type"] == "http":
            return await self._serve(connection, decision, receive, send)
        if refusal:
            return await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
        return await self._app(scope, receive, self._until_revoked(who, send))

    def _until_revoked(self, who: Identity, send: Send) -> Send:
        async def send_unless_revoked(message: Message) -> None:
            if not self._authorizer.is_valid(who):
                await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
                raise WebSocketDisconnect(_POLICY_VIOLATION)
            await send(message)

        return send_unless_revoked

    async def _serve(self, connection: HTTPConnection, decision: AccessDecision, receive: Receive, send: Send) -> None:
        (who, rule, refusal), body_start = decision, bytearray()
        received, limit = 0, _body_limit(rule, connection)

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(body := message.get("body", b""))
            body_start.extend(body[: MAX_DETAIL_LENGTH - len(body_start)])
            if received > limit:
                raise _too_large(limit)
            if not self._authorizer.is_valid(who):
                raise ApiError(401, "not_signed_in", "This access was revoked.")
            return message

        async def send_once_stored(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_RESPONSE_HEADERS)
                if rule and rule.is_audited and not (refusal and (who is ANONYMOUS or refusal.status_code == 429)):
                    self._audit(connection, who, rule, body_start, message["status"])
                    if RouteFlag.NO_FLUSH not in rule.flags and not await self._service.writer.flushed(_FLUSH_TIMEOUT):
                        headers["Gazeway-Stored"] = "later"
            await send(message)

        length = connection.headers.get("content-length", "")
        if length.isdecimal() and (len(length) > 15 or int(length) > MAX_UPLOAD_BYTES):
            refusal = refusal or _too_large(limit)
        app = _refusal_response(refusal, who, rule) if refusal else self._app
        await app(connection.scope, receive_within_limit, send_once_stored)

    def _audit(self, connection: HTTPConnection, who: Identity, rule: Rule, body: bytearray, status: int) -> None:
        """A route may set `request.state.audit_detail`, which is then logged instead of the body."""
        body_text = "" if rule.flags & (RouteFlag.SECRET_BODY | RouteFlag.UPLOAD) else body.decode(errors="replace")
        if (detail := connection.state.audit_detail) is None:
            detail = body_text or connection.scope["query_string"].decode("latin-1")
        action = f"{rule.method} {connection.scope['path'].removeprefix('/api/v1')}"
        self._audit_log.record(who, connection.state.origin.address, action, detail, status)


def _refusal_response(refusal: ApiError, who: Identity, rule: Rule | None) -> Response:
    """A refused request for a page is redirected to the login, or to a page that this user may see."""
    if not (rule and rule.is_page and refusal.status_code in (401, 403)):
        return refusal.response()
    return RedirectResponse(
        "/supervise" if who.role in (Role.SUPERVISOR, Role.VIEWER) else f"/login?next={rule.path}", 303
    )


def _body_limit(rule: Rule | None, connection: HTTPConnection) -> int:
    flags = rule.flags if rule else RouteFlag.NONE
    if RouteFlag.UPLOAD in flags and connection.headers.get("content-type", "").startswith("multipart/form-data"):
        return MAX_UPLOAD_BYTES
    return MAX_EDIT_BYTES if RouteFlag.EDIT in flags else MAX_BODY_BYTES


def _too_large(limit: int) -> ApiError:
    return ApiError(413, "too_large", f"This request may hold {limit:,} bytes at most.")
