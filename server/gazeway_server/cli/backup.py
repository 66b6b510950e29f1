"""`gazeway backup` and `gazeway restore`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="It must not exist yet.")],
    data_dir: options.DataDirOption = None,
    database: options.DatabaseOption = None,
) -> None:
    """Copy the database into one file, even while the server runs."""
    from gazeway_server.database.backup import back_up
    from gazeway_server.runtime.settings import read_settings

    print(f"{file} holds {_summary(back_up(read_settings(data_dir=data_dir, database=database).database_url, file))}.")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From `gazeway backup`.")],
    data_dir: options.DataDirOption = None,
    database: options.DatabaseOption = None,
    replace: Annotated[bool, typer.Option("--replace", help="Even if the database is not empty.")] = False,
) -> None:
    """Put a backup into the database, SQLite or PostgreSQL. Stop the server first."""
    from gazeway_server.database import backup as backups
    from gazeway_server.runtime.settings import read_settings

    settings = read_settings(data_dir=data_dir, database=database)
    url = settings.database_url
    with backups.unpacked(file) as source, backups.lock_data_dir(settings.data_dir, alone=True):
        backups.require_no_server(url)
        if not backups.is_empty(url):
            if not replace:
                raise GazewayError("the database is not empty; with --replace, it is backed up and then replaced")
            backups.back_up(url, kept := settings.data_dir / f"replaced-{datetime.now():%Y%m%d-%H%M%S}.db")
            print(f"What the database held is kept in {kept}.")
        print(f"Restored {_summary(backups.restore(source, url))}.")


def _summary(counts: dict[str, int]) -> str:
    return ", ".join(
        f"{counts[table]} {table[: -1 if counts[table] == 1 else None]}" for table in ("maps", "trips", "accounts")
    )
