import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from gazeway.errors import GazewayError
from gazeway.world.floor_plan import Place
from gazeway_server.database.migrate import open_database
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
