import subprocess
import sys

import pytest


@pytest.mark.parked
def test_schemathesis_finds_no_server_error(server, tmp_path):
    """Three slow routes take the same body as a new version, so they are fuzzed but not covered once more."""
    for which, phases in (("--exclude-path-regex", "coverage,fuzzing"), ("--include-path-regex", "fuzzing")):
        run_schemathesis(server, tmp_path, which, "/(check|rooms|lettering)$", "--phases", phases)


def run_schemathesis(server, tmp_path, *choices):
    options = ["--checks", "not_a_server_error", "--max-examples", "15", "--seed", "1", *choices]
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", *options]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode == 0, result.stdout
    assert "passed" in result.stdout
