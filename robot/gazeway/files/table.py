"""Columns of numbers from a CSV file, whatever its separator, letter case or title lines."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from gazeway.errors import GazewayError
from gazeway.files.text import parse_number, read_text
from gazeway.geometry import FARTHEST

_SEPARATORS = ",;\t| "
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]$|N/A$|##+$)")  # but not a spreadsheet's #DIV/0!
_FORMULA = re.compile(r"['\s]*[=+\-@#]")
_HEADER_WITHIN_LINES = 20


def read_table(
    path: Path, columns: Sequence[str], optional: Collection[str] = (), matching: re.Pattern[str] | None = None
) -> list[dict[str, float]]:
    """One dictionary for each row. An optional column may be missing or blank, and then has no key.

    Columns whose names are `matching` are read too, as optional ones.
    """
    header, rows = read_cells(path, [name for name in columns if name not in optional])
    matches = [name for name in header if matching and matching.fullmatch(name)]
    columns, optional = [*columns, *matches], {*optional, *matches}
    require_once(path, header, columns)
    return [numbers_of(cells, columns, optional, where) for where, cells in rows]


def read_cells(path: Path, required: list[str]) -> tuple[list[str], list[tuple[str, dict[str, str]]]]:
    """The column names, and for each row its location (for messages) and its text by column."""
    table = []
    try:
        header, rows = _find_header(read_text(path), required, path)
        for line, cells in rows:
            if any(cell.strip() for cell in cells[len(header) :]):
                raise GazewayError(
                    f"{path}, line {line}: more values than columns; with decimal commas, separate by semicolons"
                )
            if [_column_name(cell) for cell in cells] != header:
                table.append((f"{path}, line {line}", dict(zip(header, map(str.strip, cells), strict=False))))
    except csv.Error as error:
        raise GazewayError(f"{path} is not a CSV file: {error}") from error
    if not table:
        raise GazewayError(f"{path} has a header but no rows")
    return header, table


def require_once(path: Path, header: Sequence[str], columns: Collection[str]) -> None:
    for name, count in Counter(header).items():
        if count > 1 and name in columns:
            raise GazewayError(f"{path} has two columns named {name}")


def safe_cell(text: str) -> str:
    """Escapes a cell that a spreadsheet would run as a formula (CSV injection)."""
    return f"'{text}" if _FORMULA.match(text) else text


def text_of(cell: str) -> str:
    """Undoes `safe_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _column_name(cell: str) -> str:
    return re.sub(r"[\s\-]+", "_", cell.strip().lower())


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        if any(cell.strip() for cell in cells) and not _COMMENT.match(cells[0]):
            yield reader.line_num, cells


def _find_header(text: str, required: list[str], path: Path) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    missing = required
    for separator in _SEPARATORS:
        rows = _rows(text, separator)
        for _, (_, cells) in zip(range(_HEADER_WITHIN_LINES), rows, strict=False):
            header = [_column_name(cell) for cell in cells]
            missing = min(missing, [name for name in required if name not in header], key=len)
            if not missing:
                return header, rows
    raise GazewayError(f"{path} has no column named {', '.join(missing)}")


def numbers_of(
    cells: dict[str, str], columns: Sequence[str], optional: Collection[str], where: str
) -> dict[str, float]:
    numbers = {}
    for name in columns:
        cell = cells.get(name, "")
        if not cell and name in optional:
            continue
        try:
            numbers[name] = parse_number(cell)
        except ValueError:
            raise GazewayError(f"{where}: {name} must be a number, not {cell[:40]!r}") from None
        if abs(numbers[name]) > FARTHEST:
            raise GazewayError(f"{where}: {name} is too large")
    return numbers
