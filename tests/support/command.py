import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor

from testbed.forking import Forked


def gazeway(*arguments, cwd=None):
    with tempfile.NamedTemporaryFile("w+") as errors, ThreadPoolExecutor(1) as reader:
        process = Forked(arguments, cwd, errors.name)
        with process.stdout:
            output = reader.submit(process.stdout.read)
            return subprocess.CompletedProcess(arguments, process.wait(300), output.result(), errors.read())


def complaint(result):
    """The one line of a command that failed."""
    assert result.returncode != 0
    (line,) = (line for line in result.stderr.splitlines() if not line.startswith("Compiling"))
    return line
