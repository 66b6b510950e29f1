"""Pictures of a floor plan with routes and chairs on it."""

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.world.grid import Grid

TEAL = "#0b6e69"
PALE_TEAL = "#8cc5c0"
RED = "#b3261e"
AMBER = "#e8894a"
INK = "#22303a"
_CELL_COLOURS = (255, 255, 255, 226, 226, 222, 52, 64, 74, 176, 200, 236)  # free, unknown, occupied, keep-out
_LONG_SIDE = 1400
_OVERSAMPLING = 2
_CAPTION_HEIGHT = 40


class Plot:
    def __init__(self, grid: Grid) -> None:
        left, bottom, right, top = grid.bounds
        self._corner = (left, top)
        self._scale = _LONG_SIDE * _OVERSAMPLING / max(right - left, top - bottom)
        picture = Image.fromarray(grid.cells[::-1])
        picture.putpalette(_CELL_COLOURS)
        size = (math.ceil((right - left) * self._scale), math.ceil((top - bottom) * self._scale))
        self._image = picture.convert("RGB").resize(size, Image.Resampling.BOX)
        self._draw = ImageDraw.Draw(self._image)

    def line(self, points: Array, colour: str = TEAL, width: int = 2) -> None:
        self._draw.line(self._pixels(points), colour, width * _OVERSAMPLING, joint="curve")

    def dots(self, points: Array, colour: str, radius: float = 2) -> None:
        for centre in self._pixels(points):
            self._draw.circle(centre, radius * _OVERSAMPLING, colour)

    def chair(self, corners: Array, pose: Pose, colour: str, width: int = 1) -> None:
        self.line(pose.transform(np.vstack([corners, corners[:1]])), colour, width)
        if width > 1:
            self.line(pose.transform(np.array([[0, 0], [corners[:, 0].max(), 0]])), colour, width)

    def save(self, path: Path, caption: str) -> None:
        plan = self._image.reduce(_OVERSAMPLING)
        font = ImageFont.load_default(18)
        page = Image.new(
            "RGB", (max(plan.width, int(font.getlength(caption)) + 24), plan.height + _CAPTION_HEIGHT), "white"
        )
        page.paste(plan, (0, _CAPTION_HEIGHT))
        ImageDraw.Draw(page).text((12, 10), caption, INK, font)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            page.save(path, "PNG")
        except OSError as error:
            raise GazewayError(f"cannot write {path}: {error.strerror}") from error

    def _pixels(self, points: Array) -> list[tuple[float, float]]:
        return [(x, y) for x, y in ((points[:, :2] - self._corner) * (self._scale, -self._scale)).tolist()]


def plot_route(grid: Grid, corners: Array, poses: Array) -> Plot:
    plot = Plot(grid)
    for pose in poses[::12]:
        plot.chair(corners, Pose.of(pose), PALE_TEAL)
    plot.line(poses)
    plot.chair(corners, Pose.of(poses[0]), INK, width=3)
    plot.chair(corners, Pose.of(poses[-1]), TEAL, width=3)
    return plot
