"""A localizer that learns its map as the navigator's does, for runs over a recording."""

from gazeway.jobs import InlineExecutor
from gazeway.learning.learner import MapLearner
from gazeway.localization.localizer import Estimate, Localizer
from gazeway.localization.scan_map import ScanMap
from gazeway.perception.percept import Percept


class LearningLocalizer:
    def __init__(self, localizer: Localizer, scan_map: ScanMap | None) -> None:
        """Without a `scan_map` it learns nothing."""
        self._localizer, self._learner = localizer, scan_map and MapLearner(scan_map, None, InlineExecutor())

    def update(self, percept: Percept) -> Estimate:
        if self._learner and self._learner.has_revised():
            self._localizer.use_map(self._learner.map)
        estimate = self._localizer.update(percept)
        if self._learner:
            self._learner.observe(percept, estimate)
        return estimate
