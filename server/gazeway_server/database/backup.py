"""A backup is an SQLite file, whichever database it came from or goes back to."""

import fcntl
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import URL, Connection, Engine, Integer, Table, func, select, text
from sqlalchemy.exc import DBAPIError

from gazeway.errors import GazewayError
from gazeway.files.text import require_file
from gazeway_server.database.migrate import cause_of, file_of, file_url, make_folder, name_of, open_database
from gazeway_server.database.models import Base

_BATCH = 200  # rows
_SERVER = "gazeway serve"  # the application name by which PostgreSQL lists a server's connections


@contextmanager
def lock_data_dir(data_dir: Path, alone: bool = False) -> Iterator[None]:
    """Locks the data folder. Servers share the lock and a restore needs it alone, so the two never overlap."""
    make_folder(data_dir)
    with (data_dir / "lock").open("a") as file:
        try:
            fcntl.flock(file, (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "a server is using it; stop that first" if alone else "a backup is being restored there"
            raise GazewayError(f"cannot use {data_dir}: {cause}") from None
        yield


def require_database(url: URL) -> None:
    if (file := file_of(url)) and not file.exists():
        raise GazewayError(f"{file.parent} holds no database; give --data-dir or --database")


def with_server_name(url: URL) -> URL:
    return url if file_of(url) else url.update_query_dict({"application_name": _SERVER})


def require_no_server(url: URL) -> None:
    """A server with another data folder may be using the same PostgreSQL database."""
    asking = text("SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND application_name = :name")
    with _opened(url) as engine, engine.connect() as connection:
        if not file_of(url) and connection.execute(asking, {"name": _SERVER}).first():
            raise GazewayError(f"cannot restore into {name_of(url)}: a server is using it; stop that first")


def is_empty(url: URL) -> bool:
    with _opened(url) as engine, engine.connect() as connection:
        return not any(connection.execute(select(table).limit(1)).first() for table in Base.metadata.sorted_tables)


def back_up(url: URL, path: Path) -> dict[str, int]:
    """Returns each table's number of rows."""
    require_database(url)
    if path.exists():
        raise GazewayError(f"{path} exists already; a backup is never written over another file")
    make_folder(path.parent)
    with TemporaryDirectory(dir=path.parent, prefix=".") as folder:
        counts = _copy(url, file_url(draft := Path(folder, path.name)))
        with closing(sqlite3.connect(draft)) as database:
            database.execute("PRAGMA journal_mode = DELETE")  # so that it is one file, which opens on a read-only disk
        draft.chmod(0o600)
        draft.replace(path)
    return counts


@contextmanager
def unpacked(path: Path) -> Iterator[URL]:
    """Yields a checked temporary copy of a backup, since opening an older one migrates it."""
    require_file(path)
    with TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder, "backup")))
        try:
            with closing(sqlite3.connect(copy)) as database:
                database.execute("SELECT version_num FROM alembic_version, maps, trips LIMIT 1")
                if database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
                    raise sqlite3.DatabaseError("its pages do not fit together")
            open_database(file_url(copy)).dispose()
        except sqlite3.Error as error:
            raise GazewayError(f"{path} is damaged, or is no backup of Gazeway's ({error})") from error
        except GazewayError as error:
            raise GazewayError(str(error).replace(str(copy), str(path))) from error
        yield file_url(copy)


def restore(backup: URL, url: URL) -> dict[str, int]:
    """Replaces everything in the database, in one transaction."""
    return _copy(backup, url)


@contextmanager
def _opened(url: URL) -> Iterator[Engine]:
    engine = open_database(url)
    try:
        yield engine
    finally:
        engine.dispose()


def _copy(source_url: URL, target_url: URL) -> dict[str, int]:
    as_of_one_moment = {"only_reads": True} if file_of(source_url) else {"isolation_level": "REPEATABLE READ"}
    tables = Base.metadata.sorted_tables
    with _opened(source_url) as source, _opened(target_url) as target:
        try:
            with source.execution_options(**as_of_one_moment).begin() as reading, target.begin() as writing:
                for table in reversed(tables):
                    writing.execute(table.delete())
                return {table.name: _copy_rows(table, reading, writing) for table in tables}
        except DBAPIError as error:
            raise GazewayError(f"the copy of {name_of(source_url)} failed: {cause_of(error)}") from error


def _copy_rows(table: Table, reading: Connection, writing: Connection) -> int:
    count = 0
    for rows in reading.execute(select(table).execution_options(yield_per=_BATCH)).mappings().partitions():
        writing.execute(table.insert(), [dict(row) for row in rows])
        count += len(rows)
    if count and writing.dialect.name == "postgresql" and "id" in table.c and isinstance(table.c.id.type, Integer):
        writing.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "id"), func.max(table.c.id))))
    return count
