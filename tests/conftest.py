import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.disable()  # until the tests are collected, since imports make many objects and little garbage

import pytest
from hypothesis import HealthCheck, settings

from gazeway.world.loading import load_map
from testbed.databases import running_postgres

# Nothing is timed, since these tests run while others have the processor.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Otherwise a full garbage collection walks through all that was imported, and silences an emulated device."""
    gc.freeze()
    gc.enable()


@pytest.fixture(scope="session")
def flat():
    return load_map("flat")


@pytest.fixture(scope="session")
def postgres():
    with running_postgres() as server:
        yield server
