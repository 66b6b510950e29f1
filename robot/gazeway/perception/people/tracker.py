"""The people tracker: a Kalman filter for each person, begun and confirmed by evidence of motion.

After Leigh, Pineau, Olmedo and Zhang, "Person tracking and following with 2D laser scanners" (2015), with free space
in place of their trained leg classifier.
"""

from collections import deque
from typing import NamedTuple

from gazeway.geometry import Array, Pose
from gazeway.perception.people.gait_filter import GaitFilter
from gazeway.perception.people.leg_detector import Leg, LegScan
from gazeway.perception.people.person_track import PersonTrack
from gazeway.perception.people.scan_history import ARRIVED, STATIC, UNECHOED, UNSEEN, ScanHistory
from gazeway.perception.people.standing import StandingPeople
from gazeway.perception.view import View
from gazeway.world.distance import DistanceField

BODY_RADIUS = 0.25  # m: half the width of an adult's shoulders
PAST_THE_SHIN = 0.15  # m by which a body reaches farther than the legs that a laser sees
_OWN_SPACE = 0.5  # m round a body, in which a stray leg begins no other track
_SAME_PERSON = 0.3  # m between two tracks: two bodies come no nearer
_HAS_LEFT = 0.08  # m, which is more than a leg's middle jitters
_UNDER_WAY = 0.5  # m/s: a slow walk, by when a track has caught up with its person
_LOOKS_BACK = 0.28  # s: a new track begins with the scans that showed it before its motion did


class TrackedPerson(NamedTuple):
    position: complex  # of the body's middle
    velocity: complex
    speed_uncertainty: float = 0.0  # m/s, one sigma


class PeopleTracker:
    def __init__(self, walls: DistanceField) -> None:
        self._walls = walls
        self._histories: dict[str, ScanHistory] = {}
        self._standing_people = StandingPeople(self._walls)
        self._tracks: list[PersonTrack] = []
        self._recent: deque[tuple[LegScan, set[Leg]]] = deque()  # each with the legs that tracks took

    def use_map(self, walls: DistanceField) -> None:
        self._walls = self._standing_people.walls = walls

    def clear(self) -> None:
        self._histories.clear()
        self._standing_people = StandingPeople(self._walls)
        self._tracks.clear()
        self._recent.clear()

    def update(self, view: View, pose: Pose, unmapped: Array) -> None:
        """Takes one laser's view, the chair's pose at its moment, and its unmapped echoes in the map's frame."""
        if len(view.beams) == 0:
            return
        self._standing_people.update(view, pose)
        if view.sensor not in self._histories:
            self._histories[view.sensor] = ScanHistory()
        scan = LegScan(view, pose, unmapped, self._walls, self._histories[view.sensor])
        while self._recent and abs(scan.t - self._recent[0][0].t) > _LOOKS_BACK:
            self._recent.popleft()
        self._tracks = [track for track in self._tracks if not track.is_lost(scan.t)]
        taken = self._associate(scan) if self._tracks else set()
        self._recent.append((scan, taken))
        if scan.shows_motion:
            for leg in scan.legs:
                if leg.evidence >= UNECHOED and leg not in taken and self._is_alone(leg.position):
                    self._begin_track(leg)
        self._drop_duplicates()
        for track in self._tracks:
            if track.is_confirmed:
                self._standing_people.forget(track.gait.position, _OWN_SPACE)

    def at(self, t: float) -> tuple[TrackedPerson, ...]:
        """The shape of two shins vouches for a track that has yet to prove itself by its motion."""
        tracks = [track for track in self._tracks if not track.is_lost(t)]
        walkers = [_person_of(track.gait, t) for track in tracks if track.is_confirmed]
        for spot in self._standing_people.at(t):
            if all(abs(walker.position - spot) > _OWN_SPACE for walker in walkers):
                gait = next((track.gait for track in tracks if abs(track.gait.position - spot) < _SAME_PERSON), None)
                walkers.append(_person_of(gait, t) if gait else TrackedPerson(spot, 0j))
        return tuple(walkers)

    def first_steps(self) -> tuple[complex, ...]:
        """Legs that have just come into empty space and are on nobody under way: first steps, which a track lags."""
        known = [
            track.gait.position
            for track in self._tracks
            if track.is_confirmed and abs(track.gait.velocity) > _UNDER_WAY
        ]
        legs = (leg for scan, _ in self._recent if scan.shows_motion for leg in scan.legs if leg.evidence == ARRIVED)
        return tuple(leg.position for leg in legs if all(abs(leg.position - body) > _SAME_PERSON for body in known))

    def _associate(self, scan: LegScan) -> set[Leg]:
        """Greedy data association: confirmed tracks choose first, and of those the one whose legs fit best."""
        taken: set[Leg] = set()
        for track in self._tracks:
            track.gait.predict(scan.t)
        choices = [(track, track.best_association(scan.legs)) for track in self._tracks]
        for track, association in sorted(choices, key=lambda pair: (not pair[0].is_confirmed, pair[1].cost)):
            if taken.intersection(association.legs):
                association = track.best_association([leg for leg in scan.legs if leg not in taken])
            if association.legs:
                track.update(association, scan)
                taken.update(association.legs)
        return taken

    def _is_alone(self, spot: complex) -> bool:
        return all(abs(track.gait.position - spot) > _OWN_SPACE for track in self._tracks)

    def _begin_track(self, leg: Leg) -> None:
        track = PersonTrack(
            leg.position, self._recent[0][0].t, self._standing_people.legs_near(leg.position, _OWN_SPACE)
        )
        static_legs = [other.position for other in self._recent[-1][0].legs if other.evidence == STATIC]
        for scan, taken in self._recent:
            track.gait.predict(scan.t)
            association = track.best_association(
                [_in_hindsight(other, static_legs) for other in scan.legs if other not in taken]
            )
            if association.legs:
                track.update(association, scan)
                taken.update(association.legs)
        self._tracks.append(track)

    def _drop_duplicates(self) -> None:
        kept: list[PersonTrack] = []
        for track in sorted(self._tracks, key=lambda track: not track.is_confirmed):
            if all(abs(track.gait.position - other.gait.position) > _SAME_PERSON for other in kept):
                kept.append(track)
        self._tracks = kept


def _in_hindsight(leg: Leg, static_legs: list[complex]) -> Leg:
    """What stood a moment ago and stands no longer is not furniture: someone has set out from there."""
    has_left = leg.evidence == STATIC and all(abs(leg.position - spot) > _HAS_LEFT for spot in static_legs)
    return leg._replace(evidence=UNSEEN) if has_left else leg


def _person_of(gait: GaitFilter, t: float) -> TrackedPerson:
    return TrackedPerson(gait.position + gait.velocity * (t - gait.t), gait.velocity, gait.speed_uncertainty)
