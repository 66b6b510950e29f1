"""The server's settings: flags first, then GAZEWAY_* environment variables, then defaults."""

import re
from pathlib import Path
from typing import Annotated

import platformdirs
from pydantic import Field, FilePath, HttpUrl, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from sqlalchemy import URL

from gazeway.errors import GazewayError
from gazeway.flight.retention import RecordingFolder
from gazeway_server import DEFAULT_PORT
from gazeway_server.database.migrate import database_url
from gazeway_server.runtime.log_setup import LogFormat

_SECRET = ("database", "webhook")


class ServerSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="GAZEWAY_", env_ignore_empty=True, allow_inf_nan=False)

    map: str = "flat"
    world: str | None = None
    chair: Path | None = None
    localizer: str | None = None
    planner: str | None = None
    follower: str | None = None
    words: Path | None = None
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(DEFAULT_PORT, ge=0, le=65535)
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("gazeway"))
    time_scale: float = Field(1.0, ge=0.1, le=100)
    database: str | None = None
    webhook: HttpUrl | None = None
    behind_proxy: bool = False
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()
    tls_cert: FilePath | None = None
    tls_key: FilePath | None = None
    new_code: bool = False
    record_mb: float = Field(2000, ge=0)
    record_days: float = Field(30, gt=0)
    log_format: LogFormat = "text"

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _names(cls, given: str | list[str]) -> list[str]:
        names = (given if isinstance(given, str) else " ".join(given)).lower().replace(",", " ").split()
        if not all(re.fullmatch(r"[a-z0-9_.-]+", name) for name in names):
            raise ValueError("give names such as chair.example.org, with no scheme, port or wildcard")
        return names

    @property
    def database_url(self) -> URL:
        return database_url(self.data_dir, self.database)

    @property
    def recording_folder(self) -> RecordingFolder:
        return RecordingFolder(self.data_dir / "recordings", 1e6 * self.record_mb, 86_400 * self.record_days)


def read_settings(**flags: object) -> ServerSettings:
    try:
        return ServerSettings(**{name: value for name, value in flags.items() if value is not None})  # type: ignore[arg-type]
    except ValidationError as error:
        fault = error.errors()[0]
        name, cause = str(fault["loc"][0]), fault["msg"].removeprefix("Value error, ").lower()
        source = f"GAZEWAY_{name.upper()}" if flags.get(name) is None else f"--{name.replace('_', '-')}"
        given = "" if name in _SECRET else f", not {fault['input']}"
        raise GazewayError(f"{source}: {cause}{given}") from error
