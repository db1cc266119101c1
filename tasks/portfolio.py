"""The portfolio stage: for each item, every efficient way to split it among its suppliers."""

from ssoa.dictionary import Tables, portfolio
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.portfolio.study import study_portfolios
    from ssoa.scoring.pillars import without_barred

    return study_portfolios(without_barred(tables), settings)


def _check(tables: Tables, settings: Settings) -> list[Problem]:
    from ssoa.portfolio.study import check_portfolios

    return check_portfolios(tables, settings)


STAGE = Stage(
    name="portfolio",
    reads=("offers", "items", "suppliers", "supplier_scores", "supplier_pillars", "service_history", "covariance"),
    writes=tuple(table.name for table in portfolio.RESULTS),
    settings=("portfolio", "as_of"),
    applies=lambda _, settings: settings.portfolio.enabled,
    compute=_compute,
    check=_check,
    check_reads=("purchases",),
)
