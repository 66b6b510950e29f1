"""Progress bars and notices during long work, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from gazeway.compiled import when_compiling

COMPILING = "Compiling kernels for this kind of work. They are kept for next time; it takes under a minute."


def announce_compiling() -> None:
    when_compiling(lambda: print(COMPILING, file=sys.stderr, flush=True))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    with Progress(
        console=console, transient=True, disable=not console.is_terminal, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        yield bar
