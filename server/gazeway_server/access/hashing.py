"""Making secrets, and the forms in which they are stored."""

import hashlib
import hmac
import secrets
import unicodedata

_COST = 2**15, 8, 3  # scrypt's N, r and p: 32 MB
_CODE_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none looks like another


def hash_password(password: str) -> str:
    salt = secrets.token_bytes(16)
    return "$".join(["scrypt", *map(str, _COST), salt.hex(), _stretched(password, salt, *_COST)])


def is_password(password: str, stored: str | None) -> bool:
    """It takes as long for an account that does not exist."""
    if stored is None:
        hash_password(password)
        return False
    _, *cost, salt, stretched = stored.split("$")
    return hmac.compare_digest(stretched, _stretched(password, bytes.fromhex(salt), *map(int, cost)))


def _stretched(password: str, salt: bytes, n: int, r: int, p: int) -> str:
    typed = unicodedata.normalize("NFKC", password).encode(errors="replace")
    return hashlib.scrypt(typed, salt=salt, n=n, r=r, p=p, maxmem=256 * n * r).hex()


def new_token() -> str:
    return f"gw_{secrets.token_urlsafe(32)}"


def digest(secret: str) -> str:
    """A random secret needs no stretching."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def new_code(groups: int) -> str:
    return "-".join("".join(secrets.choice(_CODE_LETTERS) for _ in range(4)) for _ in range(groups))


def code_digest(typed: str) -> str:
    return digest("".join(filter(str.isalnum, typed)).upper())
