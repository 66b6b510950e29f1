"""Authenticates a request, checks its origin, role and rate, and decides whether it is served."""

import math
from typing import NamedTuple

from starlette.requests import HTTPConnection

from gazeway_server.access.credentials import CredentialStore
from gazeway_server.access.identity import LOCAL, NOBODY, Identity
from gazeway_server.access.rate_limit import RateLimit
from gazeway_server.access.request_origin import RequestOrigin
from gazeway_server.access.rules import Rule, Trait, rules_at
from gazeway_server.api.errors import ApiError

# There are two cookies, so that a carer who signs in on the rider's tablet does not unpair it.
ACCOUNT_COOKIE = "gazeway_account"
TABLET_COOKIE = "gazeway_tablet"


class AccessDecision(NamedTuple):
    who: Identity
    rule: Rule | None
    refusal: ApiError | None


class Authorizer:
    def __init__(self, keyring: CredentialStore) -> None:
        self._keyring = keyring
        self._requests = RateLimit(burst=300, per_second=50)
        self._guesses = RateLimit(burst=10, per_second=1 / 10)
        self._all_guesses = RateLimit(burst=60, per_second=1)

    def holds(self, who: Identity) -> bool:
        return self._keyring.holds(who)

    def identities(self, connection: HTTPConnection, visit: RequestOrigin) -> list[Identity]:
        if (token := _bearer(connection)) is not None:
            secrets = [token]
        elif visit.is_local:
            return [LOCAL]
        elif connection.headers.get("gazeway-as") == "rider" or "rider" in connection.query_params:
            secrets = [connection.cookies.get(TABLET_COOKIE, "")]
        else:
            secrets = [connection.cookies.get(name, "") for name in (ACCOUNT_COOKIE, TABLET_COOKIE)]
        return [identity for identity in map(self._keyring.identify, secrets) if identity]

    def judge(self, connection: HTTPConnection, visit: RequestOrigin) -> AccessDecision:
        if not visit.has_allowed_host:
            advice = "Use the chair's address, or start Gazeway with this name in --allowed-hosts."
            return AccessDecision(NOBODY, None, ApiError(403, "foreign_host", advice))
        if visit.is_from_another_site:
            return AccessDecision(
                NOBODY, None, ApiError(403, "foreign_origin", "Another site's page may not use the chair.")
            )
        method, rules = connection.scope.get("method", "WS"), rules_at(connection.scope["path"])
        rule, identities = rules.get("GET" if method == "HEAD" else method), self.identities(connection, visit)
        entitled = [identity for identity in identities if rule and (rule.roles is None or identity.may(rule.roles))]
        who = next(iter(entitled or identities), NOBODY)
        refusal = _refusal(who, rule, rules)
        if not refusal and rule and rule.method not in ("GET", "WS") and who.token_id:
            refusal = None if visit.shows_its_source or _bearer(connection) else _unproven()
        is_limited = who is not NOBODY if refusal else not (rule and Trait.URGENT in rule.traits)
        if is_limited:
            refusal = self._too_many(who, rule, visit) or refusal
        return AccessDecision(who, rule, refusal)

    def _too_many(self, who: Identity, rule: Rule | None, visit: RequestOrigin) -> ApiError | None:
        if who.is_local:
            return None
        wait = self._requests.take(who.token_id or visit.address)
        if rule and Trait.GUESSABLE in rule.traits:
            wait = wait or self._guesses.take(visit.address) or self._all_guesses.take("")
        if not wait:
            return None
        error = ApiError(429, "too_many", f"That was too many requests. Try again in {math.ceil(wait)} s.")
        return error.with_headers({"Retry-After": str(math.ceil(wait))})


def _bearer(connection: HTTPConnection) -> str | None:
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _refusal(who: Identity, rule: Rule | None, neighbours: dict[str, Rule]) -> ApiError | None:
    if rule and (rule.roles is None or who.may(rule.roles)):
        return None
    if who is NOBODY:
        error = ApiError(401, "not_signed_in", "Sign in, or send a token that has not been revoked.")
        return error.with_headers({"WWW-Authenticate": "Bearer"})
    if rule and rule.roles:
        return ApiError(403, "not_allowed", f"Only a {' or '.join(sorted(rule.roles))} may do that.")
    if neighbours:
        return ApiError(405, "method_not_allowed", "Method Not Allowed").with_headers({"Allow": ", ".join(neighbours)})
    return ApiError(404, "not_found", "Not Found")


def _unproven() -> ApiError:
    return ApiError(403, "foreign_origin", "With a cookie, also send an Origin or Gazeway-Client header.")
