"""A process for heavy work, so that no file, check or map can delay a stop or take the server's memory."""

import asyncio
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from gazeway.errors import GazewayError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_JOB_TIMEOUT = 180.0  # s
_MAX_QUEUED = 8  # jobs


class BusyError(Exception):
    pass


class JobProcess:
    """It starts when it is first needed, and does one job at a time."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._waiting = asyncio.Lock(), 0
        self._idle_seconds = idle_seconds
        self._idle_timer: asyncio.TimerHandle | None = None

    async def run(self, job: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        """`job` must be a module-level function, so that it can be pickled."""
        if self._waiting >= _MAX_QUEUED:
            raise BusyError
        self._waiting += 1
        try:
            async with self._lock:
                is_done, result = await self._run((job, args, kwargs))
        finally:
            self._waiting -= 1
        if not is_done:
            raise result
        return result

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()

    async def _run(self, request: object) -> tuple[bool, Any]:
        if self._idle_timer:
            self._idle_timer.cancel()
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", "-m", __name__]
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        try:
            async with asyncio.timeout(_JOB_TIMEOUT):  # `wait_for` loses a cancellation that comes as the job ends
                answer = await asyncio.to_thread(_exchange, self._process, request)
        except BaseException as error:
            self.close()  # its answer would be taken for the next job's
            if isinstance(error, TimeoutError):
                raise GazewayError(f"that took over {_JOB_TIMEOUT:g} s, and was given up") from None
            if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                raise GazewayError("the work broke off, perhaps for want of memory") from error
            raise
        if self._idle_seconds:
            self._idle_timer = asyncio.get_running_loop().call_later(self._idle_seconds, self.close)
        return answer


def _exchange(process: "subprocess.Popen[bytes]", request: object) -> tuple[bool, Any]:
    assert process.stdin and process.stdout
    process.stdin.write(pickle.dumps(request))
    process.stdin.flush()
    return pickle.load(process.stdout)


def _serve() -> None:
    """Runs in the child process, and exits as soon as the server's pipe closes, even in the middle of a job."""
    answers, jobs = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Any]()
    os.dup2(2, 1)
    os.nice(5)

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job, args, kwargs = jobs.get()
        try:
            answer = True, job(*args, **kwargs)
        except GazewayError as error:
            answer = False, error
        except Exception:
            answer = False, RuntimeError(traceback.format_exc())
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
