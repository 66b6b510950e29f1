"""Reads a ZIP archive, within limits."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Self

from gazeway.errors import GazewayError
from gazeway.files.text import require_file

_MAX_BYTES = 250_000_000  # of an archive, and of any one member
_MAX_UNPACKED_BYTES = 400_000_000  # of all members together, against ZIP bombs
_MOST_MEMBERS = 500
_FAILURES = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class Archive:
    def __init__(self, path: Path) -> None:
        require_file(path, _MAX_BYTES)
        self.path = path
        try:
            self._zip = zipfile.ZipFile(path)
        except _FAILURES as error:
            with path.open("rb") as file:
                cause = (
                    "is damaged or cut short" if file.read(2) == b"PK" else "is neither a home file nor a ZIP archive"
                )
            raise GazewayError(f"{path} {cause}") from error
        self.sizes = {member.filename: member.file_size for member in self._zip.infolist() if not member.is_dir()}
        if len(self.sizes) > _MOST_MEMBERS or sum(self.sizes.values()) > _MAX_UNPACKED_BYTES:
            self._zip.close()
            limits = f"{_MOST_MEMBERS} files and {_MAX_UNPACKED_BYTES // 1_000_000} MB unpacked"
            raise GazewayError(f"{path} is too large: the limits are {limits}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._zip.close()

    def read(self, name: str, max_bytes: int = _MAX_BYTES) -> bytes:
        with self._member(name, max_bytes) as member:
            return member.read(self.sizes[name] + 1)

    def unpack(self, name: str, to: Path) -> None:
        with self._member(name, _MAX_BYTES) as member, to.open("wb") as file:
            shutil.copyfileobj(member, file)

    @contextmanager
    def _member(self, name: str, max_bytes: int) -> Iterator[IO[bytes]]:
        if name not in self.sizes:
            raise GazewayError(f"{self.path} lacks {name}, so it is damaged or of another kind")
        if self.sizes[name] > max_bytes:
            raise GazewayError(f"{self.path} is damaged or too large: its {name} holds over {max_bytes:,} bytes")
        if self._zip.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise GazewayError(f"{self.path} is packed in an unusual way; unpack it, and give the files")
        try:
            with self._zip.open(name) as member:
                yield member
        except _FAILURES as error:
            raise GazewayError(f"{self.path} is damaged, or locked with a password ({error})") from error
