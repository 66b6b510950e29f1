"""Routes that manage accounts, API tokens and the pairing of tablets."""

from datetime import datetime
from typing import Literal

import segno
from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from gazeway_server.access.credentials import MOST_ACCOUNTS, MOST_TOKENS, PAIRING_SECONDS, CredentialStore
from gazeway_server.access.identity import Role
from gazeway_server.api.dependencies import Keys
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import FromRow
from gazeway_server.api.sessions import Name, NewPassword, Strict, hashed

router = APIRouter(tags=["access"])


class NewAccount(Strict):
    name: Name
    password: NewPassword
    role: Literal["supervisor", "viewer"]


class NewToken(Strict):
    name: Name
    role: Role


class NewTablet(Strict):
    name: Name = "Rider's tablet"
    address: str = Field(
        "",
        max_length=200,
        pattern=r"^(https?://[\w.:\[\]-]+/?)?$",
        description="The URL by which the tablet reaches the chair.",
    )


class Account(FromRow):
    id: str
    name: str
    role: Role
    created_at: datetime


class Token(Account):
    kind: Literal["client", "tablet"]
    made_by: str


class IssuedToken(Token):
    token: str = Field(description="Shown this once. Send it as `Authorization: Bearer …`.")


class Pairing(BaseModel):
    code: str
    url: str
    qr: str = Field(description="The URL as a picture, in a data URL.")
    seconds: int = Field(description="How long the code is valid.")
    is_reachable: bool = Field(description="False while the server listens on loopback only.")


@router.get("/accounts")
async def accounts(keyring: Keys) -> list[Account]:
    return [Account.model_validate(row) for row in sorted(keyring.accounts.values(), key=lambda row: row.created_at)]


@router.post("/accounts", status_code=201)
async def add_account(account: NewAccount, keyring: Keys, request: Request) -> Account:
    request.state.detail, password_hash = f"{account.name}, {account.role}", await hashed(account.password)
    if keyring.named(account.name):
        raise ApiError(409, "name_taken", "There is an account of that name already.")
    if len(keyring.accounts) >= MOST_ACCOUNTS:
        raise ApiError(409, "no_room", f"There may be {MOST_ACCOUNTS} accounts at most.")
    return Account.model_validate(keyring.keep_account(account.name, Role(account.role), password_hash))


@router.delete("/accounts/{account_id}", status_code=204)
async def remove_account(account_id: str, keyring: Keys, request: Request) -> None:
    """Removes the account and closes its streams. Its tokens and tablets stay, since the rider may need them."""
    if (account := keyring.accounts.get(account_id)) is None:
        raise ApiError(404, "unknown_account", "There is no such account.")
    request.state.detail = account.name
    if keyring.supervisors == [account]:
        raise ApiError(409, "last_supervisor", "Add another supervisor first.")
    keyring.remove_account(account)


@router.get("/tokens")
async def tokens(keyring: Keys) -> list[Token]:
    """Lists the tokens of client programs and paired tablets."""
    rows = sorted(keyring.tokens.values(), key=lambda row: row.created_at)
    return [Token.model_validate(row) for row in rows if row.kind != "session"]


@router.post("/tokens", status_code=201)
async def add_token(wanted: NewToken, keyring: Keys) -> IssuedToken:
    _require_room(keyring)
    row, secret = keyring.issue("client", wanted.name, wanted.role)
    return IssuedToken(**Token.model_validate(row).model_dump(), token=secret)


@router.delete("/tokens/{token_id}", status_code=204)
async def revoke_token(token_id: str, keyring: Keys, request: Request) -> None:
    """Revokes the token. Its streams close at once, and a trip that depends on its heartbeats ends."""
    if (token := keyring.tokens.get(token_id)) is None:
        raise ApiError(404, "unknown_token", "There is no such token.")
    request.state.detail = token.name
    keyring.revoke(token)


@router.post("/pairing", status_code=201)
async def offer_pairing(tablet: NewTablet, keyring: Keys, request: Request) -> Pairing:
    """Creates a one-time code that pairs one browser as the rider's screen."""
    _require_room(keyring)
    visit, site, code = request.state.visit, request.app.state.site, keyring.offer_pairing(tablet.name)
    url = f"{tablet.address.rstrip('/') or visit.address_for_others}/login#{code}"
    qr = segno.make(url).png_data_uri(scale=6)
    return Pairing(code=code, url=url, qr=qr, seconds=PAIRING_SECONDS, is_reachable=site.is_reachable)


def _require_room(keyring: CredentialStore) -> None:
    if sum(token.kind != "session" for token in keyring.tokens.values()) >= MOST_TOKENS:
        raise ApiError(409, "no_room", f"There may be {MOST_TOKENS} tokens and tablets at most.")
