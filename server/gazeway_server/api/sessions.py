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
from gazeway_server.access.identity import Identity, Role, current_identity
from gazeway_server.api.dependencies import CredentialsDep
from gazeway_server.api.errors import ApiError
from gazeway_server.database.models import AccountRow

router = APIRouter(tags=["access"])

_COOKIE_LIFE = timedelta(days=400)  # the most that browsers allow; the server expires sessions itself
_hashing_lock = asyncio.Lock()  # so that login attempts cannot starve the navigator of CPU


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
TypedText = Annotated[str, Field(max_length=200)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Login(Strict):
    name: TypedText
    password: TypedText


class Code(Strict):
    code: TypedText


class FirstAccount(Code):
    name: Name
    password: NewPassword


class PasswordChange(Strict):
    old: TypedText
    new: NewPassword


class Me(BaseModel):
    name: str
    role: str = Field(description="`rider`, `supervisor`, `viewer`, or `local` on the chair's own computer.")


async def hash_in_thread(password: str) -> str:
    async with _hashing_lock:
        return await anyio.to_thread.run_sync(hashing.hash_password, password)


@router.get("/me")
async def me() -> Me:
    return Me(name=current_identity.get().name, role=current_identity.get().role_name)


@router.post("/session", status_code=201)
async def sign_in(login: Login, credentials: CredentialsDep, request: Request, response: Response) -> Me:
    """Signs in, and sets a session cookie that expires after 30 days without use."""
    account = credentials.account_named(login.name)
    request.state.audit_detail = account.name if account else "an unknown name"  # not logged: it may be a password
    if not (await _verify_password(credentials, account, login.password) and account):
        raise ApiError(401, "wrong_password", "The name or the password is wrong.")
    return _signed_in(account, credentials, request, response)


@router.delete("/session", status_code=204)
async def sign_out(credentials: CredentialsDep, request: Request, response: Response) -> None:
    signed_in = credentials.identify(request.cookies.get(ACCOUNT_COOKIE, ""))
    token = credentials.tokens.get(signed_in.token_id or "") if signed_in else None
    if token and token.kind == "session":
        credentials.revoke(token)
    response.delete_cookie(ACCOUNT_COOKIE)


@router.post("/first-account", status_code=201)
async def make_first_account(
    first: FirstAccount, credentials: CredentialsDep, request: Request, response: Response
) -> Me:
    """Creates a supervisor, or resets the password of one, with the one-time code that the server printed."""
    password_hash = await hash_in_thread(first.password) if credentials.is_one_time_code(first.code) else None
    if not (password_hash and credentials.is_one_time_code(first.code)):
        raise ApiError(401, "wrong_code", "That code is wrong, or has been used. Each start prints a new one.")
    credentials.one_time_code = None
    return _signed_in(
        credentials.save_account(first.name, Role.SUPERVISOR, password_hash), credentials, request, response
    )


@router.put("/me/password")
async def change_password(
    change: PasswordChange, credentials: CredentialsDep, request: Request, response: Response
) -> Me:
    """Changes the password, and signs this account out everywhere else."""
    account, password_hash = account_of(current_identity.get(), credentials), await hash_in_thread(change.new)
    if not (await _verify_password(credentials, account, change.old) and account):
        raise ApiError(409, "wrong_password", "The present password is wrong.")
    return _signed_in(
        credentials.save_account(account.name, Role(account.role), password_hash), credentials, request, response
    )


@router.post("/tablet", status_code=204)
async def pair(pairing: Code, credentials: CredentialsDep, request: Request, response: Response) -> None:
    """Makes this browser the rider's screen, until that is revoked."""
    if (secret := credentials.pair(pairing.code)) is None:
        raise ApiError(401, "wrong_code", "That code is wrong, used or too old. Make a new one on the Access page.")
    set_tablet_cookie(request, response, secret)


def account_of(who: Identity, credentials: CredentialStore) -> AccountRow | None:
    token = credentials.tokens.get(who.token_id or "")
    return credentials.accounts.get(token.account_id or "") if token else None


def set_tablet_cookie(request: Request, response: Response, secret: str) -> None:
    _set_cookie(request, response, TABLET_COOKIE, secret)


async def _verify_password(credentials: CredentialStore, account: AccountRow | None, password: str) -> bool:
    stored = account.password_hash if account else None
    async with _hashing_lock:
        is_right = await anyio.to_thread.run_sync(hashing.verify_password, password, stored)
    return is_right and account is not None and account.id in credentials.accounts and account.password_hash == stored


def _signed_in(account: AccountRow, credentials: CredentialStore, request: Request, response: Response) -> Me:
    request.state.audit_detail = account.name
    _set_cookie(request, response, ACCOUNT_COOKIE, credentials.begin_session(account))
    return Me(name=account.name, role=account.role)


def _set_cookie(request: Request, response: Response, name: str, secret: str) -> None:
    seconds, is_secure = int(_COOKIE_LIFE.total_seconds()), request.state.origin.is_secure
    response.set_cookie(name, secret, max_age=seconds, secure=is_secure, httponly=True, samesite="lax")
