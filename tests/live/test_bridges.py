"""Each bridge as a process of its own, between a source and a server on loopback."""

import contextlib
import itertools
import math
import socket
import subprocess
import threading
import time

import pylsl
import pytest

from gazeway_server.bridges.lsl import set_scope
from support.command import complaint, gazeway
from testbed.forking import GAZEWAY, ForkedProcess
from testbed.server import wait_for


@pytest.fixture(scope="module", autouse=True)
def lsl_on_loopback():
    set_scope(whole_network=False)


@contextlib.contextmanager
def bridge(server, *arguments):
    with ForkedProcess(
        [*GAZEWAY, "bridge", *arguments, "--url", server.url], stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert "Connected.\n" in process.stderr
            yield process
        finally:
            process.terminate()


def gaze(server):
    point = server.api.get("/frame").json()["gaze"]
    return point and (round(point["x"], 3), round(point["y"], 3))


@pytest.mark.parked
def test_gazepoint_in_pieces_with_lost_eyes_and_a_tracker_that_restarts(server):
    record, asked = [b'<REC BPOGX="0.25000" BPOGY="0.75000" BPOGV="1" />\r\n'], []

    def tracker(listener):
        for lines in (5, 100_000):
            with contextlib.suppress(OSError), listener.accept()[0] as connection:
                asked.append(connection.recv(200))
                connection.sendall(b'<ACK ID="ENABLE_SEND_DATA" STATE="1" />\r\n<REC \xff\r\n')
                for _, part in itertools.product(range(lines), (slice(17), slice(17, None))):
                    connection.sendall(record[0][part])
                    time.sleep(0.008)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=tracker, args=[listener], daemon=True).start()
        with bridge(server, "gazepoint", "--port", listener.getsockname()[1]):
            wait_for(lambda: len(asked) == 2 and gaze(server) == (0.25, 0.75))
            record[0] = record[0].replace(b'V="1"', b'V="0"')
            wait_for(lambda: gaze(server) is None)
    assert b"ENABLE_SEND_POG_BEST" in asked[0]


@pytest.mark.parked
def test_lsl_gaze_goes_by_labels_and_drops_what_is_doubtful_or_old(server):
    info = pylsl.StreamInfo("pupil", "Gaze", 3, 60, pylsl.cf_float32, "")
    info.set_channel_labels(["confidence", "norm_pos_x", "norm_pos_y"])
    outlet = pylsl.StreamOutlet(info)

    def shown(sample, age=0.0):
        outlet.push_sample(sample, pylsl.local_clock() - age)
        time.sleep(0.03)
        return gaze(server)

    assert "confidence, norm_pos_x" in complaint(gazeway("bridge", "lsl-gaze", "--x", "left", "--url", server.url))
    with bridge(server, "lsl-gaze"):
        for bad, age in [([0.1, 0.2, 0.9], 0), ([1, math.nan, 0.9], 0), ([1, 0.2, 0.9], 5)]:
            wait_for(lambda: shown([0.9, 0.2, 0.9]) == (0.2, 0.1))
            wait_for(lambda bad=bad, age=age: shown(bad, age) is None)


@pytest.mark.serve("--time-scale", 1)
def test_lsl_markers_drive_a_trip_that_ends_with_the_stream(server):
    server.api.patch("/settings", json={"speed": 0.4})
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("bci", "Markers", 1, pylsl.IRREGULAR_RATE, pylsl.cf_string, ""))
    with bridge(server, "lsl-markers") as process:
        for marker, result in [
            ("trial_start", "not_on_offer"),
            ("Kitchen 0.4", "low_confidence"),
            ("front door 0,9", "taken"),
            ("go", "taken"),
        ]:
            outlet.push_sample([marker])
            assert process.stderr.readline().split()[-1] == result
        trip = server.wait_until_moving()["trip"]
        assert trip["place"] == "Front door"
        del outlet
        assert server.outcome(trip["id"]) == "no_heartbeat"
