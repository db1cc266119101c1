"""The best selection of suppliers and its diverse alternatives."""

from ssoa.dictionary import Tables
from ssoa.dictionary.scoring import SCORED_FROM
from ssoa.dictionary.selection import RESULTS, SELECTED_FROM, SELECTION_COSTS
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.scoring.pillars import without_barred
    from ssoa.selection import select

    return select(without_barred(tables), settings.selection)


def _check(tables: Tables, settings: Settings) -> list[Problem]:
    from ssoa.selection import find_problems

    return find_problems(
        tables,
        settings.selection,
        offers_follow=not tables["purchases"].is_empty(),
        scores_follow=any(not tables[name].is_empty() for name in SCORED_FROM),
    )


STAGE = Stage(
    name="selection",
    reads=(*SELECTED_FROM, "supplier_pillars"),
    writes=tuple(table.name for table in RESULTS if table is not SELECTION_COSTS),
    settings=("selection.count", "selection.diversity", "selection.budgets", "selection.time_limit"),
    applies=lambda _, settings: settings.selection.enabled,
    compute=_compute,
    check=_check,
    check_reads=("purchases", *SCORED_FROM),
)
