"""One person's track: which legs are theirs, and whether they have proved to be a person at all."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import permutations

from gazeway.geometry import Pose
from gazeway.perception.gait import BOTH, LEFT, RIGHT, GaitFilter
from gazeway.perception.legs import Leg, LegScan
from gazeway.perception.scan_history import ARRIVED, RECEDED, STANDING, UNECHOED

Claim = tuple[tuple[int, Leg], ...]  # which of LEFT, RIGHT and BOTH each leg is taken for

_REACH = 0.75  # m from the expected body to a leg
_LONGEST_STRIDE = 0.85  # m between two legs
_WIDEST_LEG = 0.19  # m
_CLUTTER_COST = 3.0  # of leaving a moving leg unexplained: one such in 20 m2
_STILL_CLUTTER_COST = 0.5  # of leaving any other
_SAME_SPOT = 0.12  # m: a standing leg, seen from another side
_TRAIL_SECONDS = 1.5
_LEAST_SIGHTINGS = 3
_LEAST_ARRIVALS = 2
_LEAST_WAY = 0.08  # m
_LEAST_WAY_PER_METRE = 0.05
_LEAST_OWN_WAY = 0.06  # m, apart from what the chair's motion explains
_DOUBTFUL_SIGHTINGS = 3
_DOUBTFUL_WAY = 0.3  # m
_DOUBTFUL_SPEED = 0.6  # m/s: faster than a glint on dark furniture, which keeps pace with the chair
_SLOWEST = 0.12  # m/s: above the filter's noise at rest
_FASTEST = 2.5  # m/s
_TENTATIVE_SECONDS = 0.3  # out of sight
_HIDDEN_SECONDS = 0.6
_PROVEN_WAY = 0.8  # m: farther than the parts of one piece of furniture lie apart
_UNPROVEN_PAUSE_SECONDS = 0.6
_PAUSE_SECONDS = 30.0  # after which someone who stands is left to the obstacle memory


class PersonTrack:
    def __init__(self, near: complex, t: float) -> None:
        self.gait = GaitFilter(near, t)
        self.is_confirmed = False
        self.seen_at = self._moved_at = t
        self._origin, self._farthest = near, 0.0
        self._footprints: list[complex] = []  # where legs last came to
        self._trail: deque[tuple[LegScan, list[Leg]]] = deque()  # until it is confirmed

    def is_lost(self, t: float) -> bool:
        hidden_for = _HIDDEN_SECONDS if self.is_confirmed else _TENTATIVE_SECONDS
        pause = _PAUSE_SECONDS if self._farthest > _PROVEN_WAY else _UNPROVEN_PAUSE_SECONDS
        return abs(t - self.seen_at) > hidden_for or t - self._moved_at > pause

    def best_claim(self, legs: Sequence[Leg]) -> tuple[float, Claim]:
        """The likeliest reading of the legs, and its cost, which is zero for claiming none."""
        body, expected = self.gait.position, self.gait.expected()
        near = [leg for leg in legs if abs(leg.position - body) < _REACH and self._may_own(leg)]
        claims: list[tuple[float, Claim]] = [(0.0, ())]
        for leg in near:
            for part in (BOTH,) if leg.width > _WIDEST_LEG else (LEFT, RIGHT):
                claims.append((expected.cost(part, leg.position) - self._worth(leg), ((part, leg),)))
        for left, right in permutations(near, 2):
            if abs(left.position - right.position) < _LONGEST_STRIDE:
                cost = expected.cost(LEFT, left.position)
                cost += expected.cost_of_right_given_left(right.position, left.position)
                claims.append((cost - self._worth(left) - self._worth(right), ((LEFT, left), (RIGHT, right))))
        return min(claims, key=lambda claim: claim[0])

    def take(self, claim: Claim, scan: LegScan) -> None:
        self.gait.correct([(part, leg.position) for part, leg in claim])
        legs, self.seen_at = [leg for _, leg in claim], max(self.seen_at, scan.t)
        self._farthest = max(self._farthest, abs(self.gait.position - self._origin))
        for leg in legs:
            if leg.evidence >= UNECHOED or abs(self.gait.velocity) > _SLOWEST:
                self._moved_at = scan.t
            if leg.evidence >= UNECHOED or self._is_on_a_footprint(leg):
                others = [spot for spot in self._footprints if abs(spot - leg.position) > _SAME_SPOT]
                self._footprints = [*others[-2:], leg.position]
        if not self.is_confirmed:
            self._trail.append((scan, legs))
            while scan.t - self._trail[0][0].t > _TRAIL_SECONDS:
                self._trail.popleft()
            self.is_confirmed = self._has_walked()
        if self.is_confirmed:
            self._trail.clear()

    def _may_own(self, leg: Leg) -> bool:
        """What stood there before they came is furniture."""
        return leg.evidence != STANDING or self._is_on_a_footprint(leg)

    def _is_on_a_footprint(self, leg: Leg) -> bool:
        return any(abs(spot - leg.position) < _SAME_SPOT for spot in self._footprints)

    def _worth(self, leg: Leg) -> float:
        return _CLUTTER_COST if leg.evidence >= UNECHOED or self._is_on_a_footprint(leg) else _STILL_CLUTTER_COST

    def _has_walked(self) -> bool:
        scan, legs = self._trail[-1]
        sightings = [sighting for sighting in self._trail if sighting[0].sensor == scan.sensor]
        speed = abs(self.gait.velocity)
        if len(sightings) < _LEAST_SIGHTINGS or speed > _FASTEST:
            return False
        first, first_legs = sightings[0]
        arrived = [leg for leg in legs if leg.evidence >= UNECHOED and _is_missing(leg, scan, first)]
        vacated = (_is_missing(leg, then, scan) for then, seen in (sightings[0], sightings[-2]) for leg in seen)
        if not arrived or not any(vacated):
            return False
        way = max(min(abs(leg.position - other.position) for other in first_legs) for leg in arrived)
        way = min(way, speed * (scan.t - first.t))
        evidence = [max(leg.evidence for leg in seen) for _, seen in self._trail]
        moving = sum(grade >= UNECHOED for grade in evidence)
        if moving < len(evidence) / 2:
            return False
        if evidence.count(ARRIVED) + evidence.count(RECEDED) / 2 >= _LEAST_ARRIVALS:
            return way > _LEAST_WAY + _LEAST_WAY_PER_METRE * abs(legs[0].position - scan.laser)
        return moving >= _DOUBTFUL_SIGHTINGS and way > _DOUBTFUL_WAY and speed > _DOUBTFUL_SPEED


def _is_missing(leg: Leg, scan: LegScan, other: LegScan) -> bool:
    """Whether another scan lacks a leg of this one, both where it was and where the chair's motion would take it.

    A toe or a blanket rides along with the chair. A glint slides over glass, staying where the beam meets it squarely.
    """
    direction = (leg.position - scan.laser) / abs(leg.position - scan.laser)
    glint = leg.position + 1j * direction * ((other.laser - scan.laser) / direction).imag
    riding = complex(*other.pose.then(scan.pose.step_to(Pose(leg.position.real, leg.position.imag)))[:2])
    is_carried = any(abs(one.position - spot) < _LEAST_OWN_WAY for one in other.legs for spot in (glint, riding))
    return not is_carried and not other.has_echo_at(leg)
