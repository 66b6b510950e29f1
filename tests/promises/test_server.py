"""Today's server on a release's database, and today's public surface against that release's."""

import json
import math
import shutil

import httpx
import pytest

from gazeway.errors import GazewayError
from gazeway_server.client import Client, Refused
from promises.comparing import assert_nothing, lost_values, missing_outputs, refused_inputs
from promises.surface import read_surface
from testbed.server import FROM_AFAR, Server


@pytest.fixture(scope="module")
def server(release, recorded_trip, tmp_path_factory):
    """It is started with the same map and chair as the release's server was."""
    data_dir = tmp_path_factory.mktemp("data")
    (data_dir / "recordings").mkdir()
    shutil.copyfile(release / "gazeway.db", data_dir / "gazeway.db")
    shutil.copyfile(release / "trip.mcap", data_dir / "recordings" / f"{recorded_trip['recording']}.mcap")
    arguments = "--map", release / "home.gazeway", "--chair", release / "chair.toml", "--record-mb", 0
    with Server(data_dir, *arguments, forked=True) as server:
        server.wait_until_ready()
        yield server


@pytest.fixture(scope="module")
def surfaces(release, server):
    return json.loads((release / "surface.json").read_bytes()), read_surface(server, release / "home.gazeway")


@pytest.fixture
def stranger(server):
    with httpx.Client(base_url=server.api.base_url, headers=FROM_AFAR, timeout=60, trust_env=False) as client:
        assert client.get("/me").status_code == 401
        yield client


def test_maps_trips_settings_accounts_alerts_and_orders_come_back_whole(server, stored):
    answers = {path: server.api.get(path).json() for path in stored["answers"]}
    assert_nothing(lost_values(stored["answers"], answers))


def test_the_chair_starts_at_its_last_pose(server, stored):
    then, now = stored["last_pose"], server.state()["pose"]
    assert math.hypot(now["x"] - then["x"], now["y"] - then["y"]) < 0.1


def test_the_account_signs_in_with_its_password(stranger, stored):
    assert stranger.post("/session", json=stored["account"]).status_code == 201
    assert_nothing(lost_values({"name": stored["account"]["name"], "role": "supervisor"}, stranger.get("/me").json()))


def test_the_token_keeps_its_name_and_role(stranger, stored):
    me = stranger.get("/me", headers={"Authorization": f"Bearer {stored['token']['token']}"}).json()
    assert_nothing(lost_values({key: stored["token"][key] for key in ("name", "role")}, me))


def test_the_recording_of_a_trip_can_be_downloaded(server, release, recorded_trip):
    assert server.api.get(f"/recordings/{recorded_trip['recording']}").content == (release / "trip.mcap").read_bytes()


def test_the_python_client_reads_and_is_refused_as_documented(server, stored, recorded_trip):
    with Client(server.url, stored["token"]["token"]) as chair:
        assert_nothing(lost_values(recorded_trip, chair.trip(recorded_trip["id"])))
        assert_nothing(lost_values(stored["answers"]["/places"], chair.places()))
        with pytest.raises(GazewayError) as refusal:
            chair.go(x=-50, y=-50)
    assert isinstance(refusal.value, Refused)
    assert refusal.value.reason == "off_map" and {"x", "y"} <= refusal.value.nearest.keys()


def test_every_route_field_flag_key_and_argument_is_still_taken_and_none_has_become_required(surfaces):
    then, now = (surface["takes"] for surface in surfaces)
    assert_nothing(loss for section in then for loss in refused_inputs(then[section], now[section]))


def test_every_response_and_field_is_still_given(surfaces):
    then, now = (surface["gives"] for surface in surfaces)
    assert_nothing(loss for section in then for loss in missing_outputs(then[section], now[section]))


def test_every_public_name_still_exists(surfaces):
    then, now = (surface["names"] for surface in surfaces)
    assert_nothing(f"{kind}: {name}" for kind in then for name in then[kind] if name not in now[kind])
