"""Pixels from a picture file of any depth or palette."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from gazeway.errors import GazewayError
from gazeway.files.text import require_file
from gazeway.geometry import Array
from gazeway.world.floor_plan import MAX_CELLS

MAX_PICTURE_BYTES = 250_000_000
_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "TIFF", "GIF", "WEBP")


def read_pixels(path: Path) -> Array:
    """uint8 [row, column, channel], lowest row first: one grey channel, or red, green, blue and alpha."""
    require_file(path, MAX_PICTURE_BYTES)
    too_large = f"{path} is too large: the limit is {MAX_CELLS // 1_000_000} million pixels"
    try:
        with (
            warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning),
            Image.open(path, formats=_FORMATS) as image,
        ):
            if image.width * image.height > MAX_CELLS:
                raise GazewayError(too_large)
            return _eight_bits(ImageOps.exif_transpose(image))[::-1]
    except Image.DecompressionBombError:
        raise GazewayError(too_large) from None
    except UnidentifiedImageError:
        raise GazewayError(f"{path} is not a PNG, PGM, BMP, JPEG, TIFF or GIF picture") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise GazewayError(f"{path} is damaged or cut short ({error})") from error


def _eight_bits(image: Image.Image) -> Array:
    if image.mode.startswith("I"):
        return (np.asarray(image).clip(0, 0xFFFF) >> 8).astype(np.uint8)[..., None]
    if image.mode in ("1", "L") and not image.has_transparency_data:
        return np.asarray(image.convert("L"))[..., None]
    return np.asarray(image.convert("RGBA"))


def grey_levels(pixels: Array) -> Array:
    if pixels.shape[2] == 1:
        return pixels[..., 0]
    return (pixels[..., :3].sum(axis=2, dtype=np.uint16) // 3).astype(np.uint8)


def transparent(pixels: Array) -> Array:
    return pixels[..., 3] < 128 if pixels.shape[2] == 4 else np.zeros(pixels.shape[:2], bool)
