import datetime
import json
import re
import socket
import ssl
import subprocess
from contextlib import closing
from urllib.parse import urlsplit

import httpx
import pytest
from fastapi.routing import iter_route_contexts
from starlette.routing import Mount
from websockets.exceptions import ConnectionClosed, InvalidStatus

from gazeway.profile.chair import Chair
from gazeway_server.access.credentials import CredentialStore
from gazeway_server.access.rules import RULES, rules_at
from gazeway_server.chair.service import ChairService
from gazeway_server.client import Client, Refused
from gazeway_server.database.store import Store
from gazeway_server.rider.words import Translations
from gazeway_server.runtime.app import create_app
from gazeway_server.runtime.settings import read_settings
from gazeway_server.setup.setup_service import SetupService
from testbed.server import FROM_AFAR, PASSWORD, wait_for

# Written out again, so that a slip in the product's table cannot also change what is expected.
PUBLIC = "GET /login, GET /healthz, GET /static/_, GET /swagger/_, POST /session, POST /first-account, POST /tablet"
ANY_ROLE = (
    "GET /me, DELETE /session, GET /docs, GET /openapi.json, GET /state, GET /frame, WS /stream, GET /places, "
    "GET /map, GET /map/picture, GET /choices, GET /settings, GET /maps/_, GET /maps/_/picture, "
    "GET /trips, GET /trips/_, GET /learnt"
)
RIDER_ALONE = (
    "GET /, POST /trips, POST /resume, POST /nudge, POST /choices, DELETE /choices, "
    "POST /help, POST /heartbeat, POST /gaze"
)
RIDER_TOO = "POST /stop, POST /pause, POST /pose, POST /reset, PATCH /settings, DELETE /help, POST /routes"
VIEWER_TOO = (
    "GET /supervise, GET /history, GET /access, GET /metrics, GET /alerts, GET /trips.csv, GET /snags, "
    "GET /maps, GET /simulation/picture, PUT /me/password"
)


def is_open_to(role, method, path):
    name = f"{method} {re.sub(r'{.*?}', '_', path).removeprefix('/api/v1')}"
    lists = {"rider": [ANY_ROLE, RIDER_ALONE, RIDER_TOO], "viewer": [ANY_ROLE, VIEWER_TOO]}.get(role, [])
    if role == "supervisor":
        return name not in RIDER_ALONE.split(", ")
    return name in ", ".join([PUBLIC, *lists]).split(", ")


@pytest.fixture(scope="module")
def server(serve, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("data"), "--allowed-hosts", "chair.example") as server:
        server.wait_until_ready()
        yield server


@pytest.fixture(scope="module")
def routes(tmp_path_factory, flat):
    settings = read_settings(data_dir=tmp_path_factory.mktemp("app"))
    with (
        closing(Store(settings.database_url)) as store,
        closing(ChairService(store, store.floors.keep(flat), Chair(), settings)) as service,
    ):
        app = create_app(SetupService(store, service, ""), CredentialStore(service.writer), Translations())
    mounts = {("GET", f"{route.path}/{{file:path}}") for route in app.routes if isinstance(route, Mount)}
    routed = [route for route in iter_route_contexts(app.routes) if not isinstance(route.route, Mount)]
    return mounts | {(method, route.path) for route in routed for method in route.methods or ["WS"] if method != "HEAD"}


def filled(path):
    return re.sub(r"{.*?}", "999", path)


def test_every_route_and_socket_has_a_rule_of_its_own(routes):
    assert routes == {(rule.method, rule.path) for rule in RULES}
    assert all(rules_at(filled(path))[method].path == path for method, path in routes)


@pytest.mark.parametrize("role", ["rider", "supervisor", "viewer", "revoked", "none"])
def test_every_route_with_every_role(server, routes, role):
    token = server.token("supervisor" if role in ("revoked", "none") else role)
    if role == "revoked":
        server.api.delete(f"/tokens/{token['id']}")
    headers = FROM_AFAR | ({} if role == "none" else {"Authorization": f"Bearer {token['token']}"})
    with httpx.Client(base_url=server.url, headers=headers, trust_env=False, timeout=60) as http:
        for method, path in sorted(routes, key=lambda route: route[0] == "DELETE"):
            if method == "WS":
                try:
                    with server.stream(additional_headers=headers) as frames:
                        was_let_in = "pose" in json.loads(frames.recv())
                except InvalidStatus:
                    was_let_in = False
            else:
                status = http.request(method, filled(path)).status_code
                assert status < 500
                was_let_in = status not in (303, 401, 403)
            assert was_let_in == is_open_to(role, method, path), (method, path)
    server.api.delete("/help")


@pytest.mark.parametrize("name", ["Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-IP", "Via"])
def test_a_forwarded_request_is_never_local(server, name):
    assert server.api.get("/state", headers={name: "127.0.0.1"}).json()["reason"] == "not_signed_in"


def test_an_allowed_name_needs_a_login_and_any_other_is_refused(server):
    reasons = [
        server.api.get("/state", headers={"Host": host}).json()["reason"]
        for host in ("Chair.example:80", "a.chair.example")
    ]
    assert reasons == ["not_signed_in", "foreign_host"]


