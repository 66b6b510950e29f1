"""Makes maps/office-floor.survey.csv: a simulated Wi-Fi survey, with six access points as Laaksonen (2007) had.

A signal falls with the logarithm of distance, and by a fixed loss for each wall in its way.
"""

from pathlib import Path

import numpy as np

from gazeway.world.grid import FREE, OCCUPIED
from gazeway.world.loading import load_map

_ACCESS_POINTS = ((-3.0, 8.0), (6.0, -3.0), (18.0, -3.0), (6.0, 15.5), (18.0, 15.5), (20.0, 6.0))
_AT_ONE_METRE, _PER_DECADE, _PER_WALL, _FADING = -38.0, 25.0, 3.0, 3.0
_SPACING = 1.0


def main() -> None:
    grid, random = load_map("office-floor").grid, np.random.default_rng(0)
    lines = ["x,y," + ",".join(f"02:00:00:00:00:{number + 1:02x}" for number in range(len(_ACCESS_POINTS)))]
    left, bottom, right, top = np.floor(grid.bounds)
    for spot in np.mgrid[left + 0.5 : right : _SPACING, bottom + 0.6 : top : _SPACING].reshape(2, -1).T:
        if grid.at(*spot) == FREE:
            levels = []
            for source in _ACCESS_POINTS:
                in_wall = [grid.at(*point) == OCCUPIED for point in np.linspace(spot, source, 1000)]
                walls, distance = np.count_nonzero(np.diff(in_wall)) / 2, max(np.hypot(*(spot - source)), 1.0)
                levels.append(
                    _AT_ONE_METRE - _PER_DECADE * np.log10(distance) - _PER_WALL * walls + random.normal(0, _FADING)
                )
            lines.append(
                f"{spot[0]:.1f},{spot[1]:.1f}," + ",".join(f"{level:.0f}" if level > -92 else "" for level in levels)
            )
    (Path(__file__).parents[2] / "maps" / "office-floor.survey.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
