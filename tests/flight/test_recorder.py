import time
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from mcap.reader import make_reader

from gazeway.errors import GazewayError
from gazeway.flight.recorder import RecordedNavigator
from gazeway.flight.replay import Replay
from gazeway.flight.retention import RecordingFolder
from gazeway.geometry import Pose
from gazeway.learning import furniture
from gazeway.logs.opening import open_log
from gazeway.logs.recording import LogOptions
from gazeway.profile.chair import load_chair
from gazeway.simulation.scenario import Object, Person, Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import ForgetLearnt, Go, Heartbeat, Prefer, SetPose, Stop
from gazeway.trips.snapshot import Status
from gazeway.trips.trip_metrics import TripMeter
from gazeway.world.floor_plan import Place
from gazeway.world.loading import load_map
from support.command import complaint, gazeway_in_process
from testbed.layouts import Misdrawing, home
from testbed.server import wait_for


class ThreeCycleExecutor(Executor):
    """Each job takes three cycles, whatever the machine's load."""

    def submit(self, work):
        cycles = count()
        return SimpleNamespace(done=lambda: next(cycles) >= 3, result=work)


class Flight:
    """By default slow work runs on threads, as in the worker, so that it takes other numbers of cycles each time."""

    def __init__(self, folder, plan, chair, threads=lambda: ThreadPoolExecutor(1), world=None):
        self.recordings, self.plan, first = RecordingFolder(folder, 1e9, 1e6), plan, plan.places[0]
        self.simulator = Simulator(world or plan, chair, Pose(first.x, first.y, first.theta or 0.0))
        self.recorded, self.meter = (
            RecordedNavigator(plan, chair, self.recordings, threads),
            TripMeter(chair),
        )

    def run(self, seconds, *orders, until=lambda _: False):
        for cycle in range(round(20 * seconds)):
            simulator, told = self.simulator, [*orders * (cycle == 0), Heartbeat()]
            command, snapshot = self.recorded.step(simulator.read(), told, simulator.now, simulator.now)
            self.meter.update(snapshot, self.recorded.navigator.percept)
            simulator.send(command)
            simulator.advance()
            time.sleep(0.002)  # for the other threads
            if until(snapshot):
                return

    def two_trips(self, seconds):
        """The second lies in a file of its own, which begins with a checkpoint.

        The start is given by an order, since the papers' localizers need one and a replay must repeat it.
        """
        self.run(1)
        self.run(1, SetPose(self.simulator.pose), Prefer(0.8, 0.2))
        for name, length in (("first", 1.5), ("second", seconds)):
            self.run(300, Go(name, self.plan.places[1].goal), until=lambda snapshot: not snapshot.twist.is_still)
            self.run(length)
            recording = self.recorded.name
            self.run(300, Stop(), until=lambda _, recording=recording: self.recorded.name != recording)
        self.recorded.close()
        wait_for(lambda: not any(file.is_open for file in self.recordings.files()))
        return self.recordings.finished(recording)


@pytest.fixture(scope="module")
def flight(tmp_path_factory, flat):
    flight = Flight(tmp_path_factory.mktemp("recordings"), flat, load_chair(None), ThreeCycleExecutor)
    person = Person(path=((1, 4.6), (2, 5.2)), to_and_fro=True)
    flight.simulator.play(Scenario(objects=(Object(box=(4.1, 1.0, 4.5, 1.4)),), people=(person,)))
    flight.file = flight.two_trips(8)
    return flight


def assert_reproduced(path):
    replay = Replay(path)
    cycles = list(replay.run())
    assert [cycle.command for cycle in cycles] == [cycle.cycle.command for cycle in cycles]
    assert any(any(cycle.command) for cycle in cycles)
    return replay.notes, len(cycles)


def test_the_files_of_two_trips_replay_to_the_same_commands(flight):
    for file in flight.recordings.files()[:2]:
        assert assert_reproduced(file.path)[0] == []


@pytest.mark.parametrize(
    ("where", "chair", "localizer"),
    [
        ("test-room", "legobot", None),
        ("office-floor", "pioneer", None),
        ("office-floor", "explorer", None),
        ("office-floor", "glenn", None),
        ("office-floor", "glenn", "landmarks"),
        ("laboratory", "genbase", None),
    ],
)
def test_every_method_replays_from_a_checkpoint(tmp_path, where, chair, localizer):
    profile = load_chair(chair).using(**{"localizer": localizer} if localizer else {})
    assert assert_reproduced(Flight(tmp_path, load_map(where), profile).two_trips(1))[0] == []


