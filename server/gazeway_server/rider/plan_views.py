"""Square views of the plan, and the ninths by which a switch, a key or a BCI narrows them."""

from collections.abc import Callable

import numpy as np

from gazeway.world.grid import FREE, Grid
from gazeway_server.rider.screen import Bounds, Choice


def span_of(view: Bounds) -> float:
    return max(view[2] - view[0], view[3] - view[1])


def middle_of(view: Bounds) -> tuple[float, float]:
    return (view[0] + view[2]) / 2, (view[1] + view[3]) / 2


def around(x: float, y: float, span: float) -> Bounds:
    return x - span / 2, y - span / 2, x + span / 2, y + span / 2


def squared(view: Bounds) -> Bounds:
    return around(*middle_of(view), span_of(view))


def ninths(grid: Grid, view: Bounds, on_pick: Callable[[Bounds], None]) -> list[Choice]:
    """Those that hold floor, numbered in reading order."""
    third = span_of(view) / 3

    def choice(number: int, region: Bounds) -> Choice:
        ninth = Choice(id=f"region:{number}", label=str(number), kind="region", region=region)
        return ninth.with_action(lambda _: on_pick(region))

    def has_floor(region: Bounds) -> bool:
        (bottom, left), (top, right) = (np.maximum(grid.index(*corner), 0) for corner in (region[:2], region[2:]))
        stride = max(1, (top - bottom) // 30)
        return bool((grid.cells[bottom : top + 1 : stride, left : right + 1 : stride] == FREE).any())

    middles = [(view[0] + (index % 3 + 0.5) * third, view[3] - (index // 3 + 0.5) * third) for index in range(9)]
    regions = [around(x, y, third) for x, y in middles]
    return [choice(number, region) for number, region in enumerate(regions, 1) if has_floor(region)]
