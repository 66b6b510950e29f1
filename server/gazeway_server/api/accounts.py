"""Routes that manage accounts, API tokens and the pairing of tablets."""

from datetime import datetime
from typing import Literal

import segno
from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from gazeway_server.access.credentials import MAX_ACCOUNTS, MAX_TOKENS, PAIRING_SECONDS, CredentialStore
from gazeway_server.access.identity import Role
from gazeway_server.api.dependencies import CredentialsDep
from gazeway_server.api.errors import ApiError
from gazeway_server.api.schemas import FromRow
from gazeway_server.api.sessions import Name, NewPassword, Strict, hash_in_thread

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
async def accounts(credentials: CredentialsDep) -> list[Account]:
    return [
        Account.model_validate(row) for row in sorted(credentials.accounts.values(), key=lambda row: row.created_at)
    ]


@router.post("/accounts", status_code=201)
async def add_account(account: NewAccount, credentials: CredentialsDep, request: Request) -> Account:
    request.state.audit_detail, password_hash = (
        f"{account.name}, {account.role}",
        await hash_in_thread(account.password),
    )
    if credentials.account_named(account.name):
        raise ApiError(409, "name_taken", "There is an account of that name already.")
    if len(credentials.accounts) >= MAX_ACCOUNTS:
        raise ApiError(409, "no_room", f"There may be {MAX_ACCOUNTS} accounts at most.")
    return Account.model_validate(credentials.save_account(account.name, Role(account.role), password_hash))


@router.delete("/accounts/{account_id}", status_code=204)
async def remove_account(account_id: str, credentials: CredentialsDep, request: Request) -> None:
    """Removes the account and closes its streams. Its tokens and tablets stay, since the rider may need them."""
    if (account := credentials.accounts.get(account_id)) is None:
        raise ApiError(404, "unknown_account", "There is no such account.")
    request.state.audit_detail = account.name
    if credentials.supervisors == [account]:
        raise ApiError(409, "last_supervisor", "Add another supervisor first.")
    credentials.remove_account(account)


@router.get("/tokens")
async def tokens(credentials: CredentialsDep) -> list[Token]:
    """Lists the tokens of client programs and paired tablets."""
    rows = sorted(credentials.tokens.values(), key=lambda row: row.created_at)
    return [Token.model_validate(row) for row in rows if row.kind != "session"]


@router.post("/tokens", status_code=201)
async def add_token(wanted: NewToken, credentials: CredentialsDep) -> IssuedToken:
    _require_room(credentials)
    row, secret = credentials.issue("client", wanted.name, wanted.role)
    return IssuedToken(**Token.model_validate(row).model_dump(), token=secret)


@router.delete("/tokens/{token_id}", status_code=204)
async def revoke_token(token_id: str, credentials: CredentialsDep, request: Request) -> None:
    """Revokes the token. Its streams close at once, and a trip that depends on its heartbeats ends."""
    if (token := credentials.tokens.get(token_id)) is None:
        raise ApiError(404, "unknown_token", "There is no such token.")
    request.state.audit_detail = token.name
    credentials.revoke(token)


@router.post("/pairing", status_code=201)
async def offer_pairing(tablet: NewTablet, credentials: CredentialsDep, request: Request) -> Pairing:
    """Creates a one-time code that pairs one browser as the rider's screen."""
    _require_room(credentials)
    origin, site, code = request.state.origin, request.app.state.site, credentials.offer_pairing(tablet.name)
    url = f"{tablet.address.rstrip('/') or origin.public_url}/login#{code}"
    qr = segno.make(url).png_data_uri(scale=6)
    return Pairing(code=code, url=url, qr=qr, seconds=PAIRING_SECONDS, is_reachable=site.is_reachable)


def _require_room(credentials: CredentialStore) -> None:
    if sum(token.kind != "session" for token in credentials.tokens.values()) >= MAX_TOKENS:
        raise ApiError(409, "no_room", f"There may be {MAX_TOKENS} tokens and tablets at most.")
