"""A simulated drive by a chair whose profile is wrong, and how well calibration mends it."""

import math
from collections import defaultdict

import numpy as np

from gazeway.geometry import Pose, Twist
from gazeway.logs.calibration import calibrate
from gazeway.logs.recording import LoggedScan
from gazeway.perception.percept import Perception
from gazeway.profile.chair import CYCLE, Chair
from gazeway.simulation.simulator import Simulator
from gazeway.world.loading import load_map

ROUND = [(Twist(0.3, 0), 7), (Twist(0, 0.5), math.pi / 0.5), (Twist(0.3, 0), 7), (Twist(0, -0.5), math.pi / 0.5)]


def wrong_profile(chair: Chair, seed: int) -> Chair:
    """Each laser is up to 5 cm and 3 degrees from where the profile says."""
    random, lasers = np.random.default_rng(seed), []
    for laser in chair.lasers:
        x, y, theta = (laser.mounting + random.uniform(-0.05, 0.05, 3)).tolist()
        lasers.append(laser.model_copy(update={"x": x, "y": y, "theta": theta}))
    return chair.model_copy(update={"lasers": tuple(lasers)})


def recorded_drive(simulator: Simulator, rounds: int = 6) -> dict[str, list[LoggedScan]]:
    perception, drives = Perception(), defaultdict(list)
    for twist, seconds in ROUND * rounds:
        for cycle in range(round((seconds + 1) / CYCLE)):
            for scan, odometry in perception.update(simulator.read(), simulator.now).scans:
                drives[scan.sensor].append(LoggedScan(scan, odometry))
            simulator.send(twist.scaled(min(cycle * CYCLE, 1, seconds + 1 - cycle * CYCLE)))
            simulator.advance()
    return drives


def calibration_errors(seed: int) -> list[float]:
    """The worst of the wheels' scales and the track in percent, and of the mountings in centimetres and degrees."""
    chair = Chair()
    simulator = Simulator(load_map("laboratory"), chair, Pose(1.3, 3.0, math.pi / 2), seed=seed)
    found = calibrate(wrong_profile(chair, seed), recorded_drive(simulator))
    shares = 100 * np.abs(np.divide(found[:3], simulator.wheels.tyres.truth) - 1)
    misses = np.array([laser.mounting.between(found.mountings[laser.name]) for laser in chair.lasers])
    return [
        *map(float, (max(shares[:2]), shares[2], 100 * np.hypot(*misses.T[:2]).max())),
        math.degrees(max(abs(misses[:, 2]))),
    ]
