"""ROS's tf tree of coordinate frames, as far as a laser's mounting needs it."""

import math
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from gazeway.geometry import Array, Pose


def frame_name(name: str) -> str:
    return name.lstrip("/")


def planar(position: Any, quaternion: Any) -> Pose:
    x, y, z, w = quaternion.x, quaternion.y, quaternion.z, quaternion.w
    return Pose(position.x, position.y, math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z))


class TfTree:
    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Any]] = {}

    def add(self, stamped: Any) -> None:
        self._parents[frame_name(stamped.child_frame_id)] = frame_name(stamped.header.frame_id), stamped.transform

    def ancestors(self, frame: str) -> list[str]:
        """The frame itself, its parent, and so on."""
        chain = [frame]
        while chain[-1] in self._parents and self._parents[chain[-1]][0] not in chain:
            chain.append(self._parents[chain[-1]][0])
        return chain

    def mounting(self, base: str, laser: str) -> tuple[Pose, bool] | None:
        """The laser's pose on the base, and whether it is upside down; None while no chain of frames joins them."""
        shared = next((frame for frame in self.ancestors(laser) if frame in self.ancestors(base)), None)
        if shared is None:
            return None
        matrix = np.linalg.solve(self._transform_to(shared, base), self._transform_to(shared, laser))
        return Pose(float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, 0], matrix[0, 0])), matrix[2, 2] < 0

    def _transform_to(self, ancestor: str, frame: str) -> Array:
        matrix = np.eye(4)
        while frame != ancestor:
            frame, transform = self._parents[frame]
            shift, turn, to_parent = transform.translation, transform.rotation, np.eye(4)
            quaternion = [turn.x, turn.y, turn.z, turn.w]  # all zero when its publisher never set it
            to_parent[:3, :3] = Rotation.from_quat(quaternion if any(quaternion) else [0, 0, 0, 1]).as_matrix()
            to_parent[:3, 3] = shift.x, shift.y, shift.z
            matrix = to_parent @ matrix
        return matrix
