"""Removes the echoes of the chair and its rider, which would hold scan matching back and leave a trail on the map."""

import numpy as np
import shapely
from scipy import ndimage

from gazeway.geometry import Array, Outline, wrap
from gazeway.perception.view import RANGE, View, end_points

_REACH = 3.0  # metres from the axle each way; more than a profile's outline can be
_CELL = 0.02  # metres
_SIDE = round(2 * _REACH / _CELL)
_MARGIN = 0.03  # metres round the body; three deviations of a usual laser's noise
_LEARNT_REACH = 1.2  # metres from the axle; a footrest with feet on it ends within this
_VIEW_EVERY = 0.2  # radians of turning; a wall stays put beside a chair that drives along it, but not in a turn
_FEWEST_VIEWS = 7  # about a quarter turn
_MOST_VIEWS = 60  # about two turns; bounds the time
_BODY_SHARE = 0.8  # of those views, in which a spot must echo to be part of the chair


class SelfFilter:
    """The body is what lies within the outline, if that is known, and what has turned along with the chair."""

    def __init__(self, outline: Outline | None) -> None:
        self._in_outline = np.zeros((_SIDE, _SIDE), bool)
        if outline:
            centres = (np.arange(_SIDE) + 0.5) * _CELL - _REACH
            body = shapely.Polygon(outline).buffer(_MARGIN)
            self._in_outline = shapely.intersects_xy(body, centres[:, None], centres[None, :])
        self._is_body, self._echo_counts = self._in_outline, np.zeros((_SIDE, _SIDE), np.uint8)
        self._views, self._heading = 0, 0.0

    def filtered(self, view: View) -> View:
        if self._views < _MOST_VIEWS and (
            not self._views or abs(wrap(view.odometry.theta - self._heading)) > _VIEW_EVERY
        ):
            self._learn(view)
        is_kept = np.isinf(view.beams[:, RANGE])
        is_kept[~is_kept] = ~self.is_body(end_points(view.echoes))
        return view if is_kept.all() else View(view.t, view.odometry, view.beams[is_kept], view.sensor)

    def is_body(self, points: Array) -> Array:
        return self._is_body[_cells_of(points)]

    def _learn(self, view: View) -> None:
        has_echo, spread = np.zeros((_SIDE, _SIDE), bool), 2 * round(_MARGIN / _CELL) + 1
        has_echo[_cells_of(view.points[np.hypot(*view.points.T) < _LEARNT_REACH])] = True
        self._echo_counts += ndimage.maximum_filter(has_echo, spread)
        self._views, self._heading = self._views + 1, view.odometry.theta
        if self._views >= _FEWEST_VIEWS:
            is_learnt = ndimage.maximum_filter(self._echo_counts >= _BODY_SHARE * self._views, 3)
            self._is_body = self._in_outline | is_learnt


def _cells_of(points: Array) -> tuple[Array, Array]:
    rows, columns = np.clip((points + _REACH) / _CELL, 0, _SIDE - 1).astype(int).T
    return rows, columns
