"""The identity and role of whoever sent a request."""

from contextvars import ContextVar
from enum import StrEnum
from typing import NamedTuple


class Role(StrEnum):
    RIDER = "rider"
    SUPERVISOR = "supervisor"
    VIEWER = "viewer"


class Identity(NamedTuple):
    name: str
    role: Role | None = None
    token_id: str | None = None
    is_local: bool = False

    @property
    def role_name(self) -> str:
        return "local" if self.is_local else self.role or "none"

    def has_any_role(self, roles: frozenset[Role]) -> bool:
        return self.is_local or self.role in roles


ANONYMOUS = Identity("Nobody")
LOCAL = Identity("The chair's computer", is_local=True)

current_identity = ContextVar("acting", default=ANONYMOUS)  # the sender of the request that is being served
