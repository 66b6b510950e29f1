"""Makes background jobs replayable: results reach the navigator only between cycles, and the recording notes when."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeVar, cast

Result = TypeVar("Result")


class DeferredFuture:
    """The part of `Future` that the navigator uses. It is done only once the ledger has delivered its result."""

    def __init__(self) -> None:
        self.outcome: list[Any] = []
        self.is_cancelled = False

    def done(self) -> bool:
        return bool(self.outcome)

    def result(self) -> Any:
        return self.outcome[0]

    def cancel(self) -> None:
        self.is_cancelled = True


class JobLedger:
    """Numbers the jobs. Without `threads`, as in a replay, a job runs when its result is delivered."""

    def __init__(self, threads: Callable[[], Executor] | None = None) -> None:
        self._threads, self.count = threads, 0
        self._pending: dict[int, tuple[DeferredFuture, Callable[[], Any], Future[Any] | None]] = {}

    @property
    def is_idle(self) -> bool:
        return not self._pending

    def executor(self) -> Executor:
        return ReplayableExecutor(self, self._threads() if self._threads else None)

    def add(self, work: Callable[[], Any], thread: Executor | None) -> DeferredFuture:
        job, self.count = DeferredFuture(), self.count + 1
        future = thread.submit(lambda: None if job.is_cancelled else work()) if thread else None
        self._pending[self.count] = job, future.result if future else work, future
        return job

    def finished(self) -> list[int]:
        return [number for number, (*_, future) in self._pending.items() if future and future.done()]

    def deliver(self, numbers: Iterable[int]) -> None:
        for job, result, _ in (self._pending.pop(number) for number in numbers if number in self._pending):
            job.outcome.append(None if job.is_cancelled else result())


class ReplayableExecutor(Executor):
    def __init__(self, jobs: JobLedger, thread: Executor | None) -> None:
        self._jobs, self._thread = jobs, thread

    def submit(self, work: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        return cast(Future[Result], self._jobs.add(partial(work, *args, **kwargs), self._thread))
