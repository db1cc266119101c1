import pytest
from hypothesis import HealthCheck, settings

from tests.support import PUBLIC

# Seeded and untimed, so that a test passes or fails the same way on every machine.
settings.register_profile(
    "ssoa",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("ssoa")


def pytest_runtest_setup(item):
    if item.get_closest_marker("public") and not PUBLIC.is_dir():
        pytest.skip("the public reference data is not beside the project")
