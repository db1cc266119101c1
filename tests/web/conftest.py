import shutil

import pytest

import ssoa
from ssoa.case.memory import MEMORY
from tests.cases import bolts
from tests.web.desk import Tab


@pytest.fixture(scope="module", autouse=True)
def _as_in_the_workbench():
    MEMORY.is_on = True
    yield
    MEMORY.is_on = False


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
