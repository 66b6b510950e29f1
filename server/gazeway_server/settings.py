"""The server's settings: flags first, then GAZEWAY_* environment variables, then defaults."""

from pathlib import Path

import platformdirs
from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from gazeway.errors import GazewayError


class ServerSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="GAZEWAY_", env_ignore_empty=True, allow_inf_nan=False)

    map: str = "flat"
    chair: Path | None = None
    localizer: str | None = None
    planner: str | None = None
    follower: str | None = None
    words: Path | None = None
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8000, ge=0, le=65535)
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("gazeway"))
    time_scale: float = Field(1.0, ge=0.1, le=100)


def read_settings(**flags: object) -> ServerSettings:
    try:
        return ServerSettings(**{name: value for name, value in flags.items() if value is not None})  # type: ignore[arg-type]
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        source = f"GAZEWAY_{name.upper()}" if flags.get(name) is None else f"--{name.replace('_', '-')}"
        raise GazewayError(f"{source}: {fault['msg'].lower()}, not {fault['input']}") from error
