"""Each driver against its emulator, through the real pyserial and python-can."""

import numpy as np
import pytest

from gazeway.devices.doctor import examine
from gazeway.geometry import Twist
from gazeway.perception.readings import DriveStatus, Odometry, Ping, Scan, TakeOver, Turning
from gazeway.perception.view import View
from gazeway.simulation.scenario import Fault, Scenario
from gazeway.world.distance import slope_at
from gazeway.world.loading import load_map
from gazeway.world.walls import walls_of
from support.benches import HALL, bench_of, example, wired

MOTOR = {"resistance": 0.5, "inductance": 0.001, "motor_constant": 12, "mass": 60, "friction": 20, "max_volts": 24}
VIRTUAL = {"bus": {"interface": "virtual", "channel": "chair"}}
DRIVES = {
    "whill-cr": example("whill-cr"),
    "whill-cr2": example("whill-cr2"),
    "canopen": example("canopen", VIRTUAL),
    "steps": example("can-board", VIRTUAL | {"takes": "steps"}),
    "volts": example("can-board", {"takes": "volts", "motor": MOTOR, "encoder_step": 0.002}),
}


@pytest.mark.parametrize("name", DRIVES)
def test_a_drive_counts_through_its_wrap_and_yields_to_a_hand(name):
    with wired(DRIVES[name]) as chair:
        bench, command = chair.bench, Twist(0.4, 0.08)
        start = chair.all(Odometry)[-1].pose
        chair.run(lambda: bench.simulator.pose.distance_to(HALL) > 0.9, command)
        bench.chassis.joystick = -0.3, 0.0
        chair.run(lambda: chair.all(TakeOver) and max(bench.chassis.speeds) < 0.005, command)
        bench.chassis.joystick = 0.0, 0.0
        chair.run(lambda: not any(bench.chassis.speeds), command)
        chair.run_for(0.8, command)
        assert not any(bench.chassis.speeds)
        if name != "volts":  # whose tachometers cannot tell that the attendant reversed
            assert start.step_to(chair.all(Odometry)[-1].pose) == pytest.approx(
                HALL.step_to(bench.simulator.pose), abs=0.06
            )


def test_the_board_reports_its_other_sensors():
    with wired(example("can-board")) as chair:
        with chair.bench.lock:
            chair.bench.simulator.play(Scenario(faults=[Fault(kind="bumper")]))
        chair.run(lambda: chair.all(DriveStatus)[-1].bumper)
        chair.run(lambda: chair.all(Turning)[-1].angle - chair.all(Turning)[0].angle < -0.1, Twist(0, -0.3))
        assert chair.all(Ping)[0].range == pytest.approx(2.05, abs=0.3)
        assert chair.all(Scan)[-1].intensities is not None


@pytest.mark.parametrize(
    ("name", "laser"), [("whill-cr", {"baud": 500_000}), ("whill-cr2", {}), ("canopen", {}), ("can-board", {})]
)
def test_echoes_lie_on_the_walls_also_on_a_noisy_wire(name, laser):
    walls = walls_of(load_map("flat").grid).field
    with wired(example(name, laser=laser)) as chair:
        for wire in chair.bench.wires.values():
            wire.noise = 5e-5
        chair.heard.clear()
        chair.run(lambda: len(chair.all(Scan)) > 15)
        points = np.vstack([HALL.carry(View.of(scan, HALL).points) for scan in chair.all(Scan)])
        assert np.percentile([abs(slope_at(walls, x, y)[0]) for x, y in points], 98) < 0.06


@pytest.mark.parametrize("is_free", [False, True])
def test_no_echo_is_unknown_unless_the_profile_says_otherwise(is_free):
    with wired(example("whill-cr", laser={"no_echo_is_free": is_free})) as chair:
        scan = chair.all(Scan)[-1]
        assert str(scan.ranges[np.argmin(np.abs(scan.angles))]) == ("inf" if is_free else "nan")


def test_the_doctor_finds_what_is_wrong_and_moves_nothing():
    with bench_of(example("canopen", laser={"field_of_view": 6.28})) as bench:
        bench.wires["laser rear"].unplug()
        faults = {finding.device: " ".join(finding.faults) for finding in examine(bench.chair)}
        assert "sees the chair itself" in faults["laser front"] and "masked = " in faults["laser front"]
        assert "does not exist; plug it in" in faults["laser rear"]
        assert faults["take-over switch"] == ""
        assert bench.simulator.pose == HALL
