"""The `gazeway` command in a process of its own, forked from one that has done the slow imports."""

import multiprocessing
import os
import sys
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["gazeway_server.cli", "gazeway_server.runtime.launch", "gazeway_server.runtime.app", "gazeway.simulation.batch"]
)


class Forked:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, arguments, cwd=None, errors_to=None):
        reading, writing = _CONTEXT.Pipe(duplex=False)
        setting = [*map(str, arguments)], dict(os.environ), cwd or Path.cwd(), writing, errors_to
        self._process = _CONTEXT.Process(target=_run, args=setting)
        with reading, writing:
            self._process.start()
            self.pid, self.stdout = self._process.pid, os.fdopen(os.dup(reading.fileno()))

    def poll(self):
        return self._process.exitcode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def wait(self, timeout=30):
        self._process.join(timeout)
        if self.poll() is None:
            self._process.kill()
            raise TimeoutError("the command did not end")
        return self.poll()


def _run(arguments, environment, cwd, output, errors_to):
    from gazeway_server.cli import main

    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    os.dup2(output.fileno(), 1)
    output.close()
    if errors_to:
        os.dup2(os.open(errors_to, os.O_WRONLY), 2)
    sys.argv = ["gazeway", *arguments]
    main()
