"""What the chair has seen of its home so far, and how each keyframe adds to that and to the learnt layer."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import spatial

from gazeway.geometry import Array
from gazeway.learning import furniture, jambs, vanished, warp_fit
from gazeway.learning.keyframe import Keyframe, anchored, scans_on_plan
from gazeway.localization.scan_matching import surface_points
from gazeway.perception.obstacles.marking import POINT_SPACING
from gazeway.perception.obstacles.points import POINT
from gazeway.perception.view import RANGE
from gazeway.world.grid import Grid
from gazeway.world.learnt_layer import NOTHING_LEARNT, LearntLayer
from gazeway.world.walls import Walls
from gazeway.world.warp import NO_WARP, Warp

_SURVEY_SECONDS = 60.0  # after which a survey gives way to a newer one from its square
_REFIT_SHARE = 0.15  # of the surveys that must be new before the warp is fitted again, so that the cost levels off
_FIRST_FITS = 3  # that are made at every keyframe, since each starts from the last
_LEAST_WARP = 0.012  # m by which it moves a scan's points; less is the noise of a map that is right
_LEAST_SUPPORT = 20.0  # chi-squared, which chance seldom gives the few shifts that one room's view fixes
_LEAST_CHANGE = 0.002  # m, likewise, from the warp in use
_REVIEW_SECONDS = 10.0  # between two reviews of the furniture and of what has gone, at least
_CELLS_PER_SECOND = 40_000  # and more on a large map, so that rebuilding it takes under 1 % of a core
_FEWEST_CHANGED = 10  # points or patches, for a new version of either: half a small cupboard's front
_SEEN_THROUGH_SHARE = 0.15  # of the patches that must be new too; this part only helps localization, and costs most


@dataclass(frozen=True, eq=False)
class Evidence:
    warp: Warp  # the last fit
    patch_counts: vanished.PatchCounts
    points: Array = field(default_factory=lambda: np.empty(0, POINT))  # that may prove to be furniture
    surveys: warp_fit.Surveys = field(default_factory=dict)
    jamb_scores: jambs.JambScores = field(default_factory=dict)
    new_surveys: int = 0  # since the last fit
    fits: int = 0
    reviewed_at: float = -math.inf


class Learnt(NamedTuple):
    """Neither part is ever changed in place, so another thread may store it."""

    layer: LearntLayer
    evidence: Evidence

    @classmethod
    def nothing(cls, stored: Grid) -> "Learnt":
        return cls(NOTHING_LEARNT, Evidence(warp_fit.flat_warp(stored), vanished.PatchCounts.blank(stored)))


def with_keyframe(learnt: Learnt, keyframe: Keyframe, stored: Grid, walls: Walls) -> Learnt:
    """The layer stays the same object, unless it has changed enough to matter."""
    points = surface_points(keyframe.beams[np.isfinite(keyframe.beams[:, RANGE])])
    pose = anchored(keyframe, points, walls.field, learnt.layer.warp)
    if pose is None:
        return learnt
    layer, evidence = _surveyed(learnt, warp_fit.survey_of(keyframe.t, pose, points), walls)
    if layer is not learnt.layer:  # a pose holds only for the warp that it was found with
        return Learnt(layer, evidence)
    scans, spots = scans_on_plan(keyframe, pose, layer.warp), evidence.points
    for beams in scans:
        spots = furniture.with_scan(spots, beams, stored, walls, keyframe.t)
    scores, doors = jambs.with_beams(evidence.jamb_scores, layer.doors, stored, np.vstack(scans), pose)
    counts = vanished.with_scans(evidence.patch_counts, scans, stored)
    evidence = replace(evidence, points=spots, jamb_scores=scores, patch_counts=counts)
    if doors != layer.doors:
        layer = replace(layer, doors=doors)
    if abs(keyframe.t - evidence.reviewed_at) < max(_REVIEW_SECONDS, stored.cells.size / _CELLS_PER_SECOND):
        return Learnt(layer, evidence)
    return Learnt(_reviewed(layer, evidence, stored), replace(evidence, reviewed_at=keyframe.t))


def _surveyed(learnt: Learnt, survey: warp_fit.Survey, walls: Walls) -> Learnt:
    layer, evidence = learnt
    square = warp_fit.square_of(survey.pose, evidence.warp)
    last, is_early = evidence.surveys.get(square), evidence.fits < _FIRST_FITS
    if not len(survey.points) or (last and survey.t - last.t < _SURVEY_SECONDS and not is_early):
        return learnt
    evidence = replace(evidence, surveys={**evidence.surveys, square: survey}, new_surveys=evidence.new_surveys + 1)
    if evidence.new_surveys < _REFIT_SHARE * len(evidence.surveys):
        return Learnt(layer, evidence)
    warp, surveys, support = warp_fit.fitted(evidence.warp, evidence.surveys, walls.rays)
    is_needless = support < _LEAST_SUPPORT or warp_fit.disagreement(warp, NO_WARP, surveys) < _LEAST_WARP
    wanted = NO_WARP if is_needless else warp
    if not math.isnan(support) and warp_fit.disagreement(wanted, layer.warp, surveys) > _LEAST_CHANGE:
        layer = replace(layer, warp=wanted)
    return Learnt(layer, replace(evidence, warp=warp, surveys=surveys, new_surveys=0, fits=evidence.fits + 1))


def _reviewed(layer: LearntLayer, evidence: Evidence, stored: Grid) -> LearntLayer:
    things = furniture.furniture_among(evidence.points, stored)
    if _count_changed(things, layer.furniture) >= _FEWEST_CHANGED:
        layer = replace(layer, furniture=things)
    seen_through, vacated = vanished.seen_through_and_vacated(evidence.patch_counts, stored)
    if len(vacated) < len(layer.vacated) or _count_changed(vacated, layer.vacated) >= _FEWEST_CHANGED:
        return replace(layer, seen_through=seen_through, vacated=vacated)
    if _count_changed(seen_through, layer.seen_through) >= _FEWEST_CHANGED + _SEEN_THROUGH_SHARE * len(seen_through):
        return replace(layer, seen_through=seen_through)
    return layer


def _count_changed(spots: Array, others: Array) -> int:
    gaps = (
        spatial.KDTree(among).query(some, distance_upper_bound=POINT_SPACING)[0]
        for some, among in ((spots, others), (others, spots))
    )
    return sum(int(np.isinf(metres).sum()) for metres in gaps)
