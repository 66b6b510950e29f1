"""Today's commands on the files that a release wrote."""

import csv
import json
import math
import shutil
import zipfile
from datetime import UTC, datetime

import pytest
from sqlalchemy import MetaData, create_engine

from promises.commands import output_of, run
from promises.comparing import assert_nothing, lost_values
from promises.cycles import values_of
from promises.internals import LOOKALIKES, CycleCodec
from testbed.databases import new_database


def floors_in(home):
    with zipfile.ZipFile(home) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return members | {"home.json": json.loads(members["home.json"])["floors"]}


def rows_in(address):
    def plain(value):
        """SQLite gives times in UTC without saying so."""
        return value.replace(tzinfo=value.tzinfo or UTC) if isinstance(value, datetime) else value

    engine, tables = create_engine(address.replace("postgresql:", "postgresql+psycopg:")), MetaData()
    with engine.connect() as connection:
        tables.reflect(connection, only=lambda name, _: name != "alembic_version")
        rows = {
            name: {
                repr([row[key.name] for key in table.primary_key]): {column: plain(row[column]) for column in row}
                for row in connection.execute(table.select()).mappings()
            }
            for name, table in tables.tables.items()
        }
    engine.dispose()
    return rows


def read_csv(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def metres_from_the_end(row, trip):
    return math.dist((float(row["x"]), float(row["y"])), trip["track"][-1][1:3])


@pytest.mark.parametrize("source", ["home.gazeway", "drawing.toml"])
def test_the_home_loads_whole(release, source, tmp_path):
    output_of("map", "export", release / source, "--out", tmp_path / "again.gazeway")
    assert_nothing(lost_values(floors_in(release / "home.gazeway"), floors_in(tmp_path / "again.gazeway")))


def test_the_map_in_the_database_is_exported_whole(release, tmp_path):
    shutil.copyfile(release / "gazeway.db", tmp_path / "gazeway.db")
    output_of("map", "export", "--data-dir", tmp_path, "--out", tmp_path / "again.gazeway")
    assert_nothing(lost_values(floors_in(release / "exported.gazeway"), floors_in(tmp_path / "again.gazeway")))


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_the_backup_restores_every_row(release, kind, tmp_path, request):
    address = f"sqlite:///{tmp_path}/new.db" if kind == "sqlite" else new_database(request.getfixturevalue("postgres"))
    backed_up = rows_in(f"sqlite:///{release}/backup")
    assert all(backed_up[table] for table in ("maps", "trips", "accounts", "tokens", "alerts", "last_poses"))
    output_of("restore", release / "backup", "--data-dir", tmp_path, "--database", address)
    assert_nothing(lost_values(backed_up, rows_in(address)))


def test_the_replay_drives_the_recorded_trip(release, recorded_trip, tmp_path):
    """Another version's commands differ a little, and `gazeway replay` then fails with a line that says so."""
    result = run("replay", release / "trip.mcap", "--out", tmp_path / "cycles.csv")
    assert result.returncode == 0 or "commands differ" in result.stderr, result.stderr
    assert "damaged" not in result.stderr
    cycles = read_csv(tmp_path / "cycles.csv")
    recorded, replayed = (sum(float(cycle[column]) for cycle in cycles) for column in ("recorded_speed", "speed"))
    assert recorded > 0 and replayed == pytest.approx(recorded, rel=0.25)
    assert metres_from_the_end(cycles[0], recorded_trip) > 0.5
    assert metres_from_the_end(cycles[-1], recorded_trip) < 0.05


def test_the_recording_is_localized_as_a_ros_bag(release, recorded_trip, tmp_path):
    start, out = ",".join(map(str, recorded_trip["track"][0][1:])), tmp_path / "poses.csv"
    choices = "--scan-topic", "/scan/front", "--start", start
    output_of("localize", release / "trip.mcap", "--map", release / "home.gazeway", *choices, "--out", out)
    last = read_csv(out)[-1]
    assert last["localized"] == "1" and metres_from_the_end(last, recorded_trip) < 0.05


def test_every_kind_of_reading_and_order_decodes_with_its_values(release):
    stored = json.loads((release / "cycle.json").read_bytes())
    cycle = CycleCodec().decode(json.dumps(stored["encoded"]), bytes.fromhex(stored["arrays"]))
    assert_nothing(lost_values(stored["values"], values_of(cycle)))
    names = [entry["kind"] for entry in stored["encoded"]["readings"] + stored["encoded"]["orders"]]
    classes = dict(zip(names, map(type, (*cycle.readings, *cycle.orders)), strict=True))
    assert {name: classes[name] for name in LOOKALIKES} == LOOKALIKES
