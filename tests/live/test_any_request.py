import re
import subprocess
import sys

import httpx
import pytest


@pytest.mark.parked
def test_schemathesis_finds_no_server_error_on_any_route(server, tmp_path):
    description = f"{server.url}/openapi.json"
    options = ["--checks", "not_a_server_error", "--phases", "fuzzing", "--max-examples", "6", "--seed", "1"]
    command = [sys.executable, "-m", "schemathesis.cli", "run", description, *options]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode == 0, result.stdout
    routes = sum(map(len, httpx.get(description, trust_env=False).json()["paths"].values()))
    assert re.search(r"Tested: (\d+)", result.stdout)[1] == str(routes)
