"""The step from one scan to the next. Odometry gives it, except when it stalls, catches up, slips or is reset."""

from gazeway.geometry import Pose
from gazeway.localization.pose_tracker import ROUGH_COVARIANCE, PoseTrack, PoseTracker, PreparedScan

CLEARLY_BETTER = 0.07  # in misfit
_SUDDEN_METRES, _SUDDEN_RADIANS = 0.4, 0.4
_LEAP_METRES = 0.6
_SWERVES = (0.0, 0.2, -0.2)


class DeadReckoning:
    def __init__(self, tracker: PoseTracker) -> None:
        self._tracker = tracker
        self._motion = Pose()  # the last step, as the scans showed it
        self._unreported = Pose()  # the motion since the wheels last reported any

    def step(self, reported: Pose) -> Pose:
        """The reported step, less what the scans have shown already while odometry stalled."""
        if reported == Pose() or self._unreported.is_near(Pose(), 0.1, 0.1):
            return reported
        return min(reported, self._unreported.between(reported), key=self._motion.distance_to)

    def second_opinion(
        self, before: PoseTrack, step: Pose, after: PoseTrack, prepared: PreparedScan
    ) -> PoseTrack | None:
        """When a step is out of character or spoils the fit: a clearly better track, had the chair just carried on."""
        is_sudden = not step.is_near(self._motion, _SUDDEN_METRES, _SUDDEN_RADIANS)
        if not is_sudden and after.fit.misfit < before.fit.misfit + CLEARLY_BETTER:
            return None
        loose = before._replace(covariance=ROUGH_COVARIANCE)
        guesses = [*(self._motion.compose(Pose(theta=swerve)) for swerve in _SWERVES), Pose()]
        best = min((self._tracker.follow(loose, guess, prepared) for guess in guesses), key=lambda t: t.fit.misfit)
        return best if best.fit.misfit + CLEARLY_BETTER < after.fit.misfit else None

    def is_a_leap(self, step: Pose, motion: Pose) -> bool:
        """Whether the scans tell of a motion that neither the wheels nor carrying on would explain."""
        return min(motion.distance_to(step), motion.distance_to(self._motion)) > _LEAP_METRES

    def note(self, reported: Pose, motion: Pose) -> None:
        self._motion = motion
        self._unreported = self._unreported.compose(motion) if reported == Pose() else Pose()
