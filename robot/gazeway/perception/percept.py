"""Gathers readings into what the chair senses now."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from gazeway.geometry import Pose, Twist
from gazeway.perception.deskew import deskew
from gazeway.perception.lasers import LaserHealth, Lasers
from gazeway.perception.odometry import OdometryTrack
from gazeway.perception.readings import (
    CameraFrame,
    CommandLapse,
    DeviceOutage,
    DriveStatus,
    GyroAngle,
    Odometry,
    Reading,
    Scan,
    SignDetection,
    SonarPing,
    TakeOver,
    WifiScan,
)
from gazeway.perception.signs import find_signs
from gazeway.perception.sonar import SonarEcho
from gazeway.perception.view import EMPTY_VIEW, View
from gazeway.profile.chair import OdometrySettings

CLOCK_TOLERANCE = 0.2  # s, four cycles; a reading from further in the future has a broken timestamp
_GYRO_HISTORY = 0.3  # s: back to the oldest scan that is still used

Kind = TypeVar("Kind")


@dataclass(frozen=True, eq=False)
class Percept:
    t: float
    odometry: Pose
    twist: Twist
    view: View  # the newest usable scan of every laser
    new_views: Sequence[View]  # one for each usable scan of this cycle
    lasers: Mapping[str, LaserHealth] = field(default_factory=dict)
    odometry_at: float = -math.inf
    statuses: Sequence[DriveStatus] = ()  # those of this cycle, as are the next four
    scans: Sequence[tuple[Scan, Pose]] = ()  # the usable ones, each with the odometry of its moment
    detections: Sequence[tuple[SignDetection, Pose]] = ()
    signals: Sequence[WifiScan] = ()
    echoes: Sequence[SonarEcho] = ()
    arcs: View = EMPTY_VIEW  # the newest ping of every sonar
    gyro_angles: Sequence[GyroAngle] = ()  # the gyro's last few
    heard_at: Mapping[str | int, float] = field(default_factory=dict)  # "gyro", "camera", and each sonar by number
    outages: Sequence[DeviceOutage] = ()
    is_taken_over: bool = False
    commanded: Twist | None = None  # in the last cycle; a recording does not tell
    has_lapsed: bool = False

    @property
    def turning(self) -> GyroAngle | None:
        return self.gyro_angles[-1] if self.gyro_angles else None

    def step_back(self, t: float, odometry: Pose) -> Pose:
        """To where the chair was a moment ago. A gyro knows the turn since then far better than the wheels do."""
        step = self.odometry.between(odometry)
        if len(self.gyro_angles) < 2 or t < self.gyro_angles[0].t:
            return step
        then = np.interp(t, [gyro.t for gyro in self.gyro_angles], [gyro.angle for gyro in self.gyro_angles])
        return step._replace(theta=float(then) - self.gyro_angles[-1].angle)

    @property
    def ranging(self) -> list[View]:
        """What lasers and sonars have last measured."""
        return [view for view in (self.view, self.arcs) if view is not EMPTY_VIEW]


class Perception:
    def __init__(self, corrections: OdometrySettings | None = None) -> None:
        self._track, self._lasers = OdometryTrack(corrections), Lasers()
        self._arcs: dict[int, View] = {}
        self._merged_arcs = EMPTY_VIEW
        self._gyro_angles: tuple[GyroAngle, ...] = ()
        self._heard_at: dict[str | int, float] = {}

    def update(self, readings: Sequence[Reading], now: float, commanded: Twist | None = None) -> Percept:
        track, readings = self._track, [reading for reading in readings if reading.t < now + CLOCK_TOLERANCE]
        for odometry in _only(Odometry, readings):
            track.add(odometry)
        for gyro in _only(GyroAngle, readings):
            if math.isfinite(gyro.angle):
                recent = (earlier for earlier in self._gyro_angles if 0 < gyro.t - earlier.t < _GYRO_HISTORY)
                self._gyro_angles, self._heard_at["gyro"] = (*recent, gyro), gyro.t
        usable = [scan for scan in _only(Scan, readings) if self._lasers.is_usable(scan, now)]
        scans = [(deskew(scan, track), track.at(scan.t)) for scan in usable]
        new_views = self._lasers.update_views(scans)
        echoes = self._sonar_echoes(_only(SonarPing, readings))
        return Percept(
            now,
            track.at(now),
            track.twist_at(now),
            self._lasers.view,
            new_views,
            self._lasers.health,
            track.latest.t if track.latest else -math.inf,
            statuses=_only(DriveStatus, readings),
            scans=scans,
            detections=[(detection, track.at(detection.t)) for detection in self._sign_detections(readings)],
            signals=_only(WifiScan, readings),
            echoes=echoes,
            arcs=self._merged_arcs,
            gyro_angles=self._gyro_angles,
            heard_at=self._heard_at,
            outages=_only(DeviceOutage, readings),
            is_taken_over=bool(_only(TakeOver, readings)),
            commanded=commanded,
            has_lapsed=bool(_only(CommandLapse, readings)),
        )

    def _sonar_echoes(self, pings: list[SonarPing]) -> list[SonarEcho]:
        echoes = [SonarEcho(ping, self._track.at(ping.t)) for ping in pings if ping.range > 0]
        for echo in echoes:
            self._arcs[echo.ping.sonar], self._heard_at[echo.ping.sonar] = echo.arc, echo.ping.t
        if echoes:
            self._merged_arcs = View.merged(list(self._arcs.values()))
        return echoes

    def _sign_detections(self, readings: Sequence[Reading]) -> list[SignDetection]:
        detections = _only(SignDetection, readings)
        for picture in _only(CameraFrame, readings)[-1:]:
            detections, self._heard_at["camera"] = detections + find_signs(picture), picture.t
        return detections


def _only(kind: type[Kind], readings: Sequence[Reading]) -> list[Kind]:
    return [reading for reading in readings if isinstance(reading, kind)]
