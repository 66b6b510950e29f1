"""Checks a laser's mounting against the wheels, with no map, and finds the one that fits (hand-eye calibration).

The laser's own motion comes from matching scans a little apart, with no guess at how it is mounted. In complex numbers,
a laser at `position` and with the unit `heading` moves by `heading * laser = wheels + (turn - 1) * position`.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gazeway.geometry import Array, Pose, wrap
from gazeway.mapping.correlative_matching import SearchWindow, best_poses
from gazeway.mapping.icp import align, submap_of, surface_points_of
from gazeway.perception.readings import Scan
from gazeway.perception.view import View

# Measuring motions.
_APART_METRES = 0.25  # of driving between two matched scans; far above a match's noise
_APART_RADIANS = 0.25  # of turning that end a motion too
_LONGEST_MOTION = 1.0  # metres or radians; more is a gap in the log, or a reset counter
_LONGEST_LEVER = 1.0  # metres from the axle to a laser, which the search allows for
_SEARCH_MARGIN = 0.15  # metres or radians, for the wheels' errors
_INITIAL_GUESSES = 3  # from the correlative search, which ICP refines
_GUESS_SEPARATION = 0.2  # metres between them
_NO_PRIOR = (1.0, 1.0)  # deviations in metres and radians, so loose that the points alone decide
_BODY_REACH = 1.0  # metres within which an echo that stays put may be the chair itself
_SAME_RANGE = 0.03  # metres; three deviations of a usual laser's noise
_FEWEST_POINTS = 20  # of a scan that is matched
_MIN_FITNESS = 0.5  # of a match that is kept
_MIN_INFORMATION = 1500  # per square metre in the worst direction, which leaves out bare corridors
_ENOUGH_MOTIONS = 40  # of driving, and as many of turning: about 10 m and a turn and a half
_MOST_MATCHES = 400  # that are tried; bounds the time

# Judging them.
_SLIP = 0.05  # metres or radians by which a motion may miss what the wheels predict
_SLIP_SHARE = 0.2  # of the motion, which it may miss by too, since the wheels may not be calibrated
_MATCH_SIGMA = 0.02  # metres, the assumed noise of a motion
_MAX_DEVIATION = 0.06  # metres or radians, of a mounting that the motions pin down
_CLEAR_SHARE = 0.7  # of the drives and of the turns, that a mounting must explain
_FEWEST_MOTIONS = 2  # of one kind, from which anything is concluded
_WRONG_DIRECTION = 0.25  # radians between the two steps; more than slip and a lever on a curve give
_SAME_METRES = 0.25  # between two mountings that count as one; a smaller error is for `gazeway calibrate`
_SAME_RADIANS = 0.12  # likewise


class Mounting(NamedTuple):
    pose: Pose
    is_mirrored: bool  # its beams run the other way round from what was assumed, as when it is upside down

    def is_like(self, pose: Pose) -> bool:
        return self.pose.is_near(pose, _SAME_METRES, _SAME_RADIANS)

    def applied_to(self, scan: Scan) -> Scan:
        return replace(scan, mounting=self.pose, angles=-scan.angles if self.is_mirrored else scan.angles)


class Disagreement(NamedTuple):
    """The scans do not move as the wheels and the assumed mounting say."""

    fitting: Mounting | None  # where the evidence is clear
    is_heading_wrong: bool  # the scans move in another direction or turn the other way, and not just too far
    heading: float | None = None  # of the laser, where the drive shows only that


class MountingCheck:
    """Takes the scans of one laser."""

    def __init__(self, assumed: Pose) -> None:
        self._assumed = assumed
        self._first: tuple[Scan, Pose] | None = None
        self._drives: list[tuple[Pose, Pose]] = []  # the wheels' step and the laser's
        self._turns: list[tuple[Pose, Pose]] = []
        self._matches = 0

    @property
    def has_seen_enough(self) -> bool:
        return self._matches >= _MOST_MATCHES or min(len(self._drives), len(self._turns)) >= _ENOUGH_MOTIONS

    def add(self, scan: Scan, odometry: Pose | None) -> None:
        if odometry is None or self._first is None or self.has_seen_enough:
            self._first = odometry and (scan, odometry)
            return
        earlier, step = self._first[0], self._first[1].between(odometry)
        if step.is_near(Pose(), _APART_METRES, _APART_RADIANS):
            return
        self._first = scan, odometry
        motions = self._turns if _is_turn(step.theta) else self._drives
        if len(motions) < _ENOUGH_MOTIONS and step.is_near(Pose(), _LONGEST_MOTION, _LONGEST_MOTION):
            self._matches += 1
            if laser_step := _laser_step(earlier, scan, step):
                motions.append((step, laser_step))

    def disagreement(self) -> Disagreement | None:
        if len(self._drives) + len(self._turns) < _FEWEST_MOTIONS:
            return None
        motions = _Motions.of([*self._drives, *self._turns])
        for is_mirrored in (False, True):
            if pose := (motions.mirrored() if is_mirrored else motions).best_mounting():
                is_heading_wrong = is_mirrored or abs(wrap(pose.theta - self._assumed.theta)) > _SAME_RADIANS
                is_wrong = is_heading_wrong or pose.distance_to(self._assumed) > _SAME_METRES
                return Disagreement(Mounting(pose, is_mirrored), is_heading_wrong) if is_wrong else None
        if motions.turn_the_other_way():
            return Disagreement(None, True)
        if _are_most(np.abs(strays := motions.strays(self._assumed)) > _WRONG_DIRECTION):
            mean = np.exp(1j * strays).mean()
            heading = round(wrap(self._assumed.theta - float(np.angle(mean))), 2)
            return Disagreement(None, True, heading if abs(mean) > _CLEAR_SHARE else None)
        return Disagreement(None, False) if motions.mostly_miss(self._assumed) else None


class _Motions(NamedTuple):
    wheels: Array  # complex steps
    wheel_turns: Array
    laser: Array  # complex steps, in the laser's own frame
    laser_turns: Array

    @classmethod
    def of(cls, steps: list[tuple[Pose, Pose]]) -> "_Motions":
        (x, y, theta), (laser_x, laser_y, laser_theta) = np.array(steps).transpose(1, 2, 0)
        return cls(x + 1j * y, theta, laser_x + 1j * laser_y, laser_theta)

    def mirrored(self) -> "_Motions":
        return self._replace(laser=self.laser.conj(), laser_turns=-self.laser_turns)

    def best_mounting(self) -> Pose | None:
        """Every two motions propose a mounting, and the one with most support is refined, as in RANSAC.

        So wheels that slip now and then, or count reversing as driving ahead, are outvoted.
        """
        system = np.c_[self.laser, 1 - np.exp(1j * self.laser_turns)]
        pairs = np.transpose(np.triu_indices(len(system), 1))
        headings, positions = (np.linalg.pinv(system[pairs]) @ self.wheels[pairs, None]).transpose(1, 0, 2)
        support = self._explained(np.exp(1j * np.angle(headings)), positions)
        inliers = support[support.sum(axis=1).argmax()]
        heading, position = np.linalg.lstsq(system[inliers], self.wheels[inliers])[0]
        if abs(abs(heading) - 1) > _SLIP_SHARE:
            return None
        least_information = np.linalg.eigvalsh(system[inliers].conj().T @ system[inliers])[0]
        position /= abs(heading)  # whose length is the wheels' scale
        is_explained, is_turn = self._explained(heading / abs(heading), position), _is_turn(self.wheel_turns)
        is_clear = all(is_explained[kind].sum() >= _CLEAR_SHARE * kind.sum() for kind in (is_turn, ~is_turn))
        if not is_clear or least_information < (_MATCH_SIGMA / _MAX_DEVIATION) ** 2:
            return None
        return Pose(*(round(float(value), 3) + 0.0 for value in (position.real, position.imag, np.angle(heading))))

    def turn_the_other_way(self) -> bool:
        is_contrary = np.abs(self.laser_turns + self.wheel_turns) < self._turn_tolerance()
        return _are_most(is_contrary[_is_turn(self.wheel_turns)])

    def strays(self, mounting: Pose) -> Array:
        """The angles by which the laser's steps stray from the wheels', leaving out turns on the spot."""
        predicted = self.wheels + (np.exp(1j * self.laser_turns) - 1) * complex(mounting.x, mounting.y)
        strays = np.angle(np.exp(1j * mounting.theta) * self.laser * predicted.conj())
        return strays[np.minimum(np.abs(self.wheels), np.abs(self.laser)) > _APART_METRES / 2]

    def mostly_miss(self, mounting: Pose) -> bool:
        return _are_most(~self._explained(np.exp(1j * mounting.theta), complex(mounting.x, mounting.y)))

    def _explained(self, heading: Array | complex, position: Array | complex) -> Array:
        predicted = self.wheels + (np.exp(1j * self.laser_turns) - 1) * position
        is_near = np.abs(heading * self.laser - predicted) < _SLIP + _SLIP_SHARE * np.abs(self.wheels)
        return is_near & (np.abs(self.laser_turns - self.wheel_turns) < self._turn_tolerance())

    def _turn_tolerance(self) -> Array:
        return _SLIP + _SLIP_SHARE * (np.abs(self.wheel_turns) + np.abs(self.wheels))


def _is_turn(radians: Array | float) -> Array:
    return np.abs(radians) > _APART_RADIANS / 2


def _are_most(flags: Array) -> bool:
    return bool(flags.sum() >= _FEWEST_MOTIONS and flags.mean() > 0.5)


def _laser_step(earlier: Scan, later: Scan, wheels: Pose) -> Pose | None:
    """The wheels only bound the search, since the laser may face any way and be upside down."""
    if len(earlier.ranges) != len(later.ranges):
        return None
    with np.errstate(invalid="ignore"):
        is_body = (later.ranges < _BODY_REACH) & (np.abs(later.ranges - earlier.ranges) < _SAME_RANGE)
    targets, points = (
        surface_points_of(View.of(replace(scan, mounting=Pose(), ranges=np.where(is_body, 0, scan.ranges)), Pose()))
        for scan in (earlier, later)
    )
    if min(len(targets), len(points)) < _FEWEST_POINTS:
        return None
    metres, radians = math.hypot(wheels.x, wheels.y), abs(wheels.theta)
    window = SearchWindow(metres + _LONGEST_LEVER * radians + _SEARCH_MARGIN, radians + _SEARCH_MARGIN)
    submap, starts = (
        submap_of(targets),
        best_poses(targets, points, Pose(), window, _INITIAL_GUESSES, _GUESS_SEPARATION),
    )
    best = min((align(submap, points, one, one, _NO_PRIOR) for one in starts), key=lambda one: one.cost, default=None)
    if best and best.fitness > _MIN_FITNESS and np.linalg.eigvalsh(best.information[:2, :2])[0] > _MIN_INFORMATION:
        return best.pose
    return None
