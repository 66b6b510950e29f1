"""What today's code has lost, compared with a release. Each loss is one line of text."""

import math

from promises.surface import LOWER_BOUNDS, UPPER_BOUNDS


def assert_nothing(losses):
    lines = list(losses)
    assert not lines, "\n".join(lines)


def lost_values(then, now, where=""):
    """An object may have gained keys. All else must be equal."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from lost_values(value, now[key], f"{where}.{key}") if key in now else [f"{where}.{key} is gone"]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from lost_values(*pair, f"{where}[{index}]")
    elif then != now:
        yield f"{where} was {then!r:.200} and is {now!r:.200}"


def refused_inputs(then, now):
    """All that a program could send must still be taken, and nothing more may be asked of it."""
    yield from _gone(then, now)
    for where, old, new in _kept_fields(then, now):
        if lost := [kind for kind in old["types"] if kind not in new["types"]]:
            yield f"{where} no longer takes {lost}"
        if "values" in new and "values" not in old:
            yield f"{where} now takes only {new['values']}"
        for bounds, sign in ((LOWER_BOUNDS, -1), (UPPER_BOUNDS, 1)):
            for bound in bounds:
                if bound in new and sign * new[bound] < sign * old.get(bound, sign * math.inf):
                    yield f"{where} has a tighter {bound}: {new[bound]}"
    for table in then.keys() & now.keys():
        for field, facts in now[table].items():
            if facts.get("required") and not then[table].get(field, {}).get("required"):
                yield f"{table}: {field} has become required"


def missing_outputs(then, now):
    """All that a program could read must still be given, in a type that it knows."""
    yield from _gone(then, now)
    for where, old, new in _kept_fields(then, now):
        if gained := [kind for kind in new["types"] if kind not in old["types"]]:
            yield f"{where} may now be {gained}"
        if old.get("required") and not new.get("required"):
            yield f"{where} may now be left out"


def _gone(then, now):
    for table, fields in then.items():
        if table in now:
            yield from (f"{table}: {field} is gone" for field in fields if field not in now[table])
        else:
            yield f"{table} is gone"
    for where, old, new in _kept_fields(then, now):
        if "values" in new and (lost := [value for value in old.get("values", ()) if value not in new["values"]]):
            yield f"{where} has lost the values {lost}"


def _kept_fields(then, now):
    for table, fields in then.items():
        for field, old in fields.items():
            if field in now.get(table, ()):
                yield f"{table}: {field}", old, now[table][field]
