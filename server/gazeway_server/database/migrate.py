"""Opens the database and brings it up to date."""

import sqlite3
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, StatementError

import gazeway_server
from gazeway.errors import GazewayError
from gazeway.resources import bundled_folder

FILE_NAME = "gazeway.db"
_URL_FORM = "postgresql://user:password@host/name, or sqlite:///file"
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 3,  # s
    "tcp_user_timeout": 5000,  # ms
    "keepalives_idle": 5,  # s
    "keepalives_interval": 2,  # s
}


def database_url(data_dir: Path, text: str | None = None) -> URL:
    if text is None:
        return file_url(data_dir / FILE_NAME)
    try:
        url = make_url(text)
    except (ArgumentError, ValueError) as error:
        raise GazewayError(f"the database must be given as {_URL_FORM}") from error
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise GazewayError(f"the database must be given as {_URL_FORM}")
    return file_url(Path(str(url.database)))


def file_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def file_of(url: URL) -> Path | None:
    return Path(str(url.database)) if url.drivername == "sqlite" else None


def name_of(url: URL) -> str:
    """The database's name for messages, without its password."""
    return str(file_of(url) or url.set(drivername="postgresql", query={}))


def cause_of(error: Exception) -> str:
    """The first line of the database driver's own message, if there is one."""
    original = error.orig if isinstance(error, StatementError) else None
    return next(iter(str(original or error).splitlines()), type(error).__name__)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise GazewayError(f"cannot use {folder} as the data folder: {error.strerror}") from error


def open_database(url: URL, revision: str = "head") -> Engine:
    engine = _engine(url)
    try:
        with engine.begin() as connection:
            command.upgrade(_alembic_config(connection), revision)
    except (DBAPIError, CommandError) as error:
        engine.dispose()
        if isinstance(error, CommandError):
            raise GazewayError(f"{name_of(url)} was written by a newer Gazeway; upgrade to open it") from error
        raise GazewayError(f"cannot open the database {name_of(url)}: {cause_of(error)}") from error
    return engine


def _engine(url: URL) -> Engine:
    if file := file_of(url):
        make_folder(file.parent)
        engine = create_engine(url, hide_parameters=True, pool_timeout=5)
        event.listen(engine, "connect", _configure)
        event.listen(engine, "begin", _begin)
        return engine
    try:
        timeouts = {name: value for name, value in _POSTGRES_TIMEOUTS.items() if name not in url.query}
        return create_engine(url, hide_parameters=True, pool_timeout=5, pool_pre_ping=True, connect_args=timeouts)
    except ImportError as error:
        raise GazewayError('PostgreSQL needs its driver: pip install "psycopg[binary]"') from error


def _alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    folder = bundled_folder(gazeway_server.__file__, "migrations", "alembic")
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def _configure(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _begin(connection: Connection) -> None:
    """Python's driver would leave schema changes outside the transaction, and a killed migration half done."""
    connection.exec_driver_sql("BEGIN" if connection.get_execution_options().get("only_reads") else "BEGIN IMMEDIATE")
