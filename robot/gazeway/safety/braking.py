"""Carries out stops. Once a stop has begun it holds until the chair stands, and only a harder one replaces it."""

from collections.abc import Callable, Iterable

from gazeway.control.velocity_smoother import VelocitySmoother, braked
from gazeway.events import Consequence, Event, gravest_first
from gazeway.geometry import Twist
from gazeway.profile.chair import Chair
from gazeway.safety.people_braking import PeopleBraking, is_anyone_leaning
from gazeway.safety.situation import Situation


def gravest_fault(events: Iterable[Event]) -> Event | None:
    """A fault stops the chair, and refuses any new move while it lasts."""
    return next((event for event in gravest_first(events) if event.consequence >= Consequence.STOP_GENTLY), None)


def reason_to_stop(situation: Situation, needs_pose: bool) -> Event | None:
    is_lost = needs_pose and not situation.estimate.localized
    return gravest_fault(situation.events) or (Event.POSE_LOST if is_lost else None)


class Brakes:
    def __init__(self, chair: Chair) -> None:
        self._limits, self._people = chair.limits, PeopleBraking(chair)
        self._smoother = VelocitySmoother(chair.limits)
        self._for_people = 0.0  # m/s2
        self.stop = Consequence.NONE  # the stop that is under way

    def release_if_still(self, situation: Situation) -> None:
        if situation.is_still:
            self.stop = Consequence.NONE

    def engage(self, stop: Consequence, situation: Situation) -> None:
        if situation.commanded != Twist():
            self.stop = max(self.stop, stop, Consequence.STOP_GENTLY)

    def check(self, situation: Situation, guard_objection: Event | None) -> Event | None:
        """Once a cycle. Returns why the chair must brake in full, if it must."""
        corners, around, pose = situation.body.corners, situation.surroundings, situation.estimate.pose
        self._for_people = self._people.deceleration(
            corners, around, situation.unseen.dark_obstacles, pose, situation.commanded, situation.now
        )
        objection = guard_objection
        if self._for_people == self._limits.emergency_deceleration or is_anyone_leaning(corners, around, pose):
            objection = Event.PERSON_IN_WAY
        if objection:
            self.engage(Consequence.STOP_AT_ONCE, situation)
        return objection

    def limit(self, request: Twist | None, situation: Situation, ease_off: Callable[[Situation], Twist]) -> Twist:
        """The request within the limits of comfort, or else braking. `ease_off` steers during a gentle stop."""
        commanded = situation.commanded
        if self.stop is Consequence.STOP_AT_ONCE:
            command = braked(commanded, self._limits.emergency_deceleration)
        elif self.stop is Consequence.STOP_GENTLY and commanded != Twist():
            command = self._smoother.smooth(ease_off(situation), commanded)
        elif self.stop or request is None:
            command = braked(commanded, self._limits.stop_deceleration)
        else:
            command = self._smoother.smooth(request, commanded)
        if self._for_people and self.stop < Consequence.STOP_FIRMLY:
            return braked(commanded, self._for_people)
        return command
