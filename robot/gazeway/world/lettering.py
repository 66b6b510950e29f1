"""How a sign looks: a white capital on a red square."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

SIDE = 0.28  # metres, which A3 paper holds
RED = (200, 20, 25)
_PRINTED_PIXELS = 900  # along a sign's side
_INCH = 0.0254  # metres


@cache
def sign_picture(letter: str, pixels: int) -> Image.Image:
    picture, font = Image.new("RGB", (pixels, pixels), RED), ImageFont.load_default(0.72 * pixels)
    draw, stroke = ImageDraw.Draw(picture), round(0.028 * pixels)
    left, top, right, bottom = draw.textbbox((0, 0), letter, font)
    draw.text(((pixels - left - right) / 2, (pixels - top - bottom) / 2), letter, "white", font, stroke_width=stroke)
    return picture


def save_signs(letters: Sequence[str], path: Path) -> None:
    first, *rest = (sign_picture(letter, _PRINTED_PIXELS) for letter in letters)
    path.parent.mkdir(parents=True, exist_ok=True)
    first.save(path, "PDF", save_all=True, append_images=rest, resolution=_PRINTED_PIXELS / SIDE * _INCH)
