import json

import pytest
from websockets.exceptions import InvalidStatus


@pytest.fixture(scope="module")
def server(serve, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("data"), "--map", "flat", time_scale=5) as server:
        server.wait_until_ready()
        yield server


def test_a_trip_is_streamed_driven_and_logged(server):
    kitchen = next(place for place in server.api.get("/places").json() if place["name"] == "Kitchen")
    with server.heartbeats():
        trip_id = server.start_trip(place="kitchen")
        with server.stream() as frames:
            frame = next(frame for frame in map(json.loads, frames) if frame["speed"] > 0.1)
        assert server.outcome(trip_id) == "arrived"
    assert frame["trip"]["id"] == trip_id
    assert frame["path"][-1] == pytest.approx([kitchen["x"], kitchen["y"]])
    assert min(len(frame["particles"]), len(frame["scan"])) > 50
    assert server.state()["pose"] == pytest.approx({key: kitchen[key] for key in ("x", "y", "theta")}, abs=0.04)
    trip = server.api.get(f"/trips/{trip_id}").json()
    assert (trip["place"], trip["track"][-1][1]) == ("Kitchen", pytest.approx(kitchen["x"], abs=0.04))
    assert 4 < trip["metres"] < 9


def test_a_refusal_offers_a_spot_that_works(server):
    response = server.api.post("/trips", json={"x": 11.3, "y": 3})
    assert (response.status_code, response.json()["reason"]) == (409, "keep_out")
    assert server.api.post("/routes", json=response.json()["nearest"]).status_code == 200
    assert server.state()["trip"] is None


@pytest.mark.parametrize(
    ("body", "status", "reason"),
    [
        ('{"x": NaN, "y": 1}', 422, "invalid_request"),
        ('{"x": 1, "y": 1, "theta": Infinity}', 422, "invalid_request"),
        ('{"x": 1e300, "y": 1}', 422, "invalid_request"),
        ('{"x": true, "y": 1}', 422, "invalid_request"),
        ('{"x": 1}', 422, "invalid_request"),
        ('{"place": "Kitchen", "x": 1, "y": 1}', 422, "invalid_request"),
        ('{"\\ud800": 1}', 422, "invalid_request"),
        ("{", 422, "invalid_request"),
        ("[" * 50_000, 400, "bad_request"),
        (" " * 100_000, 413, "too_large"),
        ('{"place": "Attic"}', 404, "unknown_place"),
    ],
    ids=range(11),
)
def test_a_bad_request_gets_a_reason(server, body, status, reason):
    response = server.api.post("/trips", content=body, headers={"Content-Type": "application/json"})
    assert (response.status_code, response.json()["reason"]) == (status, reason)


def test_an_unknown_trip_is_not_found(server):
    assert server.api.get("/trips/17").json()["reason"] == "unknown_trip"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
    ],
)
def test_another_sites_page_is_refused(server, headers):
    assert server.api.post("/trips", json={"place": "Study"}, headers=headers).status_code == 403
    assert server.api.get("/state", headers=headers).status_code == 403


def test_another_sites_page_cannot_open_the_stream(server):
    with pytest.raises(InvalidStatus, match="403"), server.stream(origin="http://other.example"):
        pass
    with server.stream(origin=server.url) as frames:
        assert json.loads(frames.recv())["simulated"]
