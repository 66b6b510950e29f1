"""Recovery behaviours: when to try again after full braking, when to back out, and when to make way for someone."""

import math

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.perception.obstacle_memory import are_people
from gazeway.planning.escape import ESCAPED_CLEARANCE
from gazeway.safety.guard import nearby_points
from gazeway.safety.situation import Situation
from gazeway.world.polygon import least_gap

BACK_OFF_METRES = 0.25  # enough to see a spot from farther off
MAKE_WAY_METRES = 1.5  # more than a chair's length, so that someone can step out in front of it
SAME_SPOT_METRES = 0.3  # a little more than the chair backs off
_MOST_RETREATS = 4  # on one leg, so that it cannot go to and fro for ever
_REMEMBERED_STOPS = 4  # only bounds the list
_CALM_SECONDS = 0.6  # after full braking, so that one jolt does not follow another at once
_HELD_SECONDS = 1.5  # of standing before an obstacle; a passing echo is gone by then
_WAIT_BEFORE_MAKING_WAY = 16.0  # seconds, by when the replanner has tried to squeeze past
_CLOSE_TO_LEGS = 0.65  # metres, which is nearer than the chair stops by itself


class Recovery:
    """For one leg of a trip."""

    def __init__(self) -> None:
        self.braked_for: Event | None = None  # from full braking until the chair has calmed down
        self.stops_here: list[Pose] = []  # where the guard has stopped it, at the last such spot
        self.retreats = 0
        self.has_made_way = False
        self.held_since = math.inf  # since when it has stood before an obstacle
        self._braked_at = -math.inf

    @property
    def may_retreat(self) -> bool:
        return self.retreats < _MOST_RETREATS

    def note_braking(self, objection: Event, now: float) -> None:
        self.braked_for, self._braked_at = objection, now

    def calm_down(self, situation: Situation) -> bool:
        """Returns whether the chair may now go on after full braking."""
        if not situation.is_still or situation.now - self._braked_at < _CALM_SECONDS:
            return False
        if self.braked_for is not Event.PERSON_IN_WAY:
            pose, recent = situation.estimate.pose, self.stops_here[-_REMEMBERED_STOPS:]
            self.stops_here = [*(spot for spot in recent if spot.distance_to(pose) < SAME_SPOT_METRES), pose]
        self.braked_for = None
        return True

    def is_held(self, now: float) -> bool:
        return now - self.held_since > _HELD_SECONDS

    def should_make_way(self, situation: Situation, waited: float) -> bool:
        """Once, after a long wait close to someone: the chair may be what keeps them there."""
        if self.has_made_way or waited < _WAIT_BEFORE_MAKING_WAY:
            return False
        obstacles = situation.surroundings.obstacles
        legs = situation.estimate.pose.inverse().transform(obstacles[are_people(obstacles), :2])
        return least_gap(situation.body.corners, legs, _CLOSE_TO_LEGS) < _CLOSE_TO_LEGS


def is_wedged(situation: Situation) -> bool:
    body = situation.body
    return (
        least_gap(body.corners, nearby_points(situation.percept, body.radius + ESCAPED_CLEARANCE), ESCAPED_CLEARANCE)
        < ESCAPED_CLEARANCE
    )
