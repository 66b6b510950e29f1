import re
import subprocess
import sys

import yaml

from gazeway_server.runtime.settings import ServerSettings
from support.maps import ROOT


def test_the_compose_file_fits_the_compose_schema():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        "docker-compose.yml",
    ]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert all({"healthcheck", "volumes"} <= service.keys() for service in services.values())


def test_the_container_names_real_settings_is_not_root_and_gets_all_that_the_wheel_needs():
    dockerfile, kept = (ROOT / "Dockerfile").read_text(), (ROOT / ".dockerignore").read_text()
    names = set(re.findall(r"GAZEWAY_(\w+)", dockerfile + (ROOT / "docker-compose.yml").read_text()))
    assert {name.lower() for name in names} <= ServerSettings.model_fields.keys()
    assert re.findall(r"^USER (\w+)", dockerfile, re.MULTILINE) == ["gazeway"]
    bundled = re.findall(r'^"(\w+)" = "gazeway', (ROOT / "pyproject.toml").read_text(), re.MULTILINE)
    assert bundled and all(f"!{folder}\n" in kept for folder in bundled)
