"""Writing a file without losing the one that was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from gazeway.errors import GazewayError


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """The new text takes the old one's place only when all of it is written."""
    with _draft_of(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        yield file


def replace_bytes(path: Path, data: bytes) -> None:
    with _draft_of(path) as draft:
        draft.write_bytes(data)


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    is_special = path.exists() and not path.is_file()  # a pipe or a terminal; a folder fails to open
    target = path if is_special else path.resolve()
    draft = target if is_special else target.with_name(f".{target.name[:100]}.{os.getpid()}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if not is_special:
            draft.replace(target)
    except OSError as error:
        raise GazewayError(f"cannot write {path}: {error.strerror}") from error
    finally:
        if not is_special and draft.exists():
            draft.unlink()
