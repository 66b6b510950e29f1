"""ROS's image messages, as arrays."""

import io
from typing import Any

import numpy as np
from PIL import Image

from gazeway.errors import GazewayError
from gazeway.geometry import Array

IMAGE = "sensor_msgs/msg/Image"
COMPRESSED = "sensor_msgs/msg/CompressedImage"
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
_MOST_PIXELS = 4096 * 4096
_COLOURS = {"rgb8": (3, [0, 1, 2]), "bgr8": (3, [2, 1, 0]), "rgba8": (4, [0, 1, 2]), "bgra8": (4, [2, 1, 0])}
_DEPTHS = {"16uc1": ("u2", 0.001), "mono16": ("u2", 0.001), "32fc1": ("f4", 1.0)}  # and the metres in one unit


def role_of(kind: str, message: Any) -> str | None:
    """Whether a message is a colour or a depth picture that can be read."""
    if kind == COMPRESSED:
        return None if "depth" in message.format.lower() or "16" in message.format else "colour"
    encoding = message.encoding.lower()
    return "colour" if encoding in _COLOURS else "depth" if encoding in _DEPTHS else None


def colour_of(kind: str, message: Any) -> Array:
    if kind == COMPRESSED:
        with Image.open(io.BytesIO(message.data.tobytes()), formats=("JPEG", "PNG")) as image:
            _require_size(*image.size)
            return np.asarray(image.convert("RGB"))
    channels, order = _COLOURS[message.encoding.lower()]
    return _rows(message, channels).reshape(message.height, message.width, channels)[..., order]


def depth_of(message: Any, shape: tuple[int, ...]) -> Array:
    """In metres, stretched to the colour picture's size."""
    number, unit = _DEPTHS[message.encoding.lower()]
    kind = np.dtype((">" if message.is_bigendian else "<") + number)
    depth = np.ascontiguousarray(_rows(message, kind.itemsize)).view(kind) * np.float32(unit)
    rows, columns = (np.arange(wanted) * size // wanted for wanted, size in zip(shape, depth.shape, strict=False))
    return depth if depth.shape == shape[:2] else depth[rows[:, None], columns]


def _rows(message: Any, bytes_per_pixel: int) -> Array:
    _require_size(message.width, message.height)
    return message.data.reshape(message.height, message.step)[:, : message.width * bytes_per_pixel]


def _require_size(width: int, height: int) -> None:
    if width * height > _MOST_PIXELS:
        raise GazewayError(f"a picture of {width} x {height} pixels is too large; the limit is 4096 x 4096")
