"""A page of a PDF file, as pixels."""

from contextlib import closing
from pathlib import Path

import numpy as np

from gazeway.errors import GazewayError
from gazeway.files.text import require_file
from gazeway.geometry import Array
from gazeway.world.readers.picture import MAX_PICTURE_BYTES

_LONG_SIDE = 4000


def read_page(path: Path, number: int) -> tuple[Array, float]:
    """The page's pixels, as `read_pixels` gives them, and the number of pixels in a PDF point."""
    import pypdfium2

    require_file(path, MAX_PICTURE_BYTES)
    with path.open("rb") as file:
        if b"%PDF-" not in file.read(1024):
            raise GazewayError(f"{path} is not a PDF file")
    try:
        with closing(pypdfium2.PdfDocument(path)) as document:
            if number > len(document):
                raise GazewayError(f"{path} has no page {number}: its last is {len(document)}")
            page = document[number - 1]
            scale = _LONG_SIDE / max(page.get_size())
            return np.array(page.render(scale).to_pil().convert("RGBA"))[::-1], scale
    except pypdfium2.PdfiumError as error:
        cause = "is locked with a password" if "password" in str(error).lower() else "is damaged or cut short"
        raise GazewayError(f"{path} {cause}") from error
