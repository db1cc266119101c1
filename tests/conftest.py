import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: its threads only spin on small matrices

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


@pytest.fixture
def cli(capsys, monkeypatch):
    """Calls the command in this process, and gives its exit code and all that it printed."""
    from ssoa.cli import main

    def call(*words):
        monkeypatch.setattr("sys.argv", ["ssoa", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        return ended.value.code, printed.out + printed.err

    return call
