import polars as pl
import pytest

from ssoa.portfolio import Limits, pareto_surface
from ssoa.portfolio.items import read_items
from ssoa.tasks.portfolio import STAGE
from ssoa.tasks.stage import content_of
from tests.support import ROOT

KELLNER_TABLE_4_SCORES = [0.798, 0.311, 0.640, 0.508, 0.546, 0.626, 0.680, 0.505]


@pytest.fixture(scope="session")
def navigation_tables():
    folder = ROOT / "data" / "navigation-systems"
    offers = pl.read_csv(folder / "offers.csv")
    given = {
        "offers": offers,
        "covariance": pl.read_csv(folder / "covariance.csv"),
        "supplier_scores": offers.select("supplier", score=pl.Series(KELLNER_TABLE_4_SCORES)),
    }
    return {name: content_of(name, given.get(name, pl.DataFrame())) for name in STAGE.reads}


@pytest.fixture(scope="session")
def navigation(navigation_tables):
    (item,), _ = read_items(navigation_tables, as_of=None)
    return pareto_surface(item.market, Limits(max_price=110, min_service=0.85))
