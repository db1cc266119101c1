import shutil

import pytest

from ssoa.tasks import validate
from tests.ordering.cases import bolts, month


@pytest.fixture
def without_suites(monkeypatch):
    """Great Expectations takes a good part of a small run, and has tests of its own."""
    monkeypatch.setattr(validate, "_run_suites", lambda *_: [])


@pytest.fixture(scope="session")
def _january(tmp_path_factory):
    return month(bolts(tmp_path_factory.mktemp("january")), 1).out.parent


@pytest.fixture
def january(_january, tmp_path):
    """The case of bolts with its run for January, for a test to change."""
    return shutil.copytree(_january, tmp_path / "bolts")
