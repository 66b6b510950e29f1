"""Has the Gazeway that is on the path write a release's files into a new folder. See README.md."""

import gzip
import io
import json
import re
import socket
import sqlite3
import sys
import zipfile
import zlib
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from mcap.stream_reader import StreamReader

import gazeway
from promises.commands import output_of
from promises.cycles import cycle_of_every_kind, values_of
from promises.internals import CycleCodec
from promises.surface import read_surface
from testbed.server import PASSWORD, Server, wait_for

DRAWING = """\
name = "Zoë's studio"
resolution = 0.05
rooms = [{ name = "Studio", corners = [[0, 0], [5, 0], [5, 2.4], [3.4, 2.4], [3.4, 3.4], [0, 3.4]], look = "wood" }]
furniture = [{ name = "Cupboard", box = [0, 2.7, 1.2, 3.4], look = "cabinet" }]
keep_out = [{ name = "Steps", box = [2.6, 3.0, 3.4, 3.4] }]
slow = [{ name = "Rug", box = [4.2, 0, 5, 0.6] }]
places = [{ name = "Bed", x = 1.2, y = 1.2, theta = 0.0, icon = "bed" }, { name = "台所", x = 3.6, y = 1.2 }]
reflectors = [[0.0, 0.5], [5.0, 1.9]]
signs = [{ letter = "A", x = 5.0, y = 1.0, theta = 3.1416 }]
"""
SURVEY = """\
x,y,02:00:00:00:00:01,02:00:00:00:00:02
1,1,-45,-70
2.5,2,-55,-61
4,1,-63,
"""
# Few beams keep the recording small.
PROFILE = """\
lasers = [
    { name = "front", x = 0.65, y = 0.325, theta = 0.7854, beams = 136 },
    { name = "rear", x = -0.45, y = -0.325, theta = -2.3562, beams = 136 },
]
"""
RIDER_SETTINGS = {"input": "one_switch", "speed": 0.9, "scan_seconds": 2.5, "colours": "dark", "show_scan": False}
DESK = {"name": "Desk", "x": 2.4, "y": 1.2, "theta": 0.0, "icon": "book"}
ACCOUNT = {"name": "Ånna", "password": PASSWORD}


def write_release(folder):
    folder.mkdir()
    with TemporaryDirectory() as scratch:
        home, chair, data_dir = folder / "home.gazeway", folder / "chair.toml", Path(scratch, "data")
        (folder / "drawing.toml").write_text(DRAWING, "utf-8")
        (folder / "drawing.survey.csv").write_text(SURVEY)
        chair.write_text(PROFILE)
        output_of("map", "import", folder / "drawing.toml", "--out", home)
        with Server(data_dir, "--map", home, "--chair", chair) as server:
            _write_json(folder / "stored.json", _live_with(server, folder), depth=3)
            _write_json(folder / "surface.json", read_surface(server, home), depth=4)
        (folder / "gazeway.db.gz").write_bytes(gzip.compress((data_dir / "gazeway.db").read_bytes(), mtime=0))
        output_of("map", "export", "--data-dir", data_dir, "--out", folder / "exported.gazeway")
        output_of("backup", backup := Path(scratch, "backup"), "--data-dir", data_dir)
        (folder / "backup.gz").write_bytes(gzip.compress(backup.read_bytes(), mtime=0))
        text, arrays = CycleCodec().encode(cycle := cycle_of_every_kind())
        facts = {"encoded": json.loads(text), "arrays": arrays.hex(), "values": values_of(cycle)}
        _write_json(folder / "cycle.json", facts, depth=3)
        _require_nothing_of_this_machine(folder, Path(scratch))


