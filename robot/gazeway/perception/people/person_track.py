"""One person's track: data association (which legs are theirs) and track confirmation (is it a person at all)."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import dropwhile, permutations
from typing import NamedTuple

from gazeway.geometry import Pose
from gazeway.perception.people.gait_filter import BOTH, LEFT, RIGHT, GaitFilter, PredictedLegs
from gazeway.perception.people.leg_detector import Leg, LegScan
from gazeway.perception.people.scan_history import ARRIVED, RECEDED, STATIC, UNECHOED

# Data association
_GATE = 0.75  # m from the expected body to a leg: half a stride, and the prediction's error
_LONGEST_STRIDE = 0.85  # m between two legs, at a brisk walk
_WIDEST_LEG = 0.19  # m, with loose trousers
_CLUTTER_COST = 6.0  # of leaving a moving leg unexplained: one such in 400 m2; with less, a dead stop loses the track
_STILL_CLUTTER_COST = 0.5  # of leaving any other: one in 1.6 m2, as under a table
_MANOEUVRE_COST = 3.0  # of a sudden change of velocity: one in 20 scans
_SAME_SPOT = 0.12  # m: a leg at rest, seen from another side
_KEPT_FOOTPRINTS = 3  # one for each leg, and the last that was left

# Track confirmation, chosen on the scans of the `people` benchmark and on simulated homes
_TRAIL_SECONDS = 1.5  # in which a slow walker takes a step
_LEAST_DETECTIONS = 3  # by one laser; two may be a chance pair
_LEAST_ARRIVALS = 2  # detections in space that was seen empty
_LEAST_TRAVEL = 0.08  # m that the body has come
_LEAST_TRAVEL_PER_METRE = 0.05  # far things jitter more, and can wait
_LEAST_OWN_TRAVEL = 0.06  # m, apart from what the chair's motion explains
_DOUBTFUL_DETECTIONS = 3  # where beams had only lacked an echo before
_DOUBTFUL_TRAVEL = 0.3  # m, likewise
_DOUBTFUL_SPEED = 0.6  # m/s: faster than a glint on dark furniture, which keeps pace with the chair
_FASTEST = 2.5  # m/s: a jog

# Track deletion
_TENTATIVE_SECONDS = 0.3  # out of sight: two scans missed
_HIDDEN_SECONDS = 0.6  # out of sight: behind someone else for a step
_SLOWEST = 0.12  # m/s: above the filter's noise at rest
_PROVEN_TRAVEL = 0.8  # m: farther than the parts of one piece of furniture lie apart
_UNPROVEN_PAUSE_SECONDS = 0.6  # so that a false track does not linger
_PAUSE_SECONDS = 30.0  # after which someone who stands is known only by their shape


class Association(NamedTuple):
    """A hypothesis of which legs are a track's. Its cost is a negative log-likelihood ratio against having none."""

    cost: float = 0.0
    parts: tuple[int, ...] = ()  # which of LEFT, RIGHT and BOTH each leg is taken for
    legs: tuple[Leg, ...] = ()
    is_manoeuvre: bool = False


