"""The one place where the bytes of a user's file become text and numbers."""

import codecs
import math
import re
from pathlib import Path

import charset_normalizer

from gazeway.errors import GazewayError

MAX_TEXT_BYTES = 4_000_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path, max_bytes: float = math.inf) -> None:
    try:
        if not path.exists():
            raise GazewayError(f"{path} does not exist")
        if not path.is_file():
            raise GazewayError(f"{path} is not a file")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise GazewayError(f"cannot read {path}: {error.strerror}") from error
    if size == 0:
        raise GazewayError(f"{path} is empty")
    if size > max_bytes:
        raise GazewayError(f"{path} is {size / 1e6:.1f} MB; the limit is {max_bytes / 1e6:g} MB")


def unicode_encoding(start: bytes) -> str:
    """The Unicode encoding that a file's first bytes show."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    head = start[:64]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def read_text(path: Path, may_guess: bool = True, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """A legacy code page can only be guessed, which will do for numbers but not for prose."""
    require_file(path, max_bytes)
    data = path.read_bytes()
    try:
        text = data.decode(unicode_encoding(data))
    except UnicodeDecodeError:
        if not may_guess:
            raise GazewayError(f"{path} is not Unicode text; save it as UTF-8") from None
        guess = charset_normalizer.from_bytes(data, cp_isolation=["cp1252"]).best()
        guess = guess or charset_normalizer.from_bytes(data).best()
        text = "\0" if guess is None else str(guess)
    if "\0" in text:
        raise GazewayError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def require_legible(path: Path) -> None:
    """Refuses a file whose names could come out garbled. Only a Western code page can be guessed well enough."""
    data = path.read_bytes()
    try:
        data.decode(unicode_encoding(data))
    except UnicodeDecodeError:
        if re.search(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]", data):
            raise GazewayError(f"{path} is in a code page that cannot be told; save it as UTF-8") from None


def parse_number(text: str) -> float:
    """A finite number, with a decimal point or comma. Raises ValueError for anything else."""
    number = float(text.strip().replace("\N{MINUS SIGN}", "-").replace(",", ".").replace("_", "?"))
    if not math.isfinite(number):
        raise ValueError(text)
    return number
