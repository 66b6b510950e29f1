"""Generates tokens and one-time codes, and hashes them and passwords for storage."""

import hashlib
import hmac
import secrets
import unicodedata

_SCRYPT_N = 2**15  # the cost; with this block size, one hash takes 32 MB
_SCRYPT_R = 8  # the block size
_SCRYPT_P = 3  # the parallelization
_CODE_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # without 0, 1, I, L and O, which are easily confused


def hash_password(password: str) -> str:
    salt, cost = secrets.token_bytes(16), (_SCRYPT_N, _SCRYPT_R, _SCRYPT_P)
    return "$".join(["scrypt", *map(str, cost), salt.hex(), _scrypt(password, salt, *cost)])


def verify_password(password: str, stored: str | None) -> bool:
    """It takes just as long for an unknown account, so its timing does not reveal which names exist."""
    if stored is None:
        hash_password(password)
        return False
    _, *cost, salt, expected = stored.split("$")
    return hmac.compare_digest(expected, _scrypt(password, bytes.fromhex(salt), *map(int, cost)))


def _scrypt(password: str, salt: bytes, n: int, r: int, p: int) -> str:
    typed = unicodedata.normalize("NFKC", password).encode(errors="replace")
    return hashlib.scrypt(typed, salt=salt, n=n, r=r, p=p, maxmem=256 * n * r).hex()


def new_token() -> str:
    return f"gw_{secrets.token_urlsafe(32)}"


def digest(secret: str) -> str:
    """A random secret cannot be guessed, so it needs no salt or slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def new_code(groups: int) -> str:
    return "-".join("".join(secrets.choice(_CODE_LETTERS) for _ in range(4)) for _ in range(groups))


def code_digest(typed: str) -> str:
    return digest("".join(filter(str.isalnum, typed)).upper())
