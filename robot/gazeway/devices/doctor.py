"""Listens to each device of a chair, and says what is wrong. It sends no drive command."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from gazeway.devices.clock import host_time
from gazeway.devices.device import Device
from gazeway.devices.rig import Rig
from gazeway.geometry import Array
from gazeway.perception.readings import DriveStatus, GyroAngle, Odometry, Reading, Scan, SonarPing, TakeOver, WifiScan
from gazeway.profile.chair import CYCLE, Chair
from gazeway.profile.sensors import Laser
from gazeway.safety.health_monitor import HealthMonitor

_LISTEN_SECONDS = 2.0
_SLOWEST_LASER = 4.5  # scans a second: the 5 that are required, less a tolerance
_SLOWEST_DRIVE = 10.0  # odometry reports a second
_LEAST_READ_SHARE = 0.2
_SECTORS = 180  # of 2 degrees, in which echoes from the chair itself are looked for
_ANGLE_TOLERANCE = 0.05  # radians by which the field of view may fall short of the profile's


class DeviceDiagnosis(NamedTuple):
    device: str
    facts: str
    faults: list[str]  # each with how to mend it


def examine(chair: Chair) -> list[DeviceDiagnosis]:
    with Rig(chair) as rig:
        rig.wait_until_connected()
        began = host_time()
        heard = [list(filter(_is_kept_from_startup, some)) for some in rig.read_each(began)]
        while (now := host_time()) < began + _LISTEN_SECONDS:
            for readings, more in zip(heard, rig.read_each(now), strict=True):
                readings += more
            time.sleep(CYCLE)
        return [_diagnose(chair, device, readings) for device, readings in zip(rig.devices, heard, strict=True)]


def _is_kept_from_startup(reading: Reading) -> bool:
    """Readings that piled up while other devices connected would spoil a rate, but a Wi-Fi scan may be the only one."""
    return isinstance(reading, WifiScan)


def _diagnose(chair: Chair, device: Device, readings: Sequence[Reading]) -> DeviceDiagnosis:
    if device.problem:
        return DeviceDiagnosis(device.name, "", [device.problem])
    facts, faults = [device.identity], list[str]()
    laser = next((laser for laser in chair.lasers if device.name == f"laser {laser.name}"), None)
    if laser:
        scans = [reading for reading in readings if isinstance(reading, Scan)]
        facts += [f"{_rate(scans):.1f} scans a second", *(f"{len(scan.ranges)} beams" for scan in scans[-1:])]
        faults += _laser_faults(chair, laser, scans)
    elif device.name == "drive":
        statuses = [reading for reading in readings if isinstance(reading, DriveStatus)]
        facts.append(f"{_rate([one for one in readings if isinstance(one, Odometry)]):.0f} reports a second")
        facts += [f"battery {100 * status.battery:.0f} %" for status in statuses[-1:] if status.battery is not None]
        faults += _drive_faults(chair, readings, statuses)
    facts += [f"{len(reading.dbm)} access points" for reading in readings[-1:] if isinstance(reading, WifiScan)]
    if any(isinstance(reading, TakeOver) for reading in readings):
        faults.append("it reports a hand; let go of the joystick, and check that the switch is closed at rest")
    return DeviceDiagnosis(device.name, ", ".join(facts), faults)


def _rate(readings: Sequence[Reading]) -> float:
    return (len(readings) - 1) / max(readings[-1].t - readings[0].t, 1e-3) if readings else 0.0


def _drive_faults(chair: Chair, readings: Sequence[Reading], statuses: Sequence[DriveStatus]) -> Iterator[str]:
    if _rate([reading for reading in readings if isinstance(reading, Odometry)]) < _SLOWEST_DRIVE:
        yield f"it must report its wheels {_SLOWEST_DRIVE:g} times a second or more; check the cable for noise"
    yield from sorted({event.for_carer for status in statuses for event in HealthMonitor(chair).reports(status)})
    pinged = {reading.sonar for reading in readings if isinstance(reading, SonarPing) and reading.range > 0}
    if silent := [str(number) for number in range(len(chair.sonars)) if number not in pinged]:
        yield f"these sonars are silent, counting from 0: {', '.join(silent)}; check their wires"
    if chair.gyro and not any(isinstance(reading, GyroAngle) for reading in readings):
        yield "the gyro is silent; check its wires, or take [gyro] out of the profile"


def _laser_faults(chair: Chair, laser: Laser, scans: Sequence[Scan]) -> Iterator[str]:
    if _rate(scans) < _SLOWEST_LASER:
        yield "it must scan 5 times a second or more; use USB or a higher baud, and check its motor and its cable"
    if not scans:
        return
    angles, ranges = np.concatenate([scan.angles for scan in scans]), np.concatenate([scan.ranges for scan in scans])
    has_echo = np.isfinite(ranges) & (ranges > 0)
    if np.count_nonzero(has_echo) <= _LEAST_READ_SHARE * len(ranges):
        yield "almost no beam gives a range; uncover it and clean its window"
    if scans[-1].max_range < laser.max_range:
        yield f"it does not reach as far as the profile says; set max_range = {scans[-1].max_range:g}"
    if (widest := float(np.abs(angles).max())) < np.abs(laser.angles).max() - _ANGLE_TOLERANCE:
        yield f"it does not see as far round as the profile says; set field_of_view = {2 * widest:.2f}"
    if laser.reflector_intensity and scans[-1].intensities is None:
        yield "this model gives no intensities; take reflector_intensity out of the profile"
    if sectors := _sectors_of_the_chair(chair, laser, angles[has_echo], ranges[has_echo]):
        yield f"it sees the chair itself; check its mounting, or set masked = {[*map(list, laser.masked), *sectors]}"


def _sectors_of_the_chair(chair: Chair, laser: Laser, angles: Array, ranges: Array) -> list[list[float]]:
    """The sectors to mask: those in which the laser hits the chair's own outline, widened a little."""
    points = laser.mounting.transform(np.c_[ranges * np.cos(angles), ranges * np.sin(angles)])
    is_inside = shapely.contains_xy(shapely.Polygon(chair.outline).buffer(0.01), *points.T)
    width = 2 * np.pi / _SECTORS
    sectors = np.minimum(((angles + np.pi) / width).astype(int), _SECTORS - 1)
    shows = np.bincount(sectors, is_inside - 0.3, _SECTORS) > 0
    edges = np.flatnonzero(np.diff(np.r_[0, shows, 0])).reshape(-1, 2)
    return np.round((edges + np.array([-1, 1])) * width - np.pi, 2).tolist()
