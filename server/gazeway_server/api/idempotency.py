"""Idempotency: a request that repeats an Idempotency-Key gets the first one's response, and has no effect."""

import asyncio
from collections import OrderedDict
from collections.abc import Awaitable, Callable
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Header, Request

from gazeway_server.api.errors import ApiError

REMEMBERED_KEYS = 1000

Result = TypeVar("Result")
Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key", max_length=200, description="The same for each try of one request; new for the next."
    ),
]


class IdempotencyCache(OrderedDict[str, tuple[int, asyncio.Future[Any]]]):
    """For each key, the hash of the first request and its result."""


class Once:
    def __init__(self, answers: IdempotencyCache, key: str | None, content: int) -> None:
        self._answers, self._key, self._content = answers, key, content

    async def __call__(self, work: Callable[[], Awaitable[Result]]) -> Result:
        if not self._key:
            return await work()
        if self._key not in self._answers:
            self._answers[self._key] = self._content, asyncio.ensure_future(work())
            if len(self._answers) > REMEMBERED_KEYS:
                self._answers.popitem(last=False)
        content, answer = self._answers[self._key]
        if content != self._content:
            raise ApiError(422, "key_reused", "This Idempotency-Key was used for another request.")
        return await asyncio.shield(answer)


async def _once(request: Request, key: Key = None) -> Once:
    return Once(request.app.state.answers, key, hash((request.url.path, await request.body())))


OnlyOnce = Annotated[Once, Depends(_once)]
