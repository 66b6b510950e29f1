import hashlib
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.world.floor_plan import FloorPlan, Place, Reflector
from gazeway.world.loading import load_map
from gazeway_server.database.migrate import alembic_config, open_database
from gazeway_server.database.models import Base
from gazeway_server.database.store import Store


def test_migrations_match_the_models(tmp_path):
    with open_database(tmp_path).connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_a_map_comes_back_whole_and_is_stored_once(tmp_path, flat):
    with closing(Store(tmp_path)) as store:
        first = store.keep_map(flat)
    with closing(Store(tmp_path)) as store:
        again = store.keep_map(flat)
    assert (again.id, again.version) == (first.id, 1)
    assert np.array_equal(again.plan.grid.cells, flat.grid.cells)
    assert (again.plan.places, again.plan.areas, again.plan.reflectors) == (flat.places, flat.areas, flat.reflectors)


def test_a_changed_map_is_a_new_version_and_names_stay_text(tmp_path, flat):
    places = (Place("'); DROP TABLE maps; --", 1.0, 2.0),)
    with closing(Store(tmp_path)) as store:
        store.keep_map(flat)
        changed = store.keep_map(replace(flat, places=places))
        assert (changed.version, changed.plan.places) == (2, places)
        assert store.keep_map(flat).plan.places == flat.places


def test_a_damaged_database_is_left_as_it_is(tmp_path):
    (tmp_path / "gazeway.db").write_text("not a database, but somebody's notes")
    with pytest.raises(GazewayError, match="cannot open the database"):
        Store(tmp_path)
    assert (tmp_path / "gazeway.db").read_text().endswith("notes")


def test_a_database_from_a_newer_release_is_refused(tmp_path):
    Store(tmp_path).close()
    with closing(sqlite3.connect(tmp_path / "gazeway.db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(GazewayError, match="newer Gazeway"):
        Store(tmp_path)


def test_signs_lines_and_signals_come_back_whole(tmp_path):
    office = load_map("office-floor")
    with closing(Store(tmp_path)) as store:
        store.keep_map(office)
        stored = store.keep_map(load_map("office-floor"))
        assert store.keep_map(replace(office, signs=office.signs[1:])).version == 2
    assert (stored.version, stored.plan.signs, stored.plan.drawn_lines) == (1, office.signs, office.drawn_lines)
    assert stored.plan.signals.addresses == office.signals.addresses
    assert np.array_equal(stored.plan.signals.dbm, office.signals.dbm, equal_nan=True)


def test_a_database_of_the_first_revision_opens_whole(tmp_path):
    plan = FloorPlan(
        "old", np.zeros((2, 3), np.uint8), 0.05, Pose(), (Place("Bed", 1.0, 2.0),), (), (Reflector(3.0, 4.0),)
    )
    layers = ("old", (2, 3), 0.05, Pose(), plan.places, (), plan.reflectors)
    digest = hashlib.sha256(repr(layers).encode() + bytes(6)).hexdigest()
    engine = create_engine(f"sqlite:///{tmp_path}/gazeway.db")
    with engine.begin() as connection:
        command.upgrade(alembic_config(connection), "0001")
        values = (digest, zlib.compress(bytes(6)))
        connection.exec_driver_sql(
            "INSERT INTO maps VALUES (7, 'old', 1, 3, ?, '2026-01-01', 0.05, 0, 0, 0, ?, '[]')", values
        )
        connection.exec_driver_sql("INSERT INTO places VALUES (1, 7, 'Bed', 'pin', 1, 2, NULL)")
        connection.exec_driver_sql("INSERT INTO reflectors VALUES (1, 7, 3, 4)")
        connection.exec_driver_sql("INSERT INTO last_poses VALUES (7, 1, 2, 3)")
    engine.dispose()
    with closing(Store(tmp_path)) as store:
        stored = store.keep_map(plan)
        assert (stored.id, store.last_pose(7)) == (7, Pose(1, 2, 3))
    assert (stored.plan.places, stored.plan.reflectors, stored.plan.signs) == (plan.places, plan.reflectors, ())