def _live_with(server, folder):
    """Uses the server as a household would. Returns what a later release must give back."""

    def call(method, path, body=None):
        response = server.api.request(method, path, json=body).raise_for_status()
        return response.json() if response.content else None

    server.wait_until_ready()
    call("PATCH", "/settings", RIDER_SETTINGS)
    call("POST", "/accounts", ACCOUNT | {"role": "supervisor"})
    token = call("POST", "/tokens", {"name": "BCI", "role": "rider"})
    given = call("GET", f"/maps/{call('GET', '/map')['id']}")
    edited = call("POST", f"/maps/{given['id']}/versions", {"places": [*given["places"], DESK]})
    call("POST", f"/maps/{edited['id']}/use")
    with server.heartbeats():
        stopped = server.start_trip(place="台所", via=[{"x": 2.0, "y": 1.2}], and_back=True, wait=1)
        wait_for(lambda: server.state()["speed"] > 0.2)
        call("POST", "/stop")
        # The next file begins with a chair that knows where it is, as almost all recordings do.
        _recording_of(server, stopped)
        arrived = server.start_trip(place="Desk")
        assert server.outcome(arrived) == "arrived"
        (folder / "trip.mcap").write_bytes(_recording_of(server, arrived))
    for _ in range(2):  # The second alert acknowledges the first.
        call("POST", "/alerts/test")
    paths = [
        *("/map", "/maps", f"/maps/{given['id']}", f"/maps/{edited['id']}", "/places", "/settings"),
        *("/accounts", "/tokens", "/alerts", "/alerts?past=true"),
        *("/trips", f"/trips/{stopped}", f"/trips/{arrived}"),
        f"/orders?after={call('GET', '/orders')[0]['id'] + 1}",
    ]
    answers = {path: call("GET", path) for path in paths}
    trips = [*answers["/trips"], answers[f"/trips/{stopped}"], answers[f"/trips/{arrived}"]]
    for entry in (*trips, *(event for trip in trips for event in trip.get("events", ()))):
        for wording in ("message", "detail"):  # The words for an event are not stored, and may be improved.
            entry.pop(wording, None)
    return {
        "account": ACCOUNT,
        "token": token,
        "last_pose": server.state()["pose"],
        "recorded_trip": arrived,
        "answers": answers,
    }


def _recording_of(server, trip_id):
    server.outcome(trip_id)
    path = f"/recordings/{server.api.get(f'/trips/{trip_id}').json()['recording']}"
    return wait_for(lambda: (response := server.api.get(path)).is_success and response.content)


def _write_json(path, value, depth):
    """Whatever lies deeper than `depth` stays on one line, so that a diff shows one line for each field."""

    def text(part, level):
        if level == depth or not part or not isinstance(part, dict | list):
            return json.dumps(part, ensure_ascii=False)
        is_object, indent = isinstance(part, dict), "\n" + " " * level
        entries = ((f"{text(key, 0)}: ", part[key]) for key in part) if is_object else (("", one) for one in part)
        lines = ",".join(f"{indent} {label}{text(entry, level + 1)}" for label, entry in entries)
        return ("{%s}" if is_object else "[%s]") % (lines + indent)

    path.write_text(text(value, 0) + "\n", "utf-8")


def _require_nothing_of_this_machine(folder, scratch):
    places = (folder.resolve(), scratch, Path.home(), Path(sys.prefix), Path(gazeway.__file__).parents[2])
    for file in folder.iterdir():
        content = b"".join(_unpacked(file.read_bytes(), scratch))
        found = [str(place) for place in places if bytes(place) in content]
        # A host name may be so short that binary data holds it by chance, so it is sought in runs of text.
        text = b"\n".join(re.findall(rb"[ -~]{12,}", content)).decode()
        if found := found + re.findall(rf"\b{re.escape(socket.gethostname())}\b", text):
            sys.exit(f"Do not commit {folder}: {file.name} holds {found}")


def _unpacked(data, scratch):
    """The bytes themselves, and all that is compressed within them."""
    parts = []
    if data.startswith(b"PK\3\4"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [archive.read(name) for name in archive.namelist()]
    elif data.startswith(b"\x89MCAP"):
        fields = (value for record in StreamReader(io.BytesIO(data)).records for value in vars(record).values())
        parts = [value if isinstance(value, bytes) else str(value).encode() for value in fields]
    elif data.startswith(b"SQLite"):
        (scratch / "copy.db").write_bytes(data)
        with closing(sqlite3.connect(scratch / "copy.db")) as database:
            parts = [blob for row in database.execute("SELECT * FROM maps") for blob in row if isinstance(blob, bytes)]
    else:
        with suppress(zlib.error):
            parts = [zlib.decompress(data, wbits=32 + zlib.MAX_WBITS)]  # This reads both zlib and gzip.
    yield data
    for part in parts:
        yield from _unpacked(part, scratch)


if __name__ == "__main__":
    write_release(Path(sys.argv[1]))
