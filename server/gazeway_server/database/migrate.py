"""Opens the database and brings it up to date."""

import sqlite3
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

import gazeway_server
from gazeway.errors import GazewayError
from gazeway.resources import bundled_folder

FILE_NAME = "gazeway.db"


def open_database(data_dir: Path) -> Engine:
    path = data_dir / FILE_NAME
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise GazewayError(f"cannot use {data_dir} as the data folder: {error.strerror}") from error
    engine = create_engine(URL.create("sqlite", database=str(path)))
    event.listen(engine, "connect", _configure)
    event.listen(engine, "begin", _begin)
    try:
        with engine.begin() as connection:
            command.upgrade(alembic_config(connection), "head")
    except DBAPIError as error:
        raise GazewayError(f"cannot open the database {path}: {error.orig}") from error
    except CommandError as error:
        raise GazewayError(f"{path} was written by a newer Gazeway; upgrade, or use another --data-dir") from error
    return engine


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    folder = bundled_folder(gazeway_server.__file__, "migrations", "alembic")
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def _configure(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA foreign_keys = ON")


def _begin(connection: Connection) -> None:
    """Python's driver would leave schema changes outside the transaction, and a killed migration half done."""
    connection.exec_driver_sql("BEGIN IMMEDIATE")
