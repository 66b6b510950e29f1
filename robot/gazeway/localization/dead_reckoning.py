"""The step from one scan to the next. Odometry gives it, except when it stalls, catches up, slips or is reset."""

from gazeway.geometry import Pose
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan

CLEARLY_BETTER = 0.07  # in misfit; less overrules the wheels sooner, and also when someone merely walks by
_SUDDEN_METRES = 0.4  # by which a step differs from the last: more than a chair's speed can change between scans
_SUDDEN_RADIANS = 0.4  # likewise
_JUMP_METRES = 0.6  # unexplained in one step: more than slip or a scan match's correction
_TURN_GUESSES = (0.0, 0.2, -0.2)  # radians added to the last step: twice the deviation of a rough pose
_STALLED = 0.1  # metres or radians that the wheels have not reported; less may be the scan matches' noise


class DeadReckoning:
    def __init__(self, tracker: PoseTracker) -> None:
        self._tracker = tracker
        self._motion = Pose()  # the last step, as the scans showed it
        self._unreported = Pose()  # the motion since the wheels last reported any

    def step(self, reported: Pose) -> Pose:
        """The reported step, less what the scans have shown already while odometry stalled."""
        if reported == Pose() or self._unreported.is_near(Pose(), _STALLED, _STALLED):
            return reported
        return min(reported, self._unreported.between(reported), key=self._motion.distance_to)

    def try_constant_velocity(
        self, before: PoseTrack, step: Pose, after: PoseTrack, prepared: PreparedScan
    ) -> PoseTrack | None:
        """If a step is sudden or spoils the fit, tries a constant velocity. Returns a track only if clearly better."""
        is_sudden = not step.is_near(self._motion, _SUDDEN_METRES, _SUDDEN_RADIANS)
        if not is_sudden and after.fit.misfit < before.fit.misfit + CLEARLY_BETTER:
            return None
        loose = before._replace(covariance=ROUGH_COVARIANCE)
        guesses = [*(self._motion.compose(Pose(theta=turn)) for turn in _TURN_GUESSES), Pose()]
        best = min(
            (self._tracker.predict_and_match(loose, guess, prepared) for guess in guesses), key=lambda t: t.fit.misfit
        )
        return best if best.fit.misfit + CLEARLY_BETTER < after.fit.misfit else None

    def is_jump(self, step: Pose, motion: Pose) -> bool:
        """Whether the scans tell of a motion that neither the wheels nor carrying on would explain."""
        return min(motion.distance_to(step), motion.distance_to(self._motion)) > _JUMP_METRES

    def note(self, reported: Pose, motion: Pose) -> None:
        self._motion = motion
        self._unreported = self._unreported.compose(motion) if reported == Pose() else Pose()
