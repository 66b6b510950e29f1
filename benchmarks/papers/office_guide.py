"""Agrenius (2012): trips with each localizer, calibrated odometry, and the particle filter on real sightings."""

import math
from collections import defaultdict
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.harness import Figures, Options, bundled_map, failures, on_all_cores
from benchmarks.papers.common import draw_map, observed_trip, place_pairs, row, save
from gazeway.geometry import Array, Pose, Twist, wrap
from gazeway.jobs import InlineExecutor
from gazeway.methods import make_localizer
from gazeway.perception.odometry import corrected
from gazeway.perception.percept import Perception
from gazeway.perception.readings import Odometry, SignDetection
from gazeway.perception.signs import detection_at
from gazeway.profile.chair import CYCLE, Chair, OdometrySettings, load_chair
from gazeway.profile.sensors import Camera
from gazeway.simulation.ride import start_ride
from gazeway.simulation.simulator import Simulator
from gazeway.world.floor_plan import FloorPlan, Sign
from gazeway.world.grid import FREE
from testbed.layouts import home

_PAPER = {"landmarks": "5 of 10 (real)", "wall-following": "10 of 10 (real)"}
_GUIDED_WITHIN = 0.2


def run(options: Options) -> list[dict[str, str]]:
    count, rows = 2 if options.quick else 100, []
    trips = on_all_cores(guide, [(name, seed) for name in _PAPER for seed in range(count)], options)
    figure, axes = plt.subplots(1, 3, figsize=(13, 3.2), width_ratios=(2, 2, 1))
    for number, (name, paper) in enumerate(_PAPER.items()):
        some = trips[number * count :][:count]
        good = sum(
            trip["outcome"] == "arrived" and not trip["contact"] and trip["miss"] < _GUIDED_WITHIN for trip in some
        )
        ours = f"{good} of {count}, at worst {100 * max(trip['miss'] for trip in some):.0f} cm from the goal"
        ours += f"; {100 * math.sqrt(np.mean([trip['squared'] for trip in some])):.1f} cm RMS"
        rows.append(
            row(
                f"Office guide, {name}",
                "simulated",
                f"{ours}; {failures(trip['outcome'] for trip in some)}".removesuffix("; -"),
                paper,
            )
        )
        draw_map(axes[number], bundled_map("office-floor"))
        for trip in some[:30]:
            axes[number].plot(*np.array(trip["track"]).T, linewidth=0.5)
        axes[number].set(title=name)
    axes[0].plot(*np.array([(sign.x, sign.y) for sign in bundled_map("office-floor").signs]).T, "rs", markersize=3)
    raw, mended = np.sqrt(np.mean([calibration_errors(seed) for seed in range(2 if options.quick else 10)], axis=0))
    ours = f"{100 * raw:.1f} cm RMS raw, {100 * mended:.1f} cm corrected"
    rows.append(row("Odometry over 4 m, a quarter turn and 1 m", "simulated", ours, "plots only"))

    truth, estimates, is_sure = real_sightings(options)
    rms = math.sqrt(np.square(truth - estimates).sum(axis=1).mean())
    ours = f"{100 * rms:.1f} cm RMS; localized {100 * is_sure.mean():.0f} % of the time"
    rows.append(row("Landmarks, UTIAS MRCLAM", "real", ours, "9 to 11 cm (a plain EKF)"))
    axes[2].plot(*truth.T, "k", linewidth=0.5)
    axes[2].plot(*estimates.T, "teal", linewidth=0.5)
    axes[2].set(title="Real sightings; truth in black", aspect="equal", xlabel="m")
    save(figure, options.out, "office-guide")
    return rows


def guide(_: Options | None, localizer: str, seed: int) -> Figures:
    plan, chair, squares = bundled_map("office-floor"), load_chair("glenn").using(localizer=localizer), []
    start, goal = place_pairs(plan)[7 * seed % len(place_pairs(plan))]
    chair = (
        chair if localizer == "landmarks" else chair.model_copy(update={"camera": None})
    )  # pictures take long to make
    ride = start_ride(plan, chair, start, known_start=True, seed=seed)
    outcome = observed_trip(
        ride, goal, lambda truth: squares.append(truth.distance_to(ride.snapshot.estimate.pose) ** 2)
    )
    miss, track = ride.simulator.pose.distance_to(Pose(*goal)), [pose[1:3] for pose in ride.track[::10]]
    return {
        "outcome": outcome,
        "contact": ride.contacts.least_gap == 0,
        "miss": miss,
        "squared": np.mean(squares),
        "track": track,
    }


