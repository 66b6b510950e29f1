"""Relocalization from a few measurements: many samples are scored loosely, and the best refined by hill climbing."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from gazeway.geometry import Array, Pose
from gazeway.localization.global_search import distinct
from gazeway.perception.view import DX, DY

_CLIMBERS = 300  # samples that are refined; more find more look-alike places, and take longer
_TRIES = 6  # random steps for each in a round: two for each of x, y and theta
_BLURS = (0.3, 0.2, 0.12, 0.07, 0.04, 0.02, 0.0, 0.0)  # metres by which the model is loosened, round by round
_STEP_PER_BLUR = 0.6  # so that a step stays within the loosened peak
_LEAST_STEP = 0.02  # m: half the sonar model's deviation
_STEP_SHAPE = (1, 1, 0.7)  # in x, y and theta; a turn moves far walls more than a shift does
_BIN = 0.4  # metres and radians, in each of which one sample is refined: a little over the widest blur
_BINNED = 20 * _CLIMBERS  # best samples that are sorted into bins; bounds the time of that
_SECTORS = 32  # directions in a turn, each under half a sonar's cone
_INDEPENDENT = 16  # measurements; they share their errors, so more say no more than this many would
_RULED_OUT = math.log(1000)  # the likelihood ratio to the best; less decides sooner, and more often wrongly
_SPOT_BLUR = 0.1  # m by which the chair may stand off a named place


class PoseSampler(Protocol):
    def starts(self, rows: Array, random: np.random.Generator) -> Array:
        """Poses from which to search."""

    def log_prior(self, poses: Array) -> Array:
        """What is known of poses apart from the measurements."""


class Peaks(NamedTuple):
    hypotheses: list[Pose]  # best first
    fitting_spots: list[Pose]
    rows: Array  # that they were judged by


def find_peaks(
    log_likelihood: Callable[[Array, Array, float], Array],
    rows: Array,
    sampler: PoseSampler,
    spots: Sequence[Pose],
    random: np.random.Generator,
) -> Peaks:
    rows = _one_for_each_direction(rows)

    def score(poses: Array, blur: float, used: Array = rows) -> Array:
        return log_likelihood(poses, used, blur) * min(1.0, _INDEPENDENT / len(used)) + sampler.log_prior(poses)

    starts, known = sampler.starts(rows, random), np.reshape(spots, (-1, 3))
    order = np.argsort(-score(starts, _BLURS[0], rows[:: math.ceil(len(rows) / _INDEPENDENT)]))
    poses = np.vstack([_spread_out(starts[order])[:_CLIMBERS], known])
    for blur in _BLURS:
        steps = random.standard_normal((_TRIES, len(poses), 3)) * (_STEP_PER_BLUR * blur + _LEAST_STEP) * _STEP_SHAPE
        tried = np.concatenate([poses[None], poses + steps])
        scores = score(tried.reshape(-1, 3), blur).reshape(len(tried), -1)
        poses, best = tried[scores.argmax(axis=0), np.arange(len(poses))], scores.max(axis=0)
    order = np.argsort(-best)[: np.count_nonzero(best > best.max() - _RULED_OUT)]
    fits = score(known, _SPOT_BLUR) > score(poses[order[:1]], _SPOT_BLUR) - _RULED_OUT
    return Peaks(distinct(poses[order]), [spot for spot, fit in zip(spots, fits, strict=True) if fit], rows)


def _one_for_each_direction(rows: Array) -> Array:
    """The newest: measurements that look the same way share their errors."""
    sectors = np.round(np.arctan2(rows[::-1, DY], rows[::-1, DX]) / math.tau * _SECTORS) % _SECTORS
    return rows[::-1][np.unique(sectors, return_index=True)[1]]


def _spread_out(poses: Array) -> Array:
    """Only the first in each bin, so that one broad peak does not take every climber."""
    return poses[np.sort(np.unique(np.floor(poses[:_BINNED] / _BIN), axis=0, return_index=True)[1])]
