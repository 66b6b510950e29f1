"""The access rule of each route: its roles and flags. A route that is not listed here is refused to everyone."""

from enum import Flag, auto
from typing import NamedTuple

from starlette.routing import compile_path

from gazeway_server.access.identity import Role

RIDER = frozenset({Role.RIDER})
SUPERVISOR = frozenset({Role.SUPERVISOR})
CARERS = SUPERVISOR | {Role.VIEWER}
AUTHENTICATED = frozenset(Role)
ANYONE = None


class RouteFlag(Flag):
    NONE = 0
    NO_RATE_LIMIT = auto()
    NO_FLUSH = auto()  # the response does not wait until the database has stored the change
    NO_AUDIT = auto()  # it is left out of the audit log
    SECRET_BODY = auto()  # its body is left out of the audit log
    LOGIN = auto()  # it takes a password or a code, so a much stricter rate limit applies
    UPLOAD = auto()  # its body may be as large as MAX_UPLOAD_BYTES
    EDIT = auto()  # its body may be as large as MAX_EDIT_BYTES
    NOT_WATCHING = auto()  # it reveals nothing about the rider, so its sender is not listed as watching


_STREAMED = RouteFlag.NO_RATE_LIMIT | RouteFlag.NO_FLUSH | RouteFlag.NO_AUDIT
_DRY_RUN = RouteFlag.EDIT | RouteFlag.NO_AUDIT
_SIGNING_IN = RouteFlag.SECRET_BODY | RouteFlag.LOGIN

# A path without a leading slash is under /api/v1.
_TABLE: list[tuple[frozenset[Role] | None, RouteFlag, str]] = [
    (ANYONE, RouteFlag.NOT_WATCHING, "GET /login, GET /healthz, GET /static/{file:path}, GET /swagger/{file:path}"),
    (ANYONE, _SIGNING_IN, "POST session, POST first-account, POST tablet"),
    (AUTHENTICATED, RouteFlag.NOT_WATCHING, "GET me, DELETE session, GET /docs, GET /openapi.json"),
    (AUTHENTICATED, RouteFlag.NONE, "GET state, GET frame, WS stream, GET places, GET map, GET map/picture"),
    (AUTHENTICATED, RouteFlag.NONE, "GET choices, GET settings, GET maps/{map_id}, GET maps/{map_id}/picture"),
    (AUTHENTICATED, RouteFlag.NONE, "GET trips, GET trips/{trip_id}, GET learnt"),
    (RIDER, RouteFlag.NONE, "GET /, POST trips, POST resume, POST nudge"),
    (RIDER, RouteFlag.NO_AUDIT, "DELETE choices"),
    (RIDER, RouteFlag.NO_RATE_LIMIT, "POST choices, POST help"),
    (RIDER, _STREAMED, "POST heartbeat, POST gaze"),
    (RIDER | SUPERVISOR, RouteFlag.NO_RATE_LIMIT | RouteFlag.NO_FLUSH, "POST stop, POST pause"),
    (RIDER | SUPERVISOR, RouteFlag.NONE, "POST pose, POST reset, PATCH settings, DELETE help"),
    (RIDER | SUPERVISOR, RouteFlag.NO_AUDIT, "POST routes"),
    (CARERS, RouteFlag.NONE, "GET /supervise, GET /history, GET alerts, GET trips.csv, GET snags, GET maps"),
    (CARERS, RouteFlag.NONE, "GET simulation/picture"),
    (CARERS, RouteFlag.NOT_WATCHING, "GET /metrics, GET /access"),
    (CARERS, _SIGNING_IN, "PUT me/password"),
    (SUPERVISOR, RouteFlag.NONE, "POST help/answer, POST alerts/{alert_id}/acknowledge"),
    (SUPERVISOR, RouteFlag.NONE, "POST proposal, DELETE proposal, GET orders, GET recordings, GET recordings/{name}"),
    (SUPERVISOR, RouteFlag.NONE, "POST simulation, DELETE simulation"),
    (SUPERVISOR, RouteFlag.SECRET_BODY, "POST accounts"),
    (SUPERVISOR, RouteFlag.NONE, "POST alerts/test, GET accounts, DELETE accounts/{account_id}, POST pairing"),
    (SUPERVISOR, RouteFlag.NONE, "GET tokens, POST tokens, DELETE tokens/{token_id}"),
    (SUPERVISOR, RouteFlag.NONE, "GET /setup, GET home, GET maps/{map_id}/ros"),
    (SUPERVISOR, RouteFlag.NONE, "POST maps/{map_id}/use, DELETE maps/{map_id}, POST learnt/keep, DELETE learnt"),
    (SUPERVISOR, RouteFlag.UPLOAD, "POST maps"),
    (SUPERVISOR, RouteFlag.UPLOAD | RouteFlag.NO_AUDIT, "POST maps/preview, POST maps/marks"),
    (SUPERVISOR, RouteFlag.EDIT, "POST maps/{map_id}/versions"),
    (SUPERVISOR, _DRY_RUN, "POST maps/{map_id}/check, POST maps/{map_id}/rooms, POST maps/{map_id}/lettering"),
    (SUPERVISOR, RouteFlag.NONE, "GET mapping, POST mapping, DELETE mapping, POST mapping/finish"),
    (SUPERVISOR, RouteFlag.NO_RATE_LIMIT | RouteFlag.NO_FLUSH | RouteFlag.SECRET_BODY, "POST drive"),
]


class Rule(NamedTuple):
    method: str
    path: str
    roles: frozenset[Role] | None
    flags: RouteFlag

    @property
    def is_page(self) -> bool:
        return self.method == "GET" and not self.path.startswith(("/api/", "/metrics", "/openapi"))

    @property
    def is_audited(self) -> bool:
        return self.method not in ("GET", "WS") and RouteFlag.NO_AUDIT not in self.flags


RULES = [
    Rule(method, path if path.startswith("/") else f"/api/v1/{path}", roles, flags)
    for roles, flags, routes in _TABLE
    for method, path in map(str.split, routes.split(", "))
]
_PATTERNS = [(compile_path(rule.path)[0], rule) for rule in RULES]


def rules_at(path: str) -> dict[str, Rule]:
    """The rules that match a path, by HTTP method."""
    return {rule.method: rule for pattern, rule in _PATTERNS if pattern.fullmatch(path.rstrip("/") or "/")}
