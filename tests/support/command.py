import contextlib
import io
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from gazeway_server.cli import main
from testbed.forking import Forked


def gazeway(*arguments, cwd=None):
    with tempfile.NamedTemporaryFile("w+") as errors, ThreadPoolExecutor(1) as reader:
        process = Forked(arguments, cwd, errors.name)
        with process.stdout:
            output = reader.submit(process.stdout.read)
            return subprocess.CompletedProcess(arguments, process.wait(300), output.result(), errors.read())


def gazeway_in_process(*arguments, cwd="."):
    """For commands that only turn files into files. A process of their own would load every kernel anew."""
    output, errors = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["gazeway", *map(str, arguments)]),
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(errors),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    return subprocess.CompletedProcess(arguments, ending.value.code or 0, output.getvalue(), errors.getvalue())


def complaint(result):
    """The one line of a command that failed."""
    assert result.returncode != 0
    (line,) = (line for line in result.stderr.splitlines() if not line.startswith("Compiling"))
    return line
