"""The access rule of each route: its roles and flags. A route that is not listed here is refused to everyone."""

from enum import Flag, auto
from typing import NamedTuple

from starlette.routing import compile_path

from gazeway_server.access.identity import Role

RIDER = frozenset({Role.RIDER})
SUPERVISOR = frozenset({Role.SUPERVISOR})
CARERS = SUPERVISOR | {Role.VIEWER}
KNOWN = frozenset(Role)
ANYONE = None


class Trait(Flag):
    NONE = 0
    URGENT = auto()
    HASTY = auto()  # the response does not wait until the database has stored the change
    CHANGES_NOTHING = auto()  # it is left out of the audit log
    SECRET = auto()  # its body is left out of the audit log
    GUESSABLE = auto()  # it takes a password or a code, so a much stricter rate limit applies
    UPLOAD = auto()  # its body may be as large as MAX_UPLOAD_BYTES
    EDIT = auto()  # its body may be as large as MAX_EDIT_BYTES
    NO_WATCHING = auto()  # it reveals nothing about the rider, so its sender is not listed as watching


_STREAMED = Trait.URGENT | Trait.HASTY | Trait.CHANGES_NOTHING
_TRIAL = Trait.EDIT | Trait.CHANGES_NOTHING
_SIGNING_IN = Trait.SECRET | Trait.GUESSABLE

# A path without a leading slash is under /api/v1.
_TABLE: list[tuple[frozenset[Role] | None, Trait, str]] = [
    (ANYONE, Trait.NO_WATCHING, "GET /login, GET /healthz, GET /static/{file:path}, GET /swagger/{file:path}"),
    (ANYONE, _SIGNING_IN, "POST session, POST first-account, POST tablet"),
    (KNOWN, Trait.NO_WATCHING, "GET me, DELETE session, GET /docs, GET /openapi.json"),
    (KNOWN, Trait.NONE, "GET state, GET frame, WS stream, GET places, GET map, GET map/picture, GET choices"),
    (KNOWN, Trait.NONE, "GET settings, GET maps/{map_id}, GET maps/{map_id}/picture, GET trips, GET trips/{trip_id}"),
    (RIDER, Trait.NONE, "GET /, POST trips, POST resume, POST nudge"),
    (RIDER, Trait.CHANGES_NOTHING, "DELETE choices"),
    (RIDER, Trait.URGENT, "POST choices, POST help"),
    (RIDER, _STREAMED, "POST heartbeat, POST gaze"),
    (RIDER | SUPERVISOR, Trait.URGENT | Trait.HASTY, "POST stop, POST pause"),
    (RIDER | SUPERVISOR, Trait.NONE, "POST pose, POST reset, PATCH settings, DELETE help"),
    (RIDER | SUPERVISOR, Trait.CHANGES_NOTHING, "POST routes"),
    (CARERS, Trait.NONE, "GET /supervise, GET /history, GET alerts, GET trips.csv, GET snags, GET maps"),
    (CARERS, Trait.NO_WATCHING, "GET /metrics, GET /access"),
    (CARERS, _SIGNING_IN, "PUT me/password"),
    (SUPERVISOR, Trait.NONE, "POST help/answer, POST alerts/{alert_id}/acknowledge, POST proposal, DELETE proposal"),
    (SUPERVISOR, Trait.NONE, "GET orders, GET recordings, GET recordings/{name}, POST simulation, DELETE simulation"),
    (SUPERVISOR, Trait.SECRET, "POST accounts"),
    (SUPERVISOR, Trait.NONE, "POST alerts/test, GET accounts, DELETE accounts/{account_id}, POST pairing"),
    (SUPERVISOR, Trait.NONE, "GET tokens, POST tokens, DELETE tokens/{token_id}"),
    (
        SUPERVISOR,
        Trait.NONE,
        "GET /setup, GET home, GET maps/{map_id}/ros, POST maps/{map_id}/use, DELETE maps/{map_id}",
    ),
    (SUPERVISOR, Trait.UPLOAD, "POST maps"),
    (SUPERVISOR, Trait.UPLOAD | Trait.CHANGES_NOTHING, "POST maps/preview, POST maps/marks"),
    (SUPERVISOR, Trait.EDIT, "POST maps/{map_id}/versions"),
    (SUPERVISOR, _TRIAL, "POST maps/{map_id}/check, POST maps/{map_id}/rooms, POST maps/{map_id}/lettering"),
    (SUPERVISOR, Trait.NONE, "GET mapping, POST mapping, DELETE mapping, POST mapping/finish"),
    (SUPERVISOR, Trait.URGENT | Trait.HASTY | Trait.SECRET, "POST drive"),
]


class Rule(NamedTuple):
    method: str
    path: str
    roles: frozenset[Role] | None
    traits: Trait

    @property
    def is_page(self) -> bool:
        return self.method == "GET" and not self.path.startswith(("/api/", "/metrics", "/openapi"))

    @property
    def is_order(self) -> bool:
        return self.method not in ("GET", "WS") and Trait.CHANGES_NOTHING not in self.traits


RULES = [
    Rule(method, path if path.startswith("/") else f"/api/v1/{path}", roles, traits)
    for roles, traits, routes in _TABLE
    for method, path in map(str.split, routes.split(", "))
]
_PATTERNS = [(compile_path(rule.path)[0], rule) for rule in RULES]


def rules_at(path: str) -> dict[str, Rule]:
    """The rules that match a path, by HTTP method."""
    return {rule.method: rule for pattern, rule in _PATTERNS if pattern.fullmatch(path.rstrip("/") or "/")}
