"""Reads rows of bare numbers with any separator, and # for comments."""

import re
from pathlib import Path

from gazeway.errors import GazewayError
from gazeway.files.text import parse_number

_BETWEEN = re.compile(r"\s*[;|]\s*|,?\s+")
_NUMBER = re.compile(r"[+\-\N{MINUS SIGN}]?[.,]?\d[\d.,e+-]*|nan|inf|n/a|#.*", re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A).*")  # but not a spreadsheet's #DIV/0!
_MOST_TITLE_LINES = 20


def number_rows(path: Path, text: str) -> list[tuple[int, list[float]]]:
    """Each row's line number and values. Title lines may come before the first row."""
    rows, titles = list[tuple[int, list[float]]](), 0
    for line, content in enumerate(text.split("\n"), 1):
        if words := words_of(_COMMENT.sub("", content)):
            try:
                rows.append((line, [parse_number(word) for word in words]))
            except ValueError:
                titles += 1
                if rows or 2 * sum(bool(_NUMBER.fullmatch(word)) for word in words) > len(words):
                    raise GazewayError(
                        f"{path}, line {line}: {content.strip()[:40]!r} is not a row of numbers"
                    ) from None
                if titles > _MOST_TITLE_LINES:
                    break
    if not rows:
        raise GazewayError(f"{path} has no rows of numbers")
    return rows


def words_of(line: str) -> list[str]:
    """A comma is a decimal mark only where something else stands between the numbers."""
    if line.count(",") >= 3 and not re.search(r"\d[\s;|]+[+-]?\d", line):
        return [word.strip(' "') for word in line.split(",") if word.strip()]
    words = [word for word in _BETWEEN.split(line.replace('"', "").strip()) if word.strip(",")]
    return [word for word in words[0].split(",") if word] if len(words) == 1 else words
