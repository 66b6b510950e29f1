"""A bag's topics besides the laser and the wheels: a camera's, and a gyro's."""

import math
from typing import Any

from gazeway.errors import GazewayError
from gazeway.logs.images import colour_of, depth_of
from gazeway.perception.readings import CameraFrame, GyroAngle
from gazeway.profile.sensors import Camera

_SAME_MOMENT = 0.05  # seconds between a colour and a depth picture that belong together
_LONGEST_GAP = 0.5  # seconds over which one turn rate is integrated at most


class CameraFeed:
    """Pairs each colour picture with the depth picture of its moment."""

    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self._waiting: dict[str, tuple[float, Any]] = {}
        self._camera_info: Any = None

    def add(self, role: str, t: float, message: Any) -> CameraFrame | None:
        if role == "lens":
            self._camera_info = message
            return None
        self._waiting[role] = t, message
        if len(self._waiting) < 2 or abs(self._waiting["colour"][0] - self._waiting["depth"][0]) > _SAME_MOMENT:
            return None
        (t, colour), (_, depth) = self._waiting.pop("colour"), self._waiting.pop("depth")
        try:
            pixels = colour_of(colour.__msgtype__, colour)
            depths = depth_of(depth, pixels.shape)
        except (OSError, ValueError, KeyError, IndexError) as error:
            raise GazewayError(f"the picture at {t:.3f} s is damaged ({error})") from error
        return CameraFrame(t, self._camera.mounting, pixels, depths, *self._intrinsics(pixels.shape[1]))

    def _intrinsics(self, width: int) -> tuple[float, float]:
        """The focal length and the middle column: as calibrated, or else from the profile's field of view."""
        matrix = getattr(self._camera_info, "k", getattr(self._camera_info, "K", [0.0]))
        if matrix[0] > 0 and self._camera_info.width:
            return matrix[0] * width / self._camera_info.width, matrix[2] * width / self._camera_info.width
        return self._camera.focal_length * width / self._camera.width, (width - 1) / 2


class GyroFeed:
    """Integrates an IMU's yaw rate. Its z axis must point up."""

    def __init__(self) -> None:
        self.turning: GyroAngle | None = None

    def add(self, t: float, message: Any) -> None:
        last, rate = self.turning or GyroAngle(t, 0.0), message.angular_velocity.z
        if math.isfinite(rate):
            self.turning = GyroAngle(t, last.angle + rate * min(max(t - last.t, 0.0), _LONGEST_GAP))
