"""Atomic writes: a file is replaced only once the new one is complete."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from gazeway.errors import GazewayError


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """The new text takes the old one's place only when all of it is written."""
    with _temporary_for(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        yield file


def replace_bytes(path: Path, data: bytes) -> None:
    with _temporary_for(path) as temporary:
        temporary.write_bytes(data)


@contextmanager
def _temporary_for(path: Path) -> Iterator[Path]:
    is_special = path.exists() and not path.is_file()  # a pipe or a terminal; a folder fails to open
    target = path if is_special else path.resolve()
    temporary = target if is_special else target.with_name(f".{target.name[:100]}.{os.getpid()}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        if not is_special:
            temporary.replace(target)
    except OSError as error:
        raise GazewayError(f"cannot write {path}: {error.strerror}") from error
    finally:
        if not is_special and temporary.exists():
            temporary.unlink()
