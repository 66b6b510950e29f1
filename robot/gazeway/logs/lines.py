"""The lines of a text file of any length, gzipped or not, as far as it can be read."""

import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path

from gazeway.errors import GazewayError
from gazeway.files.text import unicode_encoding

LONGEST_LINE = 1_000_000  # characters


class LogLines:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.share_read = 0.0
        self.is_cut_short = False

    def __iter__(self) -> Iterator[str]:
        size = self._path.stat().st_size
        with self._path.open("rb") as file:
            data = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            try:
                text = io.TextIOWrapper(data, unicode_encoding(data.peek(64)), errors="replace")
                while line := text.readline(LONGEST_LINE):
                    if len(line) == LONGEST_LINE:
                        raise GazewayError(f"{self._path} is not a log: a line has over {LONGEST_LINE:,} characters")
                    self.share_read = file.tell() / size
                    yield line
            except (EOFError, zlib.error, gzip.BadGzipFile):
                self.is_cut_short = True
