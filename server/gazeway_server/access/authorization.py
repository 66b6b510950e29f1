"""Authenticates a request, checks its origin, role and rate, and decides whether it is served."""

import math
from typing import NamedTuple

from starlette.requests import HTTPConnection

from gazeway_server.access.credentials import CredentialStore
from gazeway_server.access.identity import ANONYMOUS, LOCAL, Identity
from gazeway_server.access.rate_limit import RateLimit
from gazeway_server.access.request_origin import RequestOrigin
from gazeway_server.access.rules import RouteFlag, Rule, rules_at
from gazeway_server.api.errors import ApiError

# There are two cookies, so that a carer who signs in on the rider's tablet does not unpair it.
ACCOUNT_COOKIE = "gazeway_account"
TABLET_COOKIE = "gazeway_tablet"


class AccessDecision(NamedTuple):
    who: Identity
    rule: Rule | None
    refusal: ApiError | None


class Authorizer:
    def __init__(self, credentials: CredentialStore) -> None:
        self._credentials = credentials
        self._request_limit = RateLimit(burst=300, per_second=50)
        self._login_limit = RateLimit(burst=10, per_second=1 / 10)
        self._global_login_limit = RateLimit(burst=60, per_second=1)

    def is_valid(self, who: Identity) -> bool:
        return self._credentials.is_valid(who)

    def identities(self, connection: HTTPConnection, origin: RequestOrigin) -> list[Identity]:
        if (token := _bearer(connection)) is not None:
            secrets = [token]
        elif origin.is_local:
            return [LOCAL]
        elif connection.headers.get("gazeway-as") == "rider" or "rider" in connection.query_params:
            secrets = [connection.cookies.get(TABLET_COOKIE, "")]
        else:
            secrets = [connection.cookies.get(name, "") for name in (ACCOUNT_COOKIE, TABLET_COOKIE)]
        return [identity for identity in map(self._credentials.identify, secrets) if identity]

    def authorize(self, connection: HTTPConnection, origin: RequestOrigin) -> AccessDecision:
        if not origin.has_allowed_host:
            advice = "Use the chair's address, or start Gazeway with this name in --allowed-hosts."
            return AccessDecision(ANONYMOUS, None, ApiError(403, "foreign_host", advice))
        if origin.is_cross_origin:
            return AccessDecision(
                ANONYMOUS, None, ApiError(403, "foreign_origin", "Another site's page may not use the chair.")
            )
        method, rules = connection.scope.get("method", "WS"), rules_at(connection.scope["path"])
        rule, identities = rules.get("GET" if method == "HEAD" else method), self.identities(connection, origin)
        entitled = [
            identity for identity in identities if rule and (rule.roles is None or identity.has_any_role(rule.roles))
        ]
        who = next(iter(entitled or identities), ANONYMOUS)
        refusal = _permission_error(who, rule, rules)
        if not refusal and rule and rule.method not in ("GET", "WS") and who.token_id:
            refusal = None if origin.has_csrf_header or _bearer(connection) else _csrf_error()
        is_limited = who is not ANONYMOUS if refusal else not (rule and RouteFlag.NO_RATE_LIMIT in rule.flags)
        if is_limited:
            refusal = self._rate_limit_error(who, rule, origin) or refusal
        return AccessDecision(who, rule, refusal)

    def _rate_limit_error(self, who: Identity, rule: Rule | None, origin: RequestOrigin) -> ApiError | None:
        if who.is_local:
            return None
        wait = self._request_limit.take(who.token_id or origin.address)
        if rule and RouteFlag.LOGIN in rule.flags:
            wait = wait or self._login_limit.take(origin.address) or self._global_login_limit.take("")
        if not wait:
            return None
        error = ApiError(429, "too_many", f"That was too many requests. Try again in {math.ceil(wait)} s.")
        return error.with_headers({"Retry-After": str(math.ceil(wait))})


def _bearer(connection: HTTPConnection) -> str | None:
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _permission_error(who: Identity, rule: Rule | None, rules_by_method: dict[str, Rule]) -> ApiError | None:
    if rule and (rule.roles is None or who.has_any_role(rule.roles)):
        return None
    if who is ANONYMOUS:
        error = ApiError(401, "not_signed_in", "Sign in, or send a token that has not been revoked.")
        return error.with_headers({"WWW-Authenticate": "Bearer"})
    if rule and rule.roles:
        return ApiError(403, "not_allowed", f"Only a {' or '.join(sorted(rule.roles))} may do that.")
    if rules_by_method:
        return ApiError(405, "method_not_allowed", "Method Not Allowed").with_headers(
            {"Allow": ", ".join(rules_by_method)}
        )
    return ApiError(404, "not_found", "Not Found")


def _csrf_error() -> ApiError:
    return ApiError(403, "foreign_origin", "With a cookie, also send an Origin or Gazeway-Client header.")
