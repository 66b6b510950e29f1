"""Each driver against its emulator, through the real pyserial and python-can."""

import time

import can
import numpy as np
import pytest

from gazeway.devices import cia402
from gazeway.devices.clock import host_time
from gazeway.devices.doctor import examine
from gazeway.devices.rig import Rig
from gazeway.devices.switch import TakeOverSwitchDevice
from gazeway.events import Event
from gazeway.geometry import Twist
from gazeway.localization.localizer import Estimate
from gazeway.perception.percept import Perception
from gazeway.perception.readings import (
    CommandLapse,
    DeviceOutage,
    DriveStatus,
    GyroAngle,
    Odometry,
    Scan,
    SonarPing,
    TakeOver,
)
from gazeway.perception.view import View
from gazeway.profile.drives import TakeOverSwitch
from gazeway.safety.health_monitor import LONGEST_PAUSE, HealthMonitor
from gazeway.simulation.scenario import Fault, Scenario
from gazeway.world.distance import distance_and_gradient
from gazeway.world.walls import walls_of
from support.benches import HALL, bench_of, example, flat, wired
from testbed.server import wait_for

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
            assert start.between(chair.all(Odometry)[-1].pose) == pytest.approx(
                HALL.between(bench.simulator.pose), abs=0.06
            )


def test_the_board_reports_its_other_sensors():
    with wired(example("can-board")) as chair:
        with chair.bench.lock:
            chair.bench.simulator.play(Scenario(faults=[Fault(kind="bumper")]))
        chair.run(lambda: chair.all(DriveStatus)[-1].bumper)
        chair.run(lambda: chair.all(GyroAngle)[-1].angle - chair.all(GyroAngle)[0].angle < -0.1, Twist(0, -0.3))
        assert chair.all(SonarPing)[0].range == pytest.approx(2.05, abs=0.3)
        assert chair.all(Scan)[-1].intensities is not None


@pytest.mark.parametrize(
    ("name", "laser"), [("whill-cr", {"baud": 500_000}), ("whill-cr2", {}), ("canopen", {}), ("can-board", {})]
)
def test_echoes_lie_on_the_walls_also_on_a_noisy_wire(name, laser):
    walls = walls_of(flat().grid).field
    with wired(example(name, laser=laser)) as chair:
        for wire in chair.bench.wires.values():
            wire.noise = 5e-5
        chair.heard.clear()
        chair.run(lambda: len(chair.all(Scan)) > 15)
        points = np.vstack([HALL.transform(View.of(scan, HALL).points) for scan in chair.all(Scan)])
        assert np.percentile([abs(distance_and_gradient(walls, x, y)[0]) for x, y in points], 98) < 0.06


@pytest.mark.parametrize("is_free", [False, True])
def test_no_echo_is_unknown_unless_the_profile_says_otherwise(is_free):
    with wired(example("whill-cr", laser={"no_echo_is_free": is_free})) as chair:
        scan = chair.all(Scan)[-1]
        assert str(scan.ranges[np.argmin(np.abs(scan.angles))]) == ("inf" if is_free else "nan")


def test_the_doctor_finds_what_is_wrong_and_moves_nothing():
    with bench_of(example("canopen", laser={"field_of_view": 6.28})) as bench:
        with bench.lock:
            bench.wires["laser rear"].unplug()
        faults = {finding.device: " ".join(finding.faults) for finding in examine(bench.chair)}
        assert "sees the chair itself" in faults["laser front"] and "masked = " in faults["laser front"]
        assert "does not exist; plug it in" in faults["laser rear"]
        assert faults["take-over switch"] == ""
        assert bench.simulator.pose == HALL


def nodes_of(chair):
    return chair.bench.wires["drive"].nodes


def test_a_late_frame_cannot_start_a_canopen_drive_that_timed_out():
    with wired(DRIVES["canopen"]) as chair, can.Bus("chair", "virtual", ignore_config=True) as bus:
        chair.run(lambda: min(chair.bench.chassis.speeds) > 0.2, Twist(0.3, 0))
        frames = [frame for frame in iter(lambda: bus.recv(0), None) if frame.arbitration_id >> 7 in (4, 6)]
        wait_for(lambda: not any(chair.bench.chassis.speeds))
        for frame in frames[-2:]:
            bus.send(frame)
        time.sleep(0.3)
        assert any(frames[-1].data) and not any(chair.bench.chassis.speeds)


def test_a_canopen_fault_waits_for_a_reset_and_a_silent_node_stops_both():
    with wired(DRIVES["canopen"]) as chair:
        left, right = nodes_of(chair).drives
        left.state = cia402.FAULT
        chair.run_for(1.2)
        assert left.state == cia402.FAULT and chair.all(DriveStatus)[-1].fault
        chair.run(lambda: chair.rig.reset(host_time()) or left.state == cia402.ENABLED)
        chair.run(lambda: right.speed > 0, Twist(0.2, 0))
        left.is_mute = True
        chair.run(lambda: not (left.speed or right.speed), Twist(0.2, 0))
        chair.run(lambda: chair.all(DeviceOutage), Twist(0.2, 0))
        assert not (left.speed or right.speed)


def test_a_bus_takes_one_program_and_a_board_needs_its_status():
    with wired(DRIVES["steps"]) as chair:
        with Rig(chair.bench.chair) as second:
            wait_for(lambda: "is in use" in second.devices[0].problem)
        nodes_of(chair).sends_status = False
        chair.run(lambda: chair.all(DriveStatus)[-1].fault)


def test_a_whill_is_switched_on_only_by_a_reset():
    with bench_of(example("whill-cr")) as bench:
        whill = bench.wires["drive"].emulator
        whill.is_on = False
        assert "switched off" in examine(bench.chair)[0].faults[0] and not whill.is_on
        with Rig(bench.chair) as rig:
            rig.reset(host_time())
            wait_for(lambda: whill.is_on and not rig.devices[0].problem)


def test_a_command_after_a_pause_is_withheld_and_that_is_reported():
    with wired(DRIVES["whill-cr"]) as chair:
        chair.rig.send(Twist(0.2, 0), host_time() + LONGEST_PAUSE)
        lapses = [reading for reading in chair.rig.read(host_time()) if isinstance(reading, CommandLapse)]
        percept = Perception().update(lapses, host_time())
        assert Event.LATE_CYCLE in HealthMonitor(chair.bench.chair).check(percept, Estimate(HALL), Twist())
        time.sleep(0.15)
        assert not any(chair.bench.chassis.speeds)


def test_a_switch_whose_port_hangs_is_an_outage():
    switch = TakeOverSwitchDevice(TakeOverSwitch(port="loop://"))
    switch.problem = None
    assert [bool(switch.read(0)) for _ in range(7)] == [False] * 6 + [True]


def test_the_doctor_holds_the_profile_to_the_lasers_own_figures():
    with bench_of(example("whill-cr", laser={"max_range": 10, "field_of_view": 4.7})) as bench:
        faults = " ".join(examine(bench.chair)[1].faults)
    assert "max_range = 5.6" in faults and "field_of_view = 3.40" in faults
