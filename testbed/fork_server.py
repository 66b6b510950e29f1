"""A process that has done the slow imports and loaded the kernels, and forks to run `python -m MODULE` at once.

`testbed.forking` starts it and talks to it. When its standard input closes, it ends what it forked, and itself.
"""

import contextlib
import gc
import importlib
import os
import runpy
import signal
import socket
import subprocess
import sys
import traceback
import warnings
from collections.abc import Sequence
from multiprocessing.connection import Connection, wait
from types import SimpleNamespace
from typing import Any, NoReturn

from gazeway.profile.chair import Chair
from gazeway.simulation.warm_up import warm_up_kernels
from gazeway_server.setup import job_process
from gazeway_server.worker import loop, process
from testbed.forking import ForkedProcess, Request

_PRELOADED = (
    "gazeway.devices.doctor",
    "gazeway.simulation.batch",
    "gazeway.simulation.emulators.emulated_chair",
    "gazeway_server.cli",
    "gazeway_server.runtime.app",
    "gazeway_server.runtime.launch",
)


def _serve(listener: socket.socket) -> None:
    while sys.stdin not in wait([listener, sys.stdin]):
        with listener.accept()[0] as client:
            if os.fork() == 0:
                listener.close()
                _run_and_report(client)
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


def _run_and_report(client: socket.socket) -> NoReturn:
    """Only a parent can learn an exit code, so each process gets one that does nothing else."""
    try:
        streams = socket.recv_fds(client, 1, 3)[1]
        connection = Connection(client.detach())
        request = connection.recv()
        if (pid := os.fork()) == 0:
            connection.send(os.getpid())
            _run(request, streams, connection)
        for stream in streams:
            os.close(stream)
        connection.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    finally:
        os._exit(0)


def _run(request: Request, streams: Sequence[int], connection: Connection) -> NoReturn:
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    if request.start_new_session:
        os.setsid()
    os.chdir(request.cwd)
    os.environ.clear()
    os.environ.update(request.env)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    _fork_python_children(connection)
    sys.argv = [request.module, *request.arguments]
    warnings.filterwarnings("ignore", ".* found in sys.modules", RuntimeWarning, "runpy")
    exit_code = 0
    try:
        runpy.run_module(request.module, run_name="__main__")
    except SystemExit as ending:
        exit_code = int(ending.code or 0)
    except BaseException:
        traceback.print_exc()
        exit_code = 1
    sys.stdout.flush()
    os._exit(exit_code)


def _fork_python_children(connection: Connection) -> None:
    """A server's worker and its job processes then come from the fork server too."""

    def start(command: Sequence[str], **options: Any) -> ForkedProcess:
        child = ForkedProcess(command, **options)
        connection.send((child.module, child.pid))
        return child

    for module in (process, job_process):
        vars(module)["subprocess"] = SimpleNamespace(**vars(subprocess) | {"Popen": start})


def _warm_up_unless_done(chair: Chair) -> None:
    if chair != Chair():
        warm_up_kernels(chair)


if __name__ == "__main__":
    gc.disable()
    for name in _PRELOADED:
        importlib.import_module(name)
    warm_up_kernels(Chair())
    vars(loop)["warm_up_kernels"] = _warm_up_unless_done
    gc.freeze()
    gc.enable()
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os.killpg(os.getpid(), signal.SIGTERM)