def test_only_a_riders_heartbeat_counts_and_revoking_ends_streams_and_trips(server):
    token, supervisor = server.token("rider"), server.afar("supervisor")
    server.wait_until_ready()
    with Client(server.url, token["token"]) as rider:
        trip = rider.go(place="Study")["id"]
        wait_for(lambda: supervisor.post("/heartbeat").status_code == 403 and rider.trip(trip)["outcome"])
        assert (rider.trip(trip)["outcome"], rider.trip(trip)["ordered_by"]) == ("no_heartbeat", "A rider")
        with server.stream(additional_headers={"Authorization": f"Bearer {token['token']}"}) as frames:
            supervisor.delete(f"/tokens/{token['id']}")
            with pytest.raises(ConnectionClosed, match="1008"):
                list(frames)
        with pytest.raises(Refused, match="revoked"):
            rider.heartbeat()
    orders = [(one["who"], one["action"], one["detail"]) for one in supervisor.get("/orders").json()]
    assert ("A rider", "POST /trips", '{"place":"Study"}') in orders
    assert ("A supervisor", f"DELETE /tokens/{token['id']}", "A rider") in orders


def test_a_flood_is_held_back_but_never_a_stop(server):
    """The requests go out without waiting for answers, so that they are a flood on a slow computer too."""
    address, token = urlsplit(server.url), server.token("supervisor")["token"]
    headers = FROM_AFAR | {"Host": address.netloc, "Authorization": f"Bearer {token}"}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    asked = ["GET /api/v1/me"] * 800 + ["POST /api/v1/stop", "POST /api/v1/pause"] * 30
    flood = "\r\n".join(f"{request} HTTP/1.1\r\n{lines}" for request in asked) + "Connection: close\r\n\r\n"
    with socket.create_connection((address.hostname, address.port), timeout=60) as connection:
        connection.sendall(flood.encode())
        answers = connection.makefile().read().split("HTTP/1.1 ")[1:]
    assert "retry-after: 1\n" in next(answer for answer in answers if answer.startswith("429")).lower()
    assert [answer[:3] for answer in answers[800:]] == ["200", "204"] * 30
    assert server.afar("viewer").get("/me").status_code == 200


@pytest.fixture
def proxied(serve, tmp_path):
    with serve(tmp_path, "--behind-proxy", "--log-format", "json", stderr=subprocess.PIPE) as server:
        yield server


def test_accounts_from_the_first_code_to_a_guessed_password(proxied, tmp_path):
    api, code = proxied.api, proxied.first_code()
    first = {"code": code.lower().replace("-", " "), "name": "Anna", "password": PASSWORD}
    assert api.get("/state").status_code == 401
    assert api.post("/first-account", json=first | {"code": "AAAA"}).json()["reason"] == "wrong_code"
    assert "10 characters" in api.post("/first-account", json=first | {"password": "short"}).json()["message"]
    cookie = api.post("/first-account", json=first, headers={"X-Forwarded-Proto": "https"}).headers["set-cookie"]
    assert all(word in cookie for word in ("HttpOnly", "SameSite=lax", "Secure"))
    assert api.post("/first-account", json=first | {"name": "Mallory"}).json()["reason"] == "wrong_code"

    assert api.post("/session", json={"name": " anna", "password": PASSWORD}).json() == {
        "name": "Anna",
        "role": "supervisor",
    }
    for headers in ({}, {"Origin": "http://other.example"}):
        assert api.post("/stop", headers=headers).json()["reason"] == "foreign_origin"
    api.headers["Origin"] = proxied.url
    assert api.delete(f"/accounts/{api.get('/accounts').json()[0]['id']}").json()["reason"] == "last_supervisor"
    assert api.put("/me/password", json={"old": PASSWORD, "new": f"{PASSWORD}!"}).status_code == 200
    assert api.get("/state", headers={"Cookie": cookie.split(";")[0]}).status_code == 401
    assert api.get("/state").status_code == 200

    guesses = (
        api.post("/tablet", json={"code": "A"}, headers={"X-Forwarded-For": f"::{n}, 127.0.0.9"}) for n in range(12)
    )
    assert [guess.status_code for guess in guesses] == [401] * 10 + [429] * 2
    assert api.post("/session", json={"name": "Anna", "password": PASSWORD}).json()["reason"] == "wrong_password"
    assert api.post("/stop").status_code == 200
    lines = [json.loads(proxied.process.stderr.readline()) for _ in range(8)]
    assert ("Anna", "POST /stop", 403) in [(line.get("who"), line.get("action"), line.get("status")) for line in lines]
    assert all(datetime.datetime.fromisoformat(line["time"]).tzinfo for line in lines)
    stored = b"".join(file.read_bytes() for file in tmp_path.glob("gazeway.db*")) + str(lines).encode()
    assert not any(secret.encode() in stored for secret in (PASSWORD, first["code"], api.cookies["gazeway_account"]))


def test_tls_and_a_forgotten_password(serve, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = ["-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=chair", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", "req", *options, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    with serve(tmp_path, "--tls-cert", certificate, "--tls-key", key, "--new-code") as server:
        trusted = ssl.create_default_context(cafile=certificate)
        with httpx.Client(base_url=f"{server.url}/api/v1", verify=trusted, trust_env=False) as api:
            api.post("/accounts", json={"name": "Anna", "password": "a forgotten one", "role": "supervisor"})
            reset = api.post("/first-account", json={"code": server.first_code(), "name": "ANNA", "password": PASSWORD})
            assert "Secure" in reset.headers["set-cookie"] and len(api.get("/accounts").json()) == 1
        with Client(server.url, certificate=certificate) as client:
            assert server.url.startswith("https") and client.state()["simulated"]
