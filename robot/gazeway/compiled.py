"""The decorator for hot loops: compiled by numba, cached on disk, run without the GIL."""

import hashlib
import inspect
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

# Fast arithmetic, except the assumption that NaN and infinity never occur: ranges hold both.
_FAST_MATH = {"nsz", "arcp", "contract", "reassoc"}
_CACHE = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("gazeway")) / "kernels"
# Numba gives a literal such as 0 its own type, and compiles a kernel again for it. `integer(0)` avoids that.
integer = cast(Callable[[int], int], np.int64)

_fingerprints: dict[str, str] = {}


def kernel(function: Function) -> Function:
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that is inlined into inner loops. It cannot allocate arrays, which spares it reference counting."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    """Names the cache's folder after all the code that the kernel calls, since numba watches only its own file."""
    shared_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_CACHE / _fingerprint(function))
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=_FAST_MATH, **options)(function)
    finally:
        numba.config.CACHE_DIR = shared_folder


@cache
def _source(path: str) -> str:
    return Path(path).read_text(encoding="utf-8")


def _fingerprint(function: Callable[..., Any]) -> str:
    module = function.__module__
    if module not in _fingerprints:
        names = function.__globals__
        called = {value.py_func.__module__ for value in names.values() if is_jitted(value)} - {module}
        constants = [value for name, value in names.items() if name.isupper() and isinstance(value, int | float)]
        parts = [_source(inspect.getfile(function)), repr(constants), *(_fingerprints[name] for name in sorted(called))]
        _fingerprints[module] = hashlib.sha256("".join(parts).encode()).hexdigest()[:16]
    return _fingerprints[module]


@inner_kernel
def wrapped(angle: float) -> float:
    """`geometry.wrap` for use inside kernels."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


def when_compiling(notify: Callable[[], None]) -> None:
    """Calls `notify` once, if and when a kernel is missing from the cache."""
    pending = [notify]

    class FirstCompilation(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", FirstCompilation())
