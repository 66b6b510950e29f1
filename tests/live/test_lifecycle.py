import signal

import pytest

from testbed.server import has_ended, wait_for


def speed_up(server):
    trip_id = server.start_trip(place="Study")
    server.wait_until_moving()
    return trip_id


def test_stop_ends_the_trip(server):
    with server.heartbeats():
        trip_id = speed_up(server)
        server.api.post("/stop")
        assert server.outcome(trip_id) == "stopped"
        assert server.wait_until_ready()["speed"] == pytest.approx(0, abs=0.01)


def test_the_chair_stops_when_heartbeats_do(server):
    with server.heartbeats():
        trip_id = speed_up(server)
    assert server.outcome(trip_id) == "no_heartbeat"


@pytest.mark.parametrize("mishap", [signal.SIGKILL, signal.SIGSTOP])
def test_a_dead_or_hung_worker_is_replaced_and_the_trip_is_not_resumed(server, mishap):
    with server.heartbeats():
        trip_id, worker = speed_up(server), server.worker
        worker.send_signal(mishap)
        assert server.outcome(trip_id) == "interrupted"
        state = server.wait_until_ready()
    assert has_ended(worker)
    assert (state["trip"], state["speed"]) == (None, 0)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_worker_ends_with_the_server_and_the_trip_reads_as_interrupted(serve, server, tmp_path, ending):
    with server.heartbeats():
        trip_id, worker = speed_up(server), server.worker
        server.process.send_signal(ending)
        wait_for(lambda: has_ended(worker) and server.process.poll() is not None)
    with serve(tmp_path) as restarted:
        assert restarted.outcome(trip_id) == "interrupted"
        assert restarted.wait_until_ready()["trip"] is None
