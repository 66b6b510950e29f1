"""Bags with a camera, a gyro or intensities, through the command."""

import io

import numpy as np
import pytest
from PIL import Image

from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import CameraFrame, GyroAngle, Odometry, Scan
from gazeway.profile.chair import load_chair
from gazeway.simulation.simulator import Simulator
from gazeway.world.loading import load_map
from support.bags import Messages, save_bag
from support.command import complaint, gazeway_in_process


def image(make, t, pixels, encoding):
    data = np.frombuffer(np.ascontiguousarray(pixels).tobytes(), np.uint8)
    return make.Image(make.header(t, "lens"), *pixels.shape[:2], encoding, 0, len(data) // len(pixels), data)


def pictures(make, picture, is_compressed):
    t = picture.t
    if not is_compressed:
        yield "/depth", image(make, t, (1000 * picture.depth).astype("<u2"), "16UC1")
        yield "/colour", image(make, t, picture.colour[..., ::-1], "bgr8")
        return
    Image.fromarray(picture.colour).save(file := io.BytesIO(), "JPEG", quality=90)
    yield (
        "/colour/compressed",
        make.CompressedImage(make.header(t, "lens"), "jpeg", np.frombuffer(file.getvalue(), np.uint8)),
    )
    yield "/depth", image(make, t, picture.depth[::2, ::2], "32FC1")


def recorded(folder, map_name, chair_name, start, kind="db3", is_compressed=False):
    """Five seconds of driving, with odometry that is 10 % long. Returns the bag and the last true pose."""
    simulator, make, entries = Simulator(load_map(map_name), load_chair(chair_name), start), Messages(kind == "bag"), []
    angle = 0.0
    while simulator.now < 5:
        for reading in simulator.read():
            t, messages = reading.t, []
            if isinstance(reading, Odometry):
                messages = [("/odom", make.odometry(t, reading.pose._replace(x=1.1 * reading.pose.x)))]
            elif isinstance(reading, CameraFrame):
                messages = pictures(make, reading, is_compressed)
            elif isinstance(reading, Scan) and reading.sensor == "front":
                messages = [
                    ("/scan", make.scan(t, reading.ranges, () if reading.intensities is None else reading.intensities))
                ]
            elif isinstance(reading, GyroAngle):
                rate, angle, unknown = make.Vector3(0, 0, (reading.angle - angle) / 0.05), reading.angle, np.zeros(9)
                messages = [
                    ("/imu", make.Imu(make.header(t, "base_link"), make.turn(0), unknown, rate, unknown, rate, unknown))
                ]
            entries += [(topic, simulator.now + 1, message) for topic, message in messages]
        simulator.drive.send(Twist(0.3, 0.03) if simulator.now < 4 else Twist(), simulator.now)
        simulator.advance()
    return save_bag(folder, kind, make, entries), simulator.pose


def localized(folder, bag, *arguments):
    result = gazeway_in_process("localize", bag, "--out", folder / "poses.csv", *arguments)
    assert result.returncode == 0, result.stderr
    *pose, is_localized = np.loadtxt(folder / "poses.csv", delimiter=",", skiprows=1)[-1, 2:]
    assert is_localized
    return Pose(*pose)


@pytest.mark.parametrize(("kind", "is_compressed"), [("bag", False), ("mcap", True)])
def test_signs_in_a_bags_pictures_correct_its_odometry(tmp_path, kind, is_compressed):
    bag, truth = recorded(tmp_path, "office-floor", "glenn", Pose(3, 1, 0), kind, is_compressed)
    options = "--map", "office-floor", "--chair", "glenn", "--localizer", "landmarks", "--start", "3,1,0"
    assert localized(tmp_path, bag, *options).is_near(truth, 0.07, 0.04)


@pytest.mark.parametrize("localizer", ["reflector-ekf", "gyro-laser-ekf"])
def test_a_bags_gyro_and_intensities_serve_the_kalman_filters(tmp_path, localizer):
    bag, truth = recorded(tmp_path, "laboratory", "genbase", Pose(1.3, 2, 1.57))
    options = "--map", "laboratory", "--chair", "genbase", "--localizer", localizer, "--laser", "0.4,0,0"
    assert localized(tmp_path, bag, *options).is_near(truth, 0.05, 0.02)


def test_what_a_bag_lacks_is_named(tmp_path):
    bag, _ = recorded(tmp_path, "laboratory", "explorer", Pose(1.3, 2, 1.57))
    common = "localize", bag, "--out", tmp_path / "poses.csv"
    assert "no intensities" in complaint(gazeway_in_process(*common, "--map", "laboratory", "--chair", "genbase"))
    assert "no colour image topic" in complaint(
        gazeway_in_process(*common, "--map", "office-floor", "--chair", "glenn", "--localizer", "landmarks")
    )
    assert "give --start" in complaint(gazeway_in_process(*common, "--map", "laboratory", "--localizer", "odometry"))
