"""A control cycle that holds every kind of reading and order, and its values as read without the flight codec."""

import itertools
from collections.abc import Mapping
from dataclasses import is_dataclass
from types import NoneType
from typing import get_args, get_origin, get_type_hints

import numpy as np

from promises.internals import Array, Event, Order, Reading, RecordedCycle

# The codec stores each of these in another way than an ordinary array of doubles.
_SPECIAL_ARRAYS = {
    "ranges": np.array([1.5, np.inf, np.nan]),
    "colour": np.arange(6, dtype=np.uint8).reshape(1, 2, 3),
}


def cycle_of_every_kind():
    """No two numbers are equal and no field has its default, so that a lost or swapped field shows."""
    numbers = itertools.count(2)

    def example(kind, name=""):
        number, parts = next(numbers), [part for part in get_args(kind) if part is not NoneType]
        simple = {float: number + 0.1, int: number, str: f"{name} {number}", bool: True, Event: Event["EYES_LOST"]}
        if kind == Array:
            return _SPECIAL_ARRAYS.get(name, number + np.array([0.1, 0.2, 0.3]))
        if kind in simple:
            return simple[kind]
        if get_origin(kind) is Mapping:
            return {example(parts[0], name): example(parts[1])}
        if get_origin(kind) is tuple:
            return example(parts[0], name), example(parts[0], name)
        if parts:  # It is a union.
            return example(parts[-1], name)
        return kind(**{field: example(hint, field) for field, hint in get_type_hints(kind).items()})

    readings, orders = ([example(kind) for kind in get_args(union)] for union in (Reading, Order))
    return RecordedCycle(0.5, 1.5, readings, orders, [7, 8], example(get_type_hints(RecordedCycle)["command"]))


def values_of(part):
    if isinstance(part, np.ndarray):
        return f"{part.dtype} {part.tolist()}"
    if isinstance(part, Event):
        return part.code
    if is_dataclass(part) or hasattr(part, "_fields"):
        return {field: values_of(getattr(part, field)) for field in get_type_hints(type(part))}
    return [values_of(entry) for entry in part] if isinstance(part, list | tuple) else part
