"""A floor plan from an estate agent or a scanner: dark walls on light paper, at a scale that the user gives."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from gazeway.errors import GazewayError
from gazeway.geometry import Array, Pose
from gazeway.world.enclosure import indoors
from gazeway.world.floor_plan import COARSEST_CELL, FloorPlan
from gazeway.world.grid import FREE, KEEP_OUT, OCCUPIED, UNKNOWN
from gazeway.world.readers.options import ImportOptions, NoScaleError
from gazeway.world.readers.pdf import read_page
from gazeway.world.readers.picture import grey_levels, read_pixels, transparent
from gazeway.world.readers.ros import UNKNOWN_GREY

_CELL = 0.0201  # metres; finer pixels are joined, up to this size
_INK = 0.62  # of the paper's lightness
_PALE_INK = 0.86  # of the lightness of the floor beside a pale wall
_THINNEST_WALL = 0.045  # metres
_THICKEST_WALL = 0.6  # metres
_SHORTEST_WALL = 1.0  # metres
_SMALLEST_SIDE = 1.0  # metres, of the whole picture
_LARGEST_LETTER = 0.5  # metres


def pixels_of(path: Path, page: int) -> tuple[Array, float]:
    """The pixels, and how many of them make one unit of a marked length: a point in a PDF, or else a pixel."""
    return read_page(path, page) if path.suffix.lower() == ".pdf" else (read_pixels(path), 1.0)


def read_floor_picture(path: Path, options: ImportOptions) -> FloorPlan:
    pixels, in_a_unit = pixels_of(path, options.page)
    if options.scale is None:
        raise NoScaleError(f"{path} states no scale: mark one known length on it (`gazeway map import --length`)")
    resolution = options.scale / in_a_unit
    height, width = (side * resolution for side in pixels.shape[:2])
    if resolution > COARSEST_CELL or max(width, height) < _SMALLEST_SIDE:
        raise NoScaleError(f"at that scale {path} would be {width:.3g} x {height:.3g} m; give the length in metres")
    (cells, grey), joined, warnings = _cells_of(pixels), max(1, int(_CELL / resolution)), []
    cells, resolution = _downsampled(cells, joined), resolution * joined
    if (pale := _pale_walls(grey[::joined, ::joined], cells == FREE, resolution)).any():
        cells[pale] = OCCUPIED
        warnings.append("pale bars were taken for walls; erase those that are none")
    if not (cells == OCCUPIED).any():
        raise GazewayError(f"{path} shows no walls: they must be dark, on a light ground")
    rim = np.r_[cells[0], cells[-1], cells[:, 0], cells[:, -1]]
    if (rim == UNKNOWN).mean() < 0.5:  # else the picture says for itself what is outside
        walls = _without_letters_and_frame(cells != FREE, resolution)
        cells[~indoors(walls, resolution) & ~walls] = UNKNOWN
    return FloorPlan(path.stem, cells, resolution, Pose(), warnings=tuple(warnings))


def _pale_walls(grey: Array, is_free: Array, resolution: float) -> Array:
    """Long bars that are darker than the floor on both sides, and too thick to be a wall's blurred edge."""
    thinnest, thickest = max(3, round(_THINNEST_WALL / resolution)), round(_THICKEST_WALL / resolution) | 1
    is_pale = is_free & (grey < ndimage.grey_closing(grey, thickest) * np.float16(_PALE_INK))
    if not (cores := ndimage.minimum_filter(is_pale, thinnest | 1)).any():
        return cores
    labels, _ = ndimage.label(ndimage.maximum_filter(cores, (thinnest | 1) + 2) & is_pale)
    return np.r_[False, _sides(labels).max(axis=1) * resolution > _SHORTEST_WALL][labels]


def _sides(labels: Array) -> Array:
    return np.array([labels[box].shape for box in ndimage.find_objects(labels)])


def _without_letters_and_frame(marks: Array, resolution: float) -> Array:
    """Neither a caption beside the house nor a line round the page may fence in any floor."""
    labels, _ = ndimage.label(marks, np.ones((3, 3)))
    sides, ink = _sides(labels), np.bincount(labels[marks])[1:]
    is_wall, shares = sides.max(axis=1) * resolution > _LARGEST_LETTER, (sides / marks.shape).min(axis=1)
    widest, heaviest = shares.argmax(), ink.argmax()
    if widest != heaviest and shares[widest] > 0.85 and shares[heaviest] > 0.3:
        is_wall[widest] = ink[widest] * resolution / (2 * sides[widest].sum()) > 0.08
    return np.r_[False, is_wall][labels]


def _cells_of(pixels: Array) -> tuple[Array, Array]:
    """Thresholds the pixels into cells, and also returns their grey levels."""
    grey, is_clear = grey_levels(pixels), transparent(pixels)
    is_drawn_on_nothing = is_clear.any() and np.count_nonzero((grey > 160) & ~is_clear) < 0.3 * np.count_nonzero(
        ~is_clear
    )
    grey = np.where(is_clear, np.uint8(255), grey)
    sample = grey[:: len(grey) // 700 + 1, :: grey.shape[1] // 700 + 1]
    paper = float(np.percentile(sample, 99.5))
    backdrop, is_photograph = (
        _backdrop(grey, sample, paper),
        np.bincount(sample.ravel(), minlength=256)[64:].max() < 0.1 * sample.size,
    )
    light = _light_on(sample, grey.shape, paper) if is_photograph and backdrop is None else paper
    cells = np.where(grey < np.float16(_INK) * light, np.uint8(OCCUPIED), np.uint8(FREE))
    if backdrop is not None:
        is_colourless = np.ptp(pixels[..., :3], axis=2) < 16 if pixels.shape[2] > 2 else True
        cells[(grey > backdrop / 2) & (grey < (backdrop + paper) / 2) & is_colourless] = UNKNOWN
    if pixels.shape[2] == 4:
        cells[(pixels[..., 2].astype(np.int16) - pixels[..., :2].max(axis=2) > 120) & ~is_clear] = KEEP_OUT
    if not is_drawn_on_nothing:
        cells[is_clear] = UNKNOWN
    return cells, grey


def _light_on(sample: Array, shape: tuple[int, ...], paper: float) -> Array:
    """How light the bare paper is at each pixel, where a lamp or a shadow makes that vary."""
    light = np.maximum(ndimage.grey_closing(sample, max(sample.shape) // 10 | 1), np.uint8(0.3 * paper))
    return light[np.ix_(*(np.arange(full) * part // full for full, part in zip(shape, light.shape, strict=True)))]


def _backdrop(grey: Array, sample: Array, paper: float) -> float | None:
    """The even grey with which a robot's map shows what is unknown."""
    rim = np.r_[grey[0], grey[-1], grey[:, 0], grey[:, -1]].astype(int)
    level = float(np.median(rim))
    if 90 < level < paper - 30 and paper > 245 and (np.abs(rim - level) < 4).mean() > 0.6:
        return level
    is_even = ndimage.minimum_filter(sample == UNKNOWN_GREY, 3).mean() > 0.005
    return UNKNOWN_GREY if is_even and np.isin(sample, (0, UNKNOWN_GREY, 254, 255)).mean() > 0.99 else None


def _downsampled(cells: Array, side: int) -> Array:
    """Downsamples the cells. A block with any wall in it is a wall, so that no thin line is lost."""
    cells = np.pad(cells, [(0, -length % side) for length in cells.shape], mode="edge")
    blocks = cells.reshape(len(cells) // side, side, -1, side)
    return np.where((blocks == OCCUPIED).any(axis=(1, 3)), np.uint8(OCCUPIED), blocks.max(axis=(1, 3)))
