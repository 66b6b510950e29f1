"""Each of these runs on SQLite and on PostgreSQL."""

import hashlib
import math
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, select, text

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan, Place, Reflector, Sign
from gazeway.world.loading import load_map
from gazeway_server.access.credentials import CredentialStore
from gazeway_server.access.identity import Role
from gazeway_server.api.schemas import Trip
from gazeway_server.cli.backup import backup, restore
from gazeway_server.database.backup import lock_data_dir
from gazeway_server.database.learnt_repository import LearntKey
from gazeway_server.database.migrate import database_url, file_url, open_database
from gazeway_server.database.models import AuditLogRow, Base, LastPoseRow, TripRow
from gazeway_server.database.store import Store
from gazeway_server.database.write_queue import WriteQueue
from gazeway_server.setup.setup_service import starting_map
from support.loops import run_async
from testbed.databases import new_database

NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)
STOPS = [{"place": "Bed", "x": 1.0, "y": 2.0, "theta": None}]


@pytest.fixture(params=["sqlite", "postgresql"])
def address(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/other.db"
    return new_database(request.getfixturevalue("postgres"))


@pytest.fixture
def url(address, tmp_path):
    return database_url(tmp_path, address)


@pytest.fixture
def store(url):
    with closing(Store(url)) as store:
        yield store


def trip_facts(name, map_id, **more):
    facts = {"stops": STOPS, "and_back": False, "stops_reached": 0, "started_at": NOON, "track": [[0.0, 1.0, 2.0, 3.0]]}
    return {"id": name, "map_id": map_id, **facts, **more}


def contents(url):
    engine = open_database(url)
    with engine.connect() as connection:
        rows = {
            one.name: connection.execute(select(one).order_by(*one.primary_key)).all()
            for one in Base.metadata.sorted_tables
        }
    engine.dispose()
    return rows


def test_migrations_match_the_models(url):
    engine = open_database(url)
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []
    engine.dispose()


def test_a_map_comes_back_whole_and_is_stored_once(store, flat):
    first, again = store.floors.keep(flat), store.floors.keep(flat)
    assert (again.id, again.version) == (first.id, 1)
    assert np.array_equal(again.plan.grid.cells, flat.grid.cells)
    assert (again.plan.places, again.plan.areas, again.plan.reflectors) == (flat.places, flat.areas, flat.reflectors)


def test_a_changed_map_is_a_new_version_and_names_stay_text(store, flat):
    places = (Place("'); DROP TABLE maps; -- 台所", 1.0, 2.0),)
    first, changed = store.floors.keep(flat), store.floors.keep(replace(flat, places=places))
    assert (changed.version, store.floors.get(changed.id).plan.places) == (2, places)
    assert store.floors.add_version(replace(flat, places=()), after=first.id) is None
    assert store.floors.keep(flat).plan.places == flat.places
    assert store.history.trip("a\0\ud800") is None
    assert store.floors.remove(flat.name) and not store.floors.versions()


def test_edits_share_what_was_learnt_and_it_goes_with_the_floor(store, flat):
    first, repainted = store.floors.keep(flat), replace(flat, cells=flat.cells[::-1])
    second = store.floors.add_version(repainted, first.id, first)
    third = store.floors.add_version(replace(repainted, places=()), second.id, second)
    same_cells, rescaled = (store.floors.keep(replace(flat, **one)) for one in ({"areas": ()}, {"resolution": 0.03}))
    assert [one.frame_id for one in (second, third, same_cells, rescaled)] == [first.id] * 3 + [None]
    for data in (b"old", b"new"):
        store.learnt.put(key := LearntKey(first.id, ""), data)
    assert store.learnt.get(key) == b"new"
    assert store.floors.remove(flat.name) and store.learnt.get(key) is None


def test_signs_wall_lines_and_signal_maps_come_back_whole(store):
    office = load_map("office-floor")
    store.floors.keep(office)
    stored = store.floors.keep(load_map("office-floor"))
    assert (stored.version, stored.plan.signs, stored.plan.drawn_lines) == (1, office.signs, office.drawn_lines)
    assert stored.plan.signals.addresses == office.signals.addresses
    assert np.array_equal(stored.plan.signals.dbm, office.signals.dbm, equal_nan=True)
    all_round = store.floors.keep(replace(office, signs=(Sign("A", 1.0, 2.0, math.nan),)))
    assert math.isnan(store.floors.get(all_round.id).plan.signs[0].theta)


def test_a_database_from_a_newer_release_is_refused(url):
    engine = open_database(url)
    with engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    engine.dispose()
    with pytest.raises(GazewayError, match="newer Gazeway"):
        Store(url)


@pytest.mark.parametrize("revision", ["0001", "0002", "0003"])
def test_a_database_of_an_earlier_revision_opens_whole(url, revision):
    places, reflectors = (Place("Bed", 1.0, 2.0),), (Reflector(3.0, 4.0),)
    plan = FloorPlan("old", np.zeros((2, 3), np.uint8), 0.05, Pose(), places, (), reflectors)
    digest = hashlib.sha256(repr(("old", (2, 3), 0.05, Pose(), places, (), reflectors)).encode() + bytes(6)).hexdigest()
    frame = {"resolution": 0.05, "origin_x": 0, "origin_y": 0, "origin_theta": 0, "width": 3, "areas": []}
    rows = {
        "maps": {
            "id": 7,
            "name": "old",
            "version": 1,
            "digest": digest,
            "created_at": NOON,
            "cells": zlib.compress(bytes(6)),
            **frame,
        },
        "places": {"map_id": 7, "name": "Bed", "icon": "pin", "x": 1, "y": 2},
        "reflectors": {"map_id": 7, "x": 3, "y": 4},
        "last_poses": {"map_id": 7, "x": 1, "y": 2, "theta": 3},
        "stored_values": {"name": "rider_settings", "value": {"speed": 0.6}},
        "trips": trip_facts("old", 7, outcome="arrived", metres=4.5),
    }
    engine, then = open_database(url, revision), MetaData()
    with engine.begin() as connection:
        then.reflect(connection)
        for table, row in rows.items():
            connection.execute(then.tables[table].insert(), row)
    engine.dispose()
    with closing(Store(url)) as store:
        stored, trip = store.floors.keep(plan), Trip.whole(store.history.trip("old"))
        assert (stored.id, store.last_pose(7), store.value("rider_settings")) == (7, Pose(1, 2, 3), {"speed": 0.6})
    assert (stored.plan.places, stored.plan.reflectors, stored.plan.signs) == (places, reflectors, ())
    assert (trip.started_at, trip.metres, trip.track, trip.events) == (NOON, 4.5, [[0, 1, 2, 3]], [])


def test_pages_of_history_miss_no_trip_and_repeat_none(store, flat):
    map_id = store.floors.keep(flat).id
    for number in range(20):
        started_at, outcome = NOON + timedelta(hours=number // 3), "blocked" if number % 5 == 0 else "arrived"
        store.keep(TripRow(**trip_facts(f"t{number:02}", map_id, started_at=started_at, outcome=outcome)))
    seen = store.history.trips(4)
    while page := store.history.trips(4, seen[-1]):
        seen += page
    assert [trip.id for trip in seen] == [f"t{number:02}" for number in reversed(range(20))]
    assert [trip.id for trip in store.history.trips(9, until=NOON + timedelta(hours=3), cut_short=True)] == [
        "t10",
        "t05",
        "t00",
    ]


def test_a_backup_moves_everything_to_another_database_and_back(store, url, address, tmp_path, flat):
    map_id = store.floors.keep(flat).id
    store.keep(TripRow(**trip_facts("one", map_id, events=[], ordered_by="Ånna")))
    store.keep(LastPoseRow(map_id=map_id, x=1, y=2, theta=3))
    store.learnt.put(LearntKey(map_id, ""), bytes(range(256)))
    order = {"at": NOON, "who": "a", "role": "b", "address": "c", "action": "d", "detail": "e", "status": 200}
    store.keep(AuditLogRow(id=1, **order))
    with closing(WriteQueue(store)) as writer:
        secret = CredentialStore(writer).issue("client", "BCI", Role.RIDER)[1]
        assert run_async(writer.flushed(30))
    before = contents(url)
    backup(tmp_path / "a.backup", tmp_path, address)
    assert secret.encode() not in (tmp_path / "a.backup").read_bytes()
    restore(tmp_path / "a.backup", tmp_path / "new", None, False)
    assert contents(database_url(tmp_path / "new")) == before

    store.remove(TripRow, TripRow.id == "one")
    with pytest.raises(GazewayError, match="not empty"):
        restore(tmp_path / "a.backup", tmp_path, address, False)
    with lock_data_dir(tmp_path), pytest.raises(GazewayError, match="a server is using it"):
        restore(tmp_path / "a.backup", tmp_path, address, True)
    (tmp_path / "cut.backup").write_bytes((tmp_path / "a.backup").read_bytes()[:-9000])
    with pytest.raises(GazewayError, match="is damaged"):
        restore(tmp_path / "cut.backup", tmp_path, address, True)
    restore(tmp_path / "a.backup", tmp_path, address, True)
    assert contents(url) == before
    assert contents(file_url(next(tmp_path.glob("replaced-*.db"))))["maps"] == before["maps"]
    store.keep(AuditLogRow(**order))
    with closing(WriteQueue(store)) as writer:
        assert (CredentialStore(writer).identify(secret).name, len(store.history.orders(9))) == ("BCI", 2)


def test_a_damaged_database_is_left_as_it_is(tmp_path):
    (tmp_path / "gazeway.db").write_text("not a database, but somebody's notes")
    with pytest.raises(GazewayError, match="cannot open the database"):
        Store(database_url(tmp_path))
    assert (tmp_path / "gazeway.db").read_text().endswith("notes")


@pytest.mark.parametrize("content", [b"", b"notes"])
def test_another_file_is_not_restored(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    with closing(sqlite3.connect(tmp_path / "b")) as other:
        other.execute("CREATE TABLE recipes (name)")
    for name in "ab":
        with pytest.raises(GazewayError, match=r"no backup|empty"):
            restore(tmp_path / name, tmp_path / "data", None, True)


def test_an_error_never_shows_the_password(tmp_path):
    for address in (f"postgresql://me:hunter2@/gazeway?host={tmp_path}", "mysql://me:hunter2@localhost/x", "hunter2"):
        with pytest.raises(GazewayError, match="database") as error:
            Store(database_url(tmp_path, address))
        assert "hunter2" not in str(error.value)


def test_a_changed_map_file_does_not_displace_zones_that_a_carer_marked(store, flat):
    bare = replace(flat, areas=())
    first, key = starting_map(store, bare, Chair(), is_given=True)
    marked = store.floors.add_version(flat, after=first.id)
    store.floors.choose(marked.id, key)
    assert starting_map(store, replace(bare, places=()), Chair(), is_given=True)[0].id == marked.id
    assert starting_map(store, replace(flat, places=()), Chair(), is_given=True)[0].plan.places == ()
