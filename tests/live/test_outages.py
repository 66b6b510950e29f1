"""A killed server, a lost database and a full disk."""

import random
import resource

import httpx
import psutil

from benchmarks.crashes import crash_and_restart
from support.command import complaint, gazeway
from testbed.databases import administer, new_database
from testbed.server import wait_for


def test_a_killed_server_loses_nothing_that_it_acknowledged(tmp_path):
    for restart in crash_and_restart(tmp_path, 2, random.Random(1), forked=True):
        assert (restart.lost_orders, restart.outcome, restart.has_moved, restart.replays) == (
            0,
            "interrupted",
            False,
            True,
        )
        assert restart.orders > 0


def test_a_latch_outlasts_a_restart(serve, tmp_path):
    with serve(tmp_path, time_scale=1) as server:
        server.api.post("/simulation", json={"faults": [{"kind": "bumper"}]})
        wait_for(lambda: server.alert("bumper"))
    with serve(tmp_path, time_scale=1) as server:
        assert "bumper" in [event["code"] for event in server.state()["events"]] and server.alert("bumper")
        server.api.post("/reset")
        server.wait_until_ready()


def ride_through_an_outage(server, rider):
    """Returns the trip, which could not be stored."""
    assert httpx.get(f"{server.url}/healthz", trust_env=False).status_code == 503
    assert "not working: database" in complaint(gazeway("health", "--port", server.url.rpartition(":")[2]))
    with server.heartbeats():
        answer = rider.post("/trips", json={"place": "Study"})
        server.wait_until_moving()
        rider.post("/stop")
        assert (answer.headers["Gazeway-Stored"], server.outcome(answer.json()["id"])) == ("later", "stopped")
    return answer.json()["id"]


def assert_caught_up(server, trip_id):
    wait_for(lambda: httpx.get(f"{server.url}/healthz", trust_env=False).is_success)
    wait_for(
        lambda: [(trip["id"], trip["outcome"]) for trip in server.api.get("/trips").json()] == [(trip_id, "stopped")]
    )
    wait_for(lambda: "POST /stop" in [order["action"] for order in server.api.get("/orders").json()])
    assert not server.alert("database")["is_lasting"]


def test_the_chair_drives_and_stops_without_its_postgresql(serve, tmp_path, postgres):
    address = new_database(postgres)
    name = address.split("?")[0].rpartition("/")[2]
    with serve(tmp_path, "--database", address, time_scale=1) as server:
        rider = server.afar("rider")
        server.wait_until_ready()
        assert gazeway("backup", tmp_path / "copy", "--database", address).returncode == 0
        elsewhere = "--database", address, "--data-dir", tmp_path / "other", "--replace"
        assert "a server is using it" in complaint(gazeway("restore", tmp_path / "copy", *elsewhere))
        hang_up = f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
        administer(postgres, f"ALTER DATABASE {name} ALLOW_CONNECTIONS false", hang_up)
        wait_for(lambda: server.alert("database"))
        assert server.api.get("/trips").json()["reason"] == "no_database"
        trip_id = ride_through_an_outage(server, rider)
        administer(postgres, f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
        assert_caught_up(server, trip_id)
    assert not (tmp_path / "gazeway.db").exists()


def test_the_chair_drives_and_stops_when_no_file_can_grow(serve, tmp_path):
    with serve(tmp_path, time_scale=1) as server:
        rider, processes = server.afar("rider"), (psutil.Process(server.process.pid), server.worker)
        server.wait_until_ready()
        for process in processes:
            process.rlimit(resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        wait_for(lambda: server.alert("recorder") and server.alert("database"))
        trip_id = ride_through_an_outage(server, rider)
        for process in processes:
            process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert_caught_up(server, trip_id)
        assert server.worker == processes[1]
