import shutil

import pytest

import ssoa
from tests.cases import bolts
from tests.web.desk import Tab


@pytest.fixture(scope="session")
def once_planned(tmp_path_factory):
    case = bolts(tmp_path_factory.mktemp("planned"))
    ssoa.run(case)
    return case


@pytest.fixture
def planned(once_planned, tmp_path):
    """The case of bolts and nuts, with one run."""
    return shutil.copytree(once_planned, tmp_path / "bolts")


@pytest.fixture
def tab(planned):
    return Tab(planned)
