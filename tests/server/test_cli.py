import json
import re
import socket

import numpy as np
import pytest
from PIL import Image

from gazeway import methods
from gazeway.world.loading import load_map
from gazeway_server.cli import options
from support.command import complaint, gazeway, gazeway_in_process
from support.maps import ROOT, save_ros_map
from testbed.layouts import home


def test_map_info_gives_resolution_size_and_areas(tmp_path):
    info = json.loads(gazeway_in_process("map", "info", save_ros_map(home((0, 0, 4, 3)), tmp_path), "--json").stdout)
    assert (info["resolution"], info["free_m2"], info["occupied_m2"], info["warnings"]) == (0.025, 12, 1.44, [])
    assert (info["size"]["width_m"], info["size"]["height_m"]) == (5, 4)


def test_plan_takes_negative_numbers_and_draws_its_route(tmp_path):
    path = save_ros_map(home((-5, -3, 0, 0)), tmp_path)
    result = gazeway_in_process(
        "plan", "--map", path, "--from", "-4,-1.5,0", "--to", "-1,-1.5", "--json", "--plot", tmp_path / "a.png"
    )
    route = json.loads(result.stdout)
    assert route["metres"] == pytest.approx(3, abs=0.02)
    assert route["path"][-1][:2] == [-1, -1.5]
    assert Image.open(tmp_path / "a.png").width > 1000


def test_simulate_writes_every_trip_even_one_that_fails(tmp_path):
    (tmp_path / "trips.csv").write_text("from_x,from_y,from_theta,to_x,to_y,to_theta\n3,2,0,4,1.5,1\n3,2,0,11,3,0\n")
    assert gazeway("simulate", "--map", "flat", "--trips", "trips.csv", "--out", "out", cwd=tmp_path).returncode == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert [trip["outcome"] for trip in summary["trips"]] == ["arrived", "keep_out"]
    for number, end in [(1, (4, 1.5, 1)), (2, (3, 2, 0))]:
        track = np.genfromtxt(tmp_path / f"out/trip_{number}.csv", delimiter=",", names=True)
        assert track.dtype.names == ("t", "x", "y", "theta")
        assert tuple(track[0]) == (0, 3, 2, 0)
        assert tuple(track[-1])[1:] == pytest.approx(end, abs=0.035)
    assert Image.open(tmp_path / "out/trips.png").width > 1000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("map info gone.yaml", "gone.yaml does not exist"),
        ("map info castle", "bundled name (flat, flat-plan, laboratory, office-floor, test-room)"),
        ("plan --map flat --from 3,nan,0 --to 1,1", "--from must be X,Y,THETA"),
        ("plan --map flat --from 3,2,0 --to 1", "--to must be"),
        ("plan --map flat --from 3,2,0", "--to"),
        ("plan --map flat --from 3,2,0 --to 11,3", "keep-out zone. The nearest reachable spot is "),
        ("plan --map flat --from 3,2,0 --to 4,2 --planner magic", "choose from: outline"),
        ("plan --map flat --from 3,2,-1.57 --to 2.6,8.1 --planner voronoi", "takes the chair for a disc"),
        ("serve --localizer reflector-ekf", "reflector_intensity and a [gyro], which the chair's profile lacks"),
        ("serve --chair pioneer", "needs signal maps"),
        ("serve --chair pionear", "no bundled chair (explorer, genbase, glenn, legobot, pioneer)"),
        ("serve --time-scale nan", "--time-scale"),
        ("serve --port 70000", "--port"),
        ("serve --map gone.yaml", "gone.yaml does not exist"),
    ],
)
def test_bad_input_gets_one_clear_line(tmp_path, arguments, cause):
    run = gazeway if arguments.startswith("serve") else gazeway_in_process
    assert cause in complaint(run(*arguments.split(), cwd=tmp_path))


def test_a_busy_port_gets_one_clear_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in complaint(gazeway("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path))


def test_a_map_too_small_for_the_chair_gets_one_clear_line(tmp_path):
    path = save_ros_map(home((0, 0, 9, 0.5)), tmp_path)
    assert "fits nowhere" in complaint(gazeway("serve", "--map", path, "--port", 0, "--data-dir", tmp_path))


def test_signs_are_made_for_printing(tmp_path):
    assert gazeway_in_process("map", "signs", "office-floor", "--out", tmp_path / "signs.pdf").returncode == 0
    assert (tmp_path / "signs.pdf").read_bytes().count(b"/MediaBox [ 0 0 793.7") == len(load_map("office-floor").signs)
    assert "has no signs" in complaint(gazeway_in_process("map", "signs", "flat", "--out", tmp_path / "none.pdf"))


def test_the_examples_are_copied_out_but_over_nothing(tmp_path):
    assert gazeway("examples", cwd=tmp_path).returncode == 0 and (tmp_path / "examples/hardware/whill-cr.toml").exists()
    assert "exists already" in complaint(gazeway("examples", cwd=tmp_path))
    assert gazeway("--version").stdout.startswith("gazeway 0.")


def test_the_help_names_every_method():
    for name in ("_LOCALIZERS", "_PLANNERS", "_FOLLOWERS"):
        assert re.split(", | or ", getattr(options, name)) == list(getattr(methods, name))


def test_keep_out_zones_are_not_free_floor():
    info = json.loads(gazeway_in_process("map", "info", "flat", "--json").stdout)
    assert (info["free_m2"], info["keep_out_m2"]) == pytest.approx((84.8, 6.1), abs=0.1)


def test_a_real_chair_refuses_a_world(tmp_path):
    profile = (ROOT / "examples/hardware/whill-cr2.toml").read_text()
    (tmp_path / "chair.toml").write_text(profile.replace("/dev/", f"{tmp_path}/"))
    result = gazeway("serve", "--world", "flat", "--chair", "chair.toml", "--port", 0, "--data-dir", ".", cwd=tmp_path)
    assert "--world is for a simulated chair only" in complaint(result)