def test_a_file_that_begins_with_much_learnt_replays_exactly_also_past_a_discard(tmp_path, monkeypatch):
    monkeypatch.setattr(furniture, "STAYS_SECONDS", 4.0)
    rooms, places = [(0, 0, 5, 4), (5.1, 0, 8, 3)], (Place("Here", 3, 1.5, 0), Place("There", 6.5, 1.2, 0))
    plan = Misdrawing.stretch(1.03, 1).of(replace(home(*rooms, (4.9, 0.6, 5.2, 1.5)), places=places))
    world = home(*rooms, (4.9, 0.75, 5.2, 1.65), solids=[(1, 3, 3, 4)])
    flight = Flight(tmp_path, plan, load_chair(None), ThreeCycleExecutor, world)
    flight.run(13, SetPose(Pose(3.18, 1.5, 0)))
    flight.run(1, Go("first", plan.places[1].goal))
    first = flight.recorded.name
    flight.run(10, Stop(), until=lambda _: flight.recorded.name != first)
    layer, second = flight.recorded.navigator.learnt.layer, flight.recorded.name
    assert second != first and layer.warp.shifts.any() and layer.doors and len(layer.furniture)
    flight.run(3, Go("second", plan.places[1].goal))
    flight.run(3, ForgetLearnt())
    flight.recorded.close()
    wait_for(lambda: not any(file.is_open for file in flight.recordings.files()))
    assert assert_reproduced(flight.recordings.finished(second))[0] == []


def test_other_programs_find_ros_messages_and_an_index(flight):
    with flight.file.open("rb") as file:
        summary = make_reader(file).get_summary()
    kinds = {channel.topic: summary.schemas[channel.schema_id].name for channel in summary.channels.values()}
    assert kinds["/map"] == "nav_msgs/msg/OccupancyGrid" and {"/tf", "/odom", "/cmd_vel", "/plan", "/rosout"} < set(
        kinds
    )
    topic = next(topic for topic, kind in kinds.items() if kind == "sensor_msgs/msg/LaserScan")
    sweep = next(iter(open_log(flight.file, LogOptions(topic)).sweeps()))
    assert np.hypot(*sweep.scan.mounting[:2]) > 0.4 and np.isfinite(sweep.scan.ranges).mean() > 0.5


def test_a_file_that_a_crash_cut_short_replays_and_is_mended(flight, tmp_path):
    whole, folder = flight.file.read_bytes(), RecordingFolder(tmp_path, 1e9, 1e6)
    (cut := tmp_path / flight.file.name.replace(".mcap", ".open.mcap")).write_bytes(whole[: len(whole) * 3 // 4])
    notes, cycles = assert_reproduced(cut)
    assert "as far as it goes" in notes[0]
    folder.repair(folder.files()[0])
    assert assert_reproduced(folder.files()[0].path) == ([], cycles)
    for content in (b"", whole[:300], b"notes"):
        cut.write_bytes(content)
        with pytest.raises(GazewayError, match=r"empty|not one of"):
            Replay(cut)


def test_a_recording_of_another_version_replays_from_its_first_pose(flight, monkeypatch):
    monkeypatch.setattr("gazeway.flight.replay.source_hash", lambda: "another")
    replay = Replay(flight.file)
    cycles = list(replay.run())
    assert any(cycle.snapshot.status is Status.DRIVING and any(cycle.command) for cycle in cycles)
    assert cycles[-1].snapshot.estimate.pose.is_near(flight.simulator.pose, 0.05, 0.03)
    assert "another version" in replay.notes[0]


def test_the_replay_command_reproduces_the_commands_and_spares_its_input(flight, tmp_path):
    assert "commands were reproduced" in gazeway_in_process("replay", flight.file, "--out", tmp_path / "a.csv").stdout
    table = np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)
    assert table["speed"].max() > 0.1 and np.array_equal(table["speed"], table["recorded_speed"])
    assert "named twice" in complaint(gazeway_in_process("replay", flight.file, "--out", flight.file))


def test_a_trips_clearance_and_accelerations_are_measured(flight):
    trip_id, clearance, peak, typical = flight.meter.figures
    assert trip_id == "second" and 0.03 < clearance < 0.6
    assert 0.05 < typical < 0.4 < peak < 1.6  # it ended in a firm stop
