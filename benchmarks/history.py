"""Made-up trips: how long the history takes to answer through a live server, on each database."""

import time
import uuid
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
from sqlalchemy import URL, insert, text

from benchmarks.harness import Figures, Options, print_table
from gazeway.world.loading import load_map
from gazeway_server.database.migrate import database_url, open_database
from gazeway_server.database.models import SnagRow, TripRow
from gazeway_server.database.store import Store
from testbed.databases import new_database, running_postgres
from testbed.server import Server

_BEGINNING, _BATCH = datetime(2020, 1, 1, tzinfo=UTC), 1000


def run(options: Options) -> None:
    rows = []
    with running_postgres() as postgres:
        for trips in (1000, 10_000 if options.quick else 100_000):
            for address in (None, new_database(postgres)):
                with TemporaryDirectory() as folder:
                    rows.append(_answers(Path(folder), address, trips))
    print_table(rows)


def _answers(folder: Path, address: str | None, trips: int) -> Figures:
    ids = _fill(database_url(folder, address), trips)
    deep = ids[trips // 10]
    routes = {"newest": "/trips", "deep_page": f"/trips?after={deep}", "by_date": "/trips?until=2020-01-05T00:00Z"}
    routes |= {"cut_short": "/trips?cut_short=true", "one_trip": f"/trips/{deep}", "snags": "/snags"}
    with Server(folder, *(("--database", address) if address else ())) as server:
        server.wait_until_ready()

        def seconds(route: str) -> float:
            began = time.perf_counter()
            assert len(server.api.get(route).raise_for_status().content) > 100
            return time.perf_counter() - began

        times = {name: [1000 * seconds(route) for _ in range(20)] for name, route in routes.items()}
        medians = {f"{name}_ms": median(some) for name, some in times.items()}
        rest = {"worst_ms": max(map(max, times.values())), "all_as_csv_s": seconds("/trips.csv")}
    return {"database": "PostgreSQL" if address else "SQLite", "trips": trips, **medians, **rest}


def _fill(url: URL, trips: int) -> list[str]:
    """Each has a track of 80 poses, and every tenth got stuck."""
    with closing(Store(url)) as store:
        map_id = store.floors.keep(flat := load_map("flat")).id
    random, ids, engine = np.random.default_rng(0), [uuid.uuid4().hex for _ in range(trips)], open_database(url)
    track = np.linspace((0, 1, 1, 0), (30, 9, 7, 1), 80).round(3)
    alike = {"map_id": map_id, "and_back": False, "stops_reached": 1, "metres": 8.0, "seconds": 30.0, "events": []}
    alike |= {
        "stops": [{"place": "Study", "x": 9, "y": 7, "theta": 1}],
        "track": track.tolist(),
        "route": track[:, 1:3].tolist(),
    }
    with engine.begin() as connection:
        for first in range(0, trips, _BATCH):
            rows = [
                alike
                | {
                    "id": ids[n],
                    "started_at": _BEGINNING + timedelta(minutes=30 * n),
                    "outcome": "arrived" if n % 10 else "blocked",
                }
                for n in range(first, first + _BATCH)
            ]
            where = {"number": 0, "floor": flat.name, "code": "blocked", "seconds": 20.0}
            snags = [
                where
                | {"trip_id": row["id"], "at": row["started_at"], "x": random.uniform(0, 12), "y": random.uniform(0, 9)}
                for row in rows[::10]
            ]
            connection.execute(insert(TripRow), rows)
            connection.execute(insert(SnagRow), snags)
        if url.drivername != "sqlite":
            connection.execute(text("ANALYZE"))  # as PostgreSQL does by itself within a minute
    engine.dispose()
    return ids
