import subprocess

from support.server import GAZEWAY


def gazeway(*arguments, cwd=None):
    return subprocess.run([*GAZEWAY, *map(str, arguments)], capture_output=True, text=True, cwd=cwd, timeout=300)


def complaint(result):
    """The one line of a command that failed."""
    assert result.returncode != 0
    (line,) = (line for line in result.stderr.splitlines() if not line.startswith("Compiling"))
    return line
