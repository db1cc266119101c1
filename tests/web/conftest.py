import pytest

from ssoa.case.memory import MEMORY
from tests.web.desk import Tab


@pytest.fixture(scope="module", autouse=True)
def _as_in_the_workbench():
    MEMORY.is_on = True
    yield
    MEMORY.is_on = False


@pytest.fixture
def tab(planned):
    return Tab(planned)