class PersonTrack:
    def __init__(self, near: complex, t: float, footprints: Sequence[complex]) -> None:
        self.gait = GaitFilter(near, t)
        self.is_confirmed = False
        self.seen_at = self._moved_at = t
        self._origin, self._farthest = near, 0.0
        self._footprints = list(footprints)  # where legs last came to
        self._trail: deque[tuple[LegScan, Sequence[Leg]]] = deque()  # until it is confirmed

    def is_lost(self, t: float) -> bool:
        hidden_for = _HIDDEN_SECONDS if self.is_confirmed else _TENTATIVE_SECONDS
        pause = _PAUSE_SECONDS if self._farthest > _PROVEN_TRAVEL else _UNPROVEN_PAUSE_SECONDS
        return abs(t - self.seen_at) > hidden_for or t - self._moved_at > pause

    def best_association(self, legs: Sequence[Leg]) -> Association:
        body = self.gait.position
        near = [leg for leg in legs if abs(leg.position - body) < _GATE and self._may_own(leg)]
        if not near:
            return Association()
        steady, sudden = self.gait.expected()
        associations = [Association(), *self._associations(near, steady)]
        if self.is_confirmed:
            for association in self._associations([leg for leg in near if self._has_come(leg)], sudden):
                associations.append(association._replace(cost=association.cost + _MANOEUVRE_COST, is_manoeuvre=True))
        return min(associations, key=lambda association: association.cost)

    def update(self, association: Association, scan: LegScan) -> None:
        legs, self.seen_at = association.legs, max(self.seen_at, scan.t)
        self.gait.correct(association.parts, [leg.position for leg in legs], association.is_manoeuvre)
        self._farthest = max(self._farthest, abs(self.gait.position - self._origin))
        for leg in legs:
            if leg.evidence >= UNECHOED or abs(self.gait.velocity) > _SLOWEST:
                self._moved_at = scan.t
            if self._has_come(leg):
                others = [spot for spot in self._footprints if abs(spot - leg.position) > _SAME_SPOT]
                self._footprints = [*others[1 - _KEPT_FOOTPRINTS :], leg.position]
        if not self.is_confirmed:
            self._trail.append((scan, legs))
            while scan.t - self._trail[0][0].t > _TRAIL_SECONDS:
                self._trail.popleft()
            self.is_confirmed = self._has_walked()
        if self.is_confirmed:
            self._trail.clear()

    def _associations(self, legs: Sequence[Leg], expected: PredictedLegs) -> Iterator[Association]:
        clutter_cost = {leg: _CLUTTER_COST if self._has_come(leg) else _STILL_CLUTTER_COST for leg in legs}
        for leg in legs:
            for part in (BOTH,) if leg.width > _WIDEST_LEG else (LEFT, RIGHT):
                yield Association(expected.cost(part, leg.position) - clutter_cost[leg], (part,), (leg,))
        for left, right in permutations(legs, 2):
            if abs(left.position - right.position) < _LONGEST_STRIDE:
                cost = expected.cost_of_pair(left.position, right.position)
                yield Association(cost - clutter_cost[left] - clutter_cost[right], (LEFT, RIGHT), (left, right))

    def _may_own(self, leg: Leg) -> bool:
        """What stood there before they came is furniture."""
        return leg.evidence != STATIC or self._has_come(leg)

    def _has_come(self, leg: Leg) -> bool:
        return leg.evidence >= UNECHOED or any(abs(spot - leg.position) < _SAME_SPOT for spot in self._footprints)

    def _has_walked(self) -> bool:
        scan, legs = self._trail[-1]
        detections = [detection for detection in self._trail if detection[0].sensor == scan.sensor]
        speed = abs(self.gait.velocity)
        if len(detections) < _LEAST_DETECTIONS or speed > _FASTEST:
            return False
        first, first_legs = detections[0]
        arrived = [leg for leg in legs if leg.evidence >= UNECHOED and _is_missing(leg, scan, first)]
        vacated = (_is_missing(leg, then, scan) for then, seen in (detections[0], detections[-2]) for leg in seen)
        if not arrived or not any(vacated):
            return False
        travel = max(min(abs(leg.position - other.position) for other in first_legs) for leg in arrived)
        travel = min(travel, speed * (scan.t - first.t))
        grades = (max(leg.evidence for leg in seen) for _, seen in self._trail)
        evidence = list(dropwhile(lambda grade: grade < UNECHOED, grades))
        moving = sum(grade >= UNECHOED for grade in evidence)
        if moving < len(evidence) / 2:
            return False
        if evidence.count(ARRIVED) + evidence.count(RECEDED) / 2 >= _LEAST_ARRIVALS:
            return travel > _LEAST_TRAVEL + _LEAST_TRAVEL_PER_METRE * abs(legs[0].position - scan.laser)
        is_consistent = moving >= max(_DOUBTFUL_DETECTIONS, len(self._trail) / 2)
        return is_consistent and travel > _DOUBTFUL_TRAVEL and speed > _DOUBTFUL_SPEED


def _is_missing(leg: Leg, scan: LegScan, other: LegScan) -> bool:
    """Whether another scan lacks a leg of this one, both where it was and where the chair's motion would take it.

    A toe or a blanket rides along with the chair. A glint slides over glass, staying where the beam meets it squarely.
    """
    direction = (leg.position - scan.laser) / abs(leg.position - scan.laser)
    glint = leg.position + 1j * direction * ((other.laser - scan.laser) / direction).imag
    riding = complex(*other.pose.compose(scan.pose.between(Pose(leg.position.real, leg.position.imag)))[:2])
    is_carried = any(abs(one.position - spot) < _LEAST_OWN_TRAVEL for one in other.legs for spot in (glint, riding))
    return not is_carried and not other.has_echo_at(leg)
