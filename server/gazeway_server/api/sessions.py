"""Signing in and out, the first account, and pairing a tablet."""

import asyncio
from datetime import timedelta
from typing import Annotated

import anyio
from fastapi import APIRouter, Request, Response
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from gazeway_server.access import hashing
from gazeway_server.access.authorization import ACCOUNT_COOKIE, TABLET_COOKIE
from gazeway_server.access.credentials import CredentialStore
from gazeway_server.access.identity import Identity, Role, acting
from gazeway_server.api.dependencies import Keys
from gazeway_server.api.errors import ApiError
from gazeway_server.database.models import AccountRow

router = APIRouter(tags=["access"])

_COOKIE_LIFE = timedelta(days=400)  # the most that browsers allow; the server expires sessions itself
_one_hash_at_a_time = asyncio.Lock()  # so that login attempts cannot starve the navigator of CPU


def _printable(name: str) -> str:
    if not name.isprintable():
        raise ValueError("use printable characters only")
    return name


def _varied(password: str) -> str:
    if len(set(password)) < 5:
        raise ValueError("use five different characters or more")
    return password


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=40), AfterValidator(_printable)]
NewPassword = Annotated[str, Field(min_length=10, max_length=200), AfterValidator(_varied)]
Typed = Annotated[str, Field(max_length=200)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Login(Strict):
    name: Typed
    password: Typed


class Code(Strict):
    code: Typed


class FirstAccount(Code):
    name: Name
    password: NewPassword


class PasswordChange(Strict):
    old: Typed
    new: NewPassword


class Me(BaseModel):
    name: str
    role: str = Field(description="`rider`, `supervisor`, `viewer`, or `local` on the chair's own computer.")


async def hashed(password: str) -> str:
    async with _one_hash_at_a_time:
        return await anyio.to_thread.run_sync(hashing.hash_password, password)


@router.get("/me")
async def me() -> Me:
    return Me(name=acting.get().name, role=acting.get().rank)


@router.post("/session", status_code=201)
async def sign_in(login: Login, keyring: Keys, request: Request, response: Response) -> Me:
    """Signs in, and sets a session cookie that expires after 30 days without use."""
    account = keyring.named(login.name)
    request.state.detail = account.name if account else "an unknown name"  # not logged: it may be a password
    if not (await _knows_password(keyring, account, login.password) and account):
        raise ApiError(401, "wrong_password", "The name or the password is wrong.")
    return _signed_in(account, keyring, request, response)


@router.delete("/session", status_code=204)
async def sign_out(keyring: Keys, request: Request, response: Response) -> None:
    signed_in = keyring.identify(request.cookies.get(ACCOUNT_COOKIE, ""))
    token = keyring.tokens.get(signed_in.token_id or "") if signed_in else None
    if token and token.kind == "session":
        keyring.revoke(token)
    response.delete_cookie(ACCOUNT_COOKIE)


@router.post("/first-account", status_code=201)
async def make_first_account(first: FirstAccount, keyring: Keys, request: Request, response: Response) -> Me:
    """Creates a supervisor, or resets the password of one, with the one-time code that the server printed."""
    password_hash = await hashed(first.password) if keyring.is_first_code(first.code) else None
    if not (password_hash and keyring.is_first_code(first.code)):
        raise ApiError(401, "wrong_code", "That code is wrong, or has been used. Each start prints a new one.")
    keyring.first_code = None
    return _signed_in(keyring.keep_account(first.name, Role.SUPERVISOR, password_hash), keyring, request, response)


@router.put("/me/password")
async def change_password(change: PasswordChange, keyring: Keys, request: Request, response: Response) -> Me:
    """Changes the password, and signs this account out everywhere else."""
    account, password_hash = account_of(acting.get(), keyring), await hashed(change.new)
    if not (await _knows_password(keyring, account, change.old) and account):
        raise ApiError(409, "wrong_password", "The present password is wrong.")
    return _signed_in(keyring.keep_account(account.name, Role(account.role), password_hash), keyring, request, response)


@router.post("/tablet", status_code=204)
async def pair(pairing: Code, keyring: Keys, request: Request, response: Response) -> None:
    """Makes this browser the rider's screen, until that is revoked."""
    if (secret := keyring.pair(pairing.code)) is None:
        raise ApiError(401, "wrong_code", "That code is wrong, used or too old. Make a new one on the Access page.")
    keep_paired(request, response, secret)


def account_of(who: Identity, keyring: CredentialStore) -> AccountRow | None:
    token = keyring.tokens.get(who.token_id or "")
    return keyring.accounts.get(token.account_id or "") if token else None


def keep_paired(request: Request, response: Response, secret: str) -> None:
    _set_cookie(request, response, TABLET_COOKIE, secret)


async def _knows_password(keyring: CredentialStore, account: AccountRow | None, password: str) -> bool:
    stored = account.password_hash if account else None
    async with _one_hash_at_a_time:
        is_right = await anyio.to_thread.run_sync(hashing.is_password, password, stored)
    return is_right and account is not None and account.id in keyring.accounts and account.password_hash == stored


def _signed_in(account: AccountRow, keyring: CredentialStore, request: Request, response: Response) -> Me:
    request.state.detail = account.name
    _set_cookie(request, response, ACCOUNT_COOKIE, keyring.begin_session(account))
    return Me(name=account.name, role=account.role)


def _set_cookie(request: Request, response: Response, name: str, secret: str) -> None:
    seconds, is_secure = int(_COOKIE_LIFE.total_seconds()), request.state.visit.is_secure
    response.set_cookie(name, secret, max_age=seconds, secure=is_secure, httponly=True, samesite="lax")
