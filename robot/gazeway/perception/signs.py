"""Finds red lettered signs in a colour picture, and measures them by its depths (Agrenius, 2012, section 4.2)."""

import math
import string
from functools import cache

import numpy as np
from scipy import ndimage

from gazeway.geometry import Array, Pose
from gazeway.perception.readings import CameraFrame, SignDetection
from gazeway.world.lettering import SIDE, sign_picture

_COARSE_PIXELS = 160  # across the picture, in the first search for red; more is slower
_WINDOW_MARGIN = 2  # coarse pixels round a red patch, so that its window holds the whole sign
_MOST_PATCHES = 8  # bounds the work for one picture
_RED_RATIO = 1.5  # of red to green and to blue; a ratio holds in any brightness
_RED_MARGIN = 20  # of 255 more, so that noise in the dark is not red
_LEAST_PIXELS = 14  # across a sign: about one for each pixel of a glyph
_LEAST_SIZE = 0.75  # of a sign's true height, which allows for errors in depth and at the edges
_MOST_SIZE = 1.3  # likewise
_FULL_COLUMN = 0.6  # of the tallest; shorter columns are the ragged edges of the sheet
_GLYPH = 16  # pixels each way, at which letters are compared
_GLYPH_SPAN = (0.14, 0.86)  # of the sheet's side: the letter without its border
_GLYPH_BLUR = 1.0  # pixels, against aliasing as the glyph is halved
_TEMPLATE_PIXELS = 96  # each way: finer than a glyph is sampled
_LEAST_CORRELATION = 0.7  # with the best template; less reads more far signs, and more wrong ones
_LEAST_LEAD = 0.03  # in correlation over the next best letter; likewise


def find_signs(picture: CameraFrame) -> list[SignDetection]:
    step = max(1, picture.colour.shape[1] // _COARSE_PIXELS)
    labels, _ = ndimage.label(_is_red(picture.colour[::step, ::step]), np.ones((3, 3)))
    patches = sorted(ndimage.find_objects(labels), key=lambda box: -labels[box].size)[:_MOST_PATCHES]
    windows = [
        [slice(max(side.start - _WINDOW_MARGIN, 0) * step, (side.stop + _WINDOW_MARGIN) * step) for side in box]
        for box in patches
    ]
    detections = filter(None, (_read_sign(picture, *window) for window in windows))
    return list({(detection.letter, round(detection.bearing, 4)): detection for detection in detections}.values())


def detection_at(t: float, camera: Pose, letter: str, depth: float, bearing: float) -> SignDetection:
    """A depth camera measures along its axis, so a sign off to the side is farther away than it says."""
    return SignDetection(t, camera, letter, depth / math.cos(bearing), bearing)


def _is_red(colour: Array) -> Array:
    return colour[..., 0] > np.float32(_RED_RATIO) * np.maximum(colour[..., 1], colour[..., 2]) + _RED_MARGIN


def _read_sign(picture: CameraFrame, rows: slice, columns: slice) -> SignDetection | None:
    colour, depth = picture.colour[rows, columns], picture.depth[rows, columns]
    labels, _ = ndimage.label(_is_red(colour))
    sheet = ndimage.binary_fill_holes(labels == np.bincount(labels[labels > 0]).argmax())
    down, across = np.nonzero(sheet)
    is_cut = sheet[0].any() or sheet[-1].any() or sheet[:, 0].any() or sheet[:, -1].any()
    measured = depth[sheet & (depth > 0) & np.isfinite(depth)]
    if is_cut or min(np.ptp(down), np.ptp(across)) < _LEAST_PIXELS or len(measured) < len(down) / 2:
        return None
    distance, heights = float(np.median(measured)), sheet.sum(axis=0)
    if not _LEAST_SIZE < np.median(heights[heights > 0]) * distance / picture.focal_length / SIDE < _MOST_SIZE:
        return None
    correlations = _templates() @ _glyph(colour, sheet)
    second, best = np.sort(correlations)[-2:]
    if best < _LEAST_CORRELATION or best - second < _LEAST_LEAD:
        return None
    # Seen aslant, the nearer half looks larger: weighing by the cube of the depth finds the true middle.
    weights = heights * (heights > _FULL_COLUMN * heights.max()) / np.maximum(heights, 1.0) ** 3
    middle = columns.start + weights @ np.arange(len(heights)) / weights.sum()
    bearing = math.atan2(picture.centre - middle, picture.focal_length)
    return detection_at(picture.t, picture.mounting, string.ascii_uppercase[correlations.argmax()], distance, bearing)


def _glyph(colour: Array, sheet: Array) -> Array:
    """The sheet's face, rectified column by column, as a unit vector."""
    heights = sheet.sum(axis=0)
    filled, shares = np.flatnonzero(heights > _FULL_COLUMN * heights.max()), np.linspace(*_GLYPH_SPAN, 2 * _GLYPH)
    across = filled[0] - 0.5 + shares * (filled[-1] - filled[0] + 1)
    tops, heights = (np.interp(across, filled, values[filled]) for values in (sheet.argmax(axis=0), heights))
    down = tops - 0.5 + shares[:, None] * heights
    paleness = ndimage.map_coordinates(
        colour[..., 1].astype(float), [down, np.broadcast_to(across, down.shape)], order=1
    )
    glyph = ndimage.gaussian_filter(paleness, _GLYPH_BLUR)[::2, ::2].ravel()
    return (glyph - glyph.mean()) / (np.linalg.norm(glyph - glyph.mean()) + 1e-9)


@cache
def _templates() -> Array:
    sheet = np.ones((_TEMPLATE_PIXELS, _TEMPLATE_PIXELS), bool)
    pictures = (np.asarray(sign_picture(letter, _TEMPLATE_PIXELS)) for letter in string.ascii_uppercase)
    return np.array([_glyph(picture, sheet) for picture in pictures])
