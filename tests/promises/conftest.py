import gzip
import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/surface.json"))
assert RELEASES, "the files of the releases are missing"


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path_factory):
    """A copy of a release's folder, with the database and the backup unpacked. It serves as a data folder."""
    folder = shutil.copytree(request.param, tmp_path_factory.mktemp("release") / request.param.name)
    for packed in folder.glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    return folder


@pytest.fixture(scope="session")
def stored(release):
    return json.loads((release / "stored.json").read_bytes())


@pytest.fixture(scope="session")
def recorded_trip(stored):
    return stored["answers"][f"/trips/{stored['recorded_trip']}"]
