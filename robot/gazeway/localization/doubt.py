"""When a tracked pose is doubted, and when a search of the whole map is reason to give it up.

A bare plan fits worse than a survey, and some rooms worse than others, so doubt goes by change and not by a level.
"""

from gazeway.geometry import Pose
from gazeway.localization.dead_reckoning import CLEARLY_BETTER
from gazeway.localization.localizer import is_same_pose
from gazeway.localization.relocalization import Ranking

_DOUBTFUL_RISE = 0.09  # in misfit; a doubt costs only a search in the background, so this is low
_GOOD_MISFIT = 0.11  # that a true pose has on an up-to-date map, with people about
_USUAL_MISFIT_RATE = 0.05  # per scan: an average over 2 s at 10 Hz
_FAR_BETTER = 2 * CLEARLY_BETTER  # in misfit; on Wean Hall's map, other places lead the true one by up to 0.12


class Doubt:
    """About one pose, from when it was told or found."""

    def __init__(self, checked_misfit: float | None = None) -> None:
        self._checked = checked_misfit  # at which a search last bore the pose out
        self._usual = self._last = checked_misfit or 0.0
        self._came_suddenly = False
        self.holds = checked_misfit is None
        self._has_come_first = checked_misfit is not None  # in a search; until then, nothing is learnt from the pose

    @property
    def is_settled(self) -> bool:
        return self._has_come_first and not self.holds

    def note(self, misfit: float) -> None:
        """Of each scan."""
        last, self._last = self._last, misfit
        if self._checked is None:
            return
        self.holds = misfit > min(self._usual, self._checked) + _DOUBTFUL_RISE
        self._came_suddenly = self.holds and (self._came_suddenly or misfit > last + _DOUBTFUL_RISE)
        if not self.holds:
            self._usual += _USUAL_MISFIT_RATE * (misfit - self._usual)
            self._checked = max(min(self._checked, self._usual), _GOOD_MISFIT)

    def is_borne_out(self, ranking: Ranking, pose: Pose) -> bool:
        """Whether to give the pose up, after a search. If no other leads it by much, that ends the doubt.

        A scan that shows little fits many places better than the true one, if the map is poor just there. The chair
        cannot have got to any of them by degrees, so they count for less unless the fit changed at once.
        """
        self._has_come_first |= ranking.is_believable and is_same_pose(ranking.best.track.pose, pose)
        if not (self.holds or ranking.is_decided):
            return False
        lead = ranking.lead_over(pose)
        if lead < CLEARLY_BETTER:
            self._usual = self._checked = self._last
        return lead >= (CLEARLY_BETTER if ranking.is_decided or self._came_suddenly else _FAR_BETTER)