def calibration_errors(seed: int) -> tuple[float, float]:
    """Mean squared errors along a path, without and with corrections that were fitted on another run of the chair."""
    simulator = Simulator(
        home((0, 0, 1, 1)), load_chair("glenn").model_copy(update={"camera": None, "sonars": ()}), Pose(), seed=seed
    )

    def drive(*legs: tuple[Twist, float]) -> list[tuple[Pose, Pose]]:
        """Each cycle's step, by odometry and in truth."""
        poses = []
        for twist, seconds in legs:
            for cycle in range(round(seconds / CYCLE) + 10):
                poses.append((simulator.drive.read(simulator.now)[0].pose, simulator.pose))
                simulator.drive.send(twist if cycle * CYCLE < seconds else Twist(), simulator.now)
                simulator.advance()
        return [(poses[0][0].between(rolled), poses[0][1].between(true)) for rolled, true in poses]

    straight, turns = drive((Twist(0.25, 0), 16))[80::80], [drive((Twist(0, 0.5), math.pi))[-1] for _ in range(4)]
    path, errors = drive((Twist(0.25, 0), 16), (Twist(0, 0.5), math.pi), (Twist(0.25, 0), 4)), []
    for corrections in (OdometrySettings(), fitted_corrections(straight, turns)):
        pose, squares = Pose(), []
        for (before, _), (rolled, true) in pairwise(path):
            pose = pose.compose(corrected(before.between(rolled), corrections))
            squares.append(pose.distance_to(true) ** 2)
        errors.append(float(np.mean(squares)))
    return errors[0], errors[1]


def real_sightings(options: Options) -> tuple[Array, Array, Array]:
    """The true and the estimated positions, and whether it was localized. The start is known.

    That robot's ranges shrink with the bearing's cosine, so they are taken as depths along the axis, as a Kinect's are.
    """
    folder = options.data / "landmarks"
    marks, truth, velocities, seen = (
        np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1)
        for name in ("landmarks", "truth", "velocity", "sightings")
    )
    signs = tuple(Sign(f"{number:.0f}", x, y, math.nan) for number, x, y in marks)
    plan = FloorPlan("arena", np.full((140, 80), FREE, np.uint8), 0.1, Pose(-1.5, -7.5), signs=signs)
    chair = Chair(camera=Camera(x=0, y=0)).using(localizer="landmarks")
    localizer, perception, odometry = make_localizer(plan, chair, 0, InlineExecutor()), Perception(), Pose()
    detections: dict[int, list[SignDetection]] = defaultdict(list)
    for t, number, depth, bearing in seen:
        detections[round(t / CYCLE)].append(detection_at(t, Pose(), f"{number:.0f}", depth, bearing))
    localizer.place(Pose(*truth[0, 1:]))
    estimates = []
    for cycle, (t, speed, turn_rate) in enumerate(velocities[: 2000 if options.quick else None].tolist()):
        estimates.append(
            localizer.update(perception.update([Odometry(t, odometry, Twist(speed, turn_rate)), *detections[cycle]], t))
        )
        odometry = odometry.integrate(Twist(speed, turn_rate), CYCLE)
    positions, is_sure = [one.pose[:2] for one in estimates], [one.localized for one in estimates]
    return truth[: len(estimates), 1:3], np.array(positions), np.array(is_sure)


def fitted_corrections(straight: list[tuple[Pose, Pose]], turns: list[tuple[Pose, Pose]]) -> OdometrySettings:
    """Equations 5.1 and 5.2 of Agrenius (2012), from pairs of the odometry's and the true step since a start."""
    ways = [complex(true.x, true.y) / complex(rolled.x, rolled.y) for rolled, true in straight]
    rotation = float(np.mean([wrap(true.theta - rolled.theta) / rolled.theta for rolled, true in turns]))
    way = sum(ways) / len(ways)
    return OdometrySettings(drift=way.imag, translation=way.real - 1, rotation=rotation)
