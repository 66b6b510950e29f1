"""Accounts, tokens and one-time codes. They are cached in memory, so a stop works without the database."""

import time
import unicodedata
import uuid
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

from gazeway_server.access import hashing
from gazeway_server.access.identity import Identity, Role, current_identity
from gazeway_server.database.models import AccountRow, TokenRow
from gazeway_server.database.write_queue import WriteQueue

_SESSION_LIFE = timedelta(days=30)  # of a session that is not used
PAIRING_SECONDS = 600  # s for which a pairing code is valid
MAX_ACCOUNTS = 200
MAX_TOKENS = 200  # of clients and tablets together
_MAX_SESSIONS = 20  # of one account

TokenKind = Literal["client", "tablet", "session"]


class _Pairing(NamedTuple):
    digest: str
    name: str
    made_by: str
    until: float


class CredentialStore:
    def __init__(self, writer: WriteQueue, wants_code: bool = False) -> None:
        self._writer = writer
        self.accounts = {row.id: row for row in writer.store.rows(AccountRow)}
        self.tokens = {row.id: row for row in writer.store.rows(TokenRow)}
        self._by_digest = {row.digest: row.id for row in self.tokens.values()}
        self._pairing: _Pairing | None = None
        self._wants_code = wants_code
        self.one_time_code = hashing.new_code(3) if wants_code or not self.supervisors else None

    @property
    def supervisors(self) -> list[AccountRow]:
        return [account for account in self.accounts.values() if account.role == Role.SUPERVISOR]

    def identify(self, secret: str) -> Identity | None:
        token = self.tokens.get(self._by_digest.get(hashing.digest(secret), ""))
        identity = token and Identity(token.name, Role(token.role), token.id)
        return identity if identity and self.is_valid(identity) else None

    def is_valid(self, identity: Identity) -> bool:
        if identity.token_id is None:
            return True
        token = self.tokens.get(identity.token_id)
        if token is None or token.kind != "session":
            return token is not None
        if timedelta(days=1) < (age := datetime.now(UTC) - token.created_at) < _SESSION_LIFE:
            token.created_at += age  # a session in use is renewed, so an open dashboard is never signed out
            self._writer.keep(token)
        return age < _SESSION_LIFE

    def account_named(self, name: str) -> AccountRow | None:
        return next(
            (account for account in self.accounts.values() if _normalized(account.name) == _normalized(name)), None
        )

    def is_one_time_code(self, typed: str) -> bool:
        return self.one_time_code is not None and hashing.code_digest(typed) == hashing.code_digest(self.one_time_code)

    def save_account(self, name: str, role: Role, password_hash: str) -> AccountRow:
        """Creates the account, or updates the one of that name and signs it out everywhere."""
        account = self.account_named(name) or AccountRow(id=uuid.uuid4().hex, name=name, created_at=datetime.now(UTC))
        self._sign_out(account, keep_newest=0)
        account.role, account.password_hash, self.accounts[account.id] = role, password_hash, account
        self._writer.keep(account)
        if role is Role.SUPERVISOR and not self._wants_code:
            self.one_time_code = None
        return account

    def remove_account(self, account: AccountRow) -> None:
        self._sign_out(account, keep_newest=0)
        del self.accounts[account.id]
        self._pairing = None
        self._writer.remove(account)

    def begin_session(self, account: AccountRow) -> str:
        self._sign_out(account, keep_newest=_MAX_SESSIONS - 1)
        return self.issue("session", account.name, Role(account.role), account.id)[1]

    def issue(self, kind: TokenKind, name: str, role: Role, account_id: str | None = None) -> tuple[TokenRow, str]:
        """Returns the new token and its secret. Only the secret's digest is stored."""
        secret, token = hashing.new_token(), TokenRow(id=uuid.uuid4().hex, kind=kind, name=name, role=role)
        token.digest, token.account_id, token.created_at = hashing.digest(secret), account_id, datetime.now(UTC)
        token.made_by = current_identity.get().name
        self.tokens[token.id], self._by_digest[token.digest] = token, token.id
        self._writer.keep(token)
        return token, secret

    def revoke(self, token: TokenRow) -> None:
        del self.tokens[token.id], self._by_digest[token.digest]
        self._writer.remove(token)

    def offer_pairing(self, name: str) -> str:
        """Returns a new pairing code, which replaces any earlier one."""
        code = hashing.new_code(2)
        self._pairing = _Pairing(
            hashing.code_digest(code), name, current_identity.get().name, time.monotonic() + PAIRING_SECONDS
        )
        return code

    def pair(self, typed: str) -> str | None:
        offer = self._pairing
        if offer is None or hashing.code_digest(typed) != offer.digest or time.monotonic() > offer.until:
            return None
        self._pairing, (token, secret) = None, self.issue("tablet", offer.name, Role.RIDER)
        token.made_by = offer.made_by
        self._writer.keep(token)
        return secret

    def _sign_out(self, account: AccountRow, keep_newest: int) -> None:
        sessions = [token for token in self.tokens.values() if token.account_id == account.id]
        for session in sorted(sessions, key=lambda token: token.created_at, reverse=True)[keep_newest:]:
            self.revoke(session)


def _normalized(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()
