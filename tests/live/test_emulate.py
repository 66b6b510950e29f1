"""The hardware commands, and clients that others wrote."""

import os
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
import pytest
from hokuyolx import HokuyoLX
from whill import ComWHILL

from gazeway.devices.wifi import WifiScanner
from gazeway.perception.readings import WifiScan
from gazeway.profile.sensors import Wifi
from support.command import complaint, gazeway
from testbed.emulation import EXAMPLES
from testbed.forking import GAZEWAY, ForkedProcess
from testbed.server import wait_for


@contextmanager
def emulated(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with ForkedProcess([*GAZEWAY, "emulate", *arguments], text=True, **pipes) as process:

        def tell(order):
            print(order, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        try:
            yield process.stdout.readline().strip(), tell
        finally:
            process.terminate()


def test_whills_own_sdk_drives_the_emulator():
    with emulated("whill") as (port, tell):
        chair, start = ComWHILL(port=port), tell("where")
        chair.send_power_on()
        chair.start_data_stream(20, data_set_number=1)

        def has_rolled():
            chair.send_velocity(front=180, side=0)
            time.sleep(0.05)
            chair.refresh()
            return chair.right_motor["angle"] > 0.5

        wait_for(has_rolled)
        assert chair.battery["level"] == 85 and chair.left_motor["angle"] < -0.4
        assert tell("where") != start


def test_a_public_hokuyo_client_reads_the_emulator():
    with emulated("hokuyo-tcp", "--map", "laboratory") as (port, _):
        laser = HokuyoLX(addr=("127.0.0.1", urlsplit(port).port), tsync=False, convert_time=False)
        _, ranges = laser.get_dist()
        # This client takes replies that arrive together for one, so it may miss the scan that follows its request.
        streamed = [scan for scan, *_ in laser.iter_intens(scans=3, skips=9)][-2:]
        laser.close()
    assert (laser.model, len(ranges), len(streamed)) == ("UST-10LX", 1081, 2)
    assert np.median(ranges) > 300 and np.median(np.abs(streamed[1][:, 0] - ranges.astype(float))) < 30


def test_doctor_and_calibrate_on_an_emulated_chair():
    with emulated("chair", "--chair", EXAMPLES / "whill-cr.toml") as (profile, tell):
        result = gazeway("doctor", "--chair", profile)
        assert result.returncode == 0 and "ok    laser front: URG-04LX" in result.stdout
        assert "too little motion" in gazeway("calibrate", "--chair", profile, "--seconds", 1).stderr
        assert tell("unplug drive") == "done"
        result = gazeway("doctor", "--chair", profile)
        assert "not ready: see drive" in complaint(result)


@pytest.mark.parametrize(
    ("source", "script", "outcome"),
    [
        ("nmcli", r"printf '%s\n' '02\:00\:00\:AA\:BB\:01:50'", "{'02:00:00:aa:bb:01': -70.0}"),
        ("iw", "echo 'Operation not permitted' >&2; exit 1", "CAP_NET_ADMIN"),
    ],
)
def test_wifi_comes_from_a_command(tmp_path, monkeypatch, source, script, outcome):
    (tmp_path / source).write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / source).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    scanner = WifiScanner(Wifi(source=source))
    scanner.start()
    wait_for(lambda: not scanner.is_connecting)
    scanner.close()
    reading = scanner.read(0)[0]
    assert outcome in str(reading.dbm if isinstance(reading, WifiScan) else reading.cause)
