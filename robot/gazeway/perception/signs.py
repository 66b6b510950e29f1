"""Finds red lettered signs in a colour picture, and measures them by its depths (Agrenius, 2012, section 4.2)."""

import math
import string
from functools import cache

import numpy as np
from scipy import ndimage

from gazeway.geometry import Array, Pose
from gazeway.perception.readings import CameraFrame, SignDetection
from gazeway.world.lettering import SIDE, sign_picture

_GLANCE_PIXELS = 160  # across the picture, in the first look for red
_MOST_PATCHES = 8
_LEAST_PIXELS = 14
_GLYPH = 16
_LEAST_LIKENESS, _LEAST_LEAD = 0.7, 0.03


def find_signs(picture: CameraFrame) -> list[SignDetection]:
    step = max(1, picture.colour.shape[1] // _GLANCE_PIXELS)
    labels, _ = ndimage.label(_is_red(picture.colour[::step, ::step]), np.ones((3, 3)))
    patches = sorted(ndimage.find_objects(labels), key=lambda box: -labels[box].size)[:_MOST_PATCHES]
    windows = [[slice(max(side.start - 2, 0) * step, (side.stop + 2) * step) for side in box] for box in patches]
    detections = filter(None, (_read_sign(picture, *window) for window in windows))
    return list({(detection.letter, round(detection.bearing, 4)): detection for detection in detections}.values())


def detection_at(t: float, camera: Pose, letter: str, depth: float, bearing: float) -> SignDetection:
    """A depth camera measures along its axis, so a sign off to the side is farther away than it says."""
    return SignDetection(t, camera, letter, depth / math.cos(bearing), bearing)


def _is_red(colour: Array) -> Array:
    red = colour[..., 0].astype(np.int16)
    return 2 * red > 3 * np.maximum(colour[..., 1], colour[..., 2]).astype(np.int16) + 40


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
    if not 0.75 < np.median(heights[heights > 0]) * distance / picture.focal_length / SIDE < 1.3:
        return None
    likeness = _templates() @ _glyph(colour, sheet)
    second, best = np.sort(likeness)[-2:]
    if best < _LEAST_LIKENESS or best - second < _LEAST_LEAD:
        return None
    # Seen aslant, the nearer half looks larger: weighing by the cube of the depth finds the true middle.
    weights = heights * (heights > 0.6 * heights.max()) / np.maximum(heights, 1.0) ** 3
    middle = columns.start + weights @ np.arange(len(heights)) / weights.sum()
    bearing = math.atan2(picture.centre - middle, picture.focal_length)
    return detection_at(picture.t, picture.mounting, string.ascii_uppercase[likeness.argmax()], distance, bearing)


def _glyph(colour: Array, sheet: Array) -> Array:
    """The sheet's face, pulled square column by column, as a unit vector."""
    heights = sheet.sum(axis=0)
    filled, shares = np.flatnonzero(heights > 0.6 * heights.max()), np.linspace(0.14, 0.86, 2 * _GLYPH)
    across = filled[0] - 0.5 + shares * (filled[-1] - filled[0] + 1)
    tops, heights = (np.interp(across, filled, values[filled]) for values in (sheet.argmax(axis=0), heights))
    down = tops - 0.5 + shares[:, None] * heights
    paleness = ndimage.map_coordinates(
        colour[..., 1].astype(float), [down, np.broadcast_to(across, down.shape)], order=1
    )
    glyph = ndimage.gaussian_filter(paleness, 1.0)[::2, ::2].ravel()
    return (glyph - glyph.mean()) / (np.linalg.norm(glyph - glyph.mean()) + 1e-9)


@cache
def _templates() -> Array:
    sheet = np.ones((96, 96), bool)
    return np.array([_glyph(np.asarray(sign_picture(letter, 96)), sheet) for letter in string.ascii_uppercase])
