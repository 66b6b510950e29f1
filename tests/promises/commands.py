"""The `gazeway` command in this process, so that imports and kernels are loaded only once."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

from gazeway_server.cli import main


def run(*arguments):
    output, errors, exit_code = io.StringIO(), io.StringIO(), 0
    command = ["gazeway", *map(str, arguments)]
    with mock.patch.object(sys, "argv", command), redirect_stdout(output), redirect_stderr(errors):
        try:
            main()
        except SystemExit as ending:
            exit_code = ending.code or 0
    return subprocess.CompletedProcess(command, exit_code, output.getvalue(), errors.getvalue())


def output_of(*arguments):
    result = run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout
