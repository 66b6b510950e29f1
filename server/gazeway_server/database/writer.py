"""Writes go to a thread of their own, in order, so that a slow disk delays neither a request nor a stop."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from sqlalchemy.exc import SQLAlchemyError

_log = logging.getLogger(__name__)

Result = TypeVar("Result")


class Writer:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)

    def write(self, write: Callable[[], None]) -> None:
        def attempt() -> None:
            try:
                write()
            except SQLAlchemyError as error:
                _log.error("The database could not be written: %s", getattr(error, "orig", error))

        self._thread.submit(attempt)

    async def after_writes(self, read: Callable[[], Result]) -> Result:
        return await asyncio.wrap_future(self._thread.submit(read))

    def close(self) -> None:
        self._thread.shutdown()
