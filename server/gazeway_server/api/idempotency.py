"""Idempotency: a request that repeats an Idempotency-Key gets the first one's response, and has no effect."""

import asyncio
from collections import OrderedDict
from collections.abc import Awaitable, Callable
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Header, Request

from gazeway_server.api.errors import ApiError

_MAX_KEYS = 1000

Result = TypeVar("Result")
KeyHeader = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key", max_length=200, description="The same for each try of one request; new for the next."
    ),
]


class IdempotencyCache(OrderedDict[str, tuple[int, asyncio.Future[Any]]]):
    """For each key, the hash of the first request and its result."""


class IdempotentCall:
    def __init__(self, cache: IdempotencyCache, key: str | None, request_hash: int) -> None:
        self._cache, self._key, self._request_hash = cache, key, request_hash

    async def __call__(self, work: Callable[[], Awaitable[Result]]) -> Result:
        if not self._key:
            return await work()
        if self._key not in self._cache:
            self._cache[self._key] = self._request_hash, asyncio.ensure_future(work())
            if len(self._cache) > _MAX_KEYS:
                self._cache.popitem(last=False)
        request_hash, answer = self._cache[self._key]
        if request_hash != self._request_hash:
            raise ApiError(422, "key_reused", "This Idempotency-Key was used for another request.")
        return await asyncio.shield(answer)


async def _idempotent_call(request: Request, key: KeyHeader = None) -> IdempotentCall:
    return IdempotentCall(request.app.state.idempotency_cache, key, hash((request.url.path, await request.body())))


IdempotencyDep = Annotated[IdempotentCall, Depends(_idempotent_call)]
