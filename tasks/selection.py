"""The best selection of suppliers and its diverse alternatives."""

from ssoa.dictionary import Tables
from ssoa.dictionary.scoring import SCORED_FROM
from ssoa.dictionary.selection import RESULTS, SELECTED_FROM, SELECTION_COSTS
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage
from ssoa.wording import counted, quoted


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.selection import select

    result = select(tables, settings.selection)
    return Outcome(result.tables, _summary(result.tables), result.problems)


def _summary(results: Tables) -> str:
    selections = results["selections"]
    line = f"{counted(len(selections), 'selection')}; the best scores {selections['score'][0]:,.6g}"
    key = results["selection_suppliers"].filter(share=1)["supplier"]
    if len(selections) > 1 and len(key):
        line += f"; in all of them: {quoted(key, most=4)}"
    return line if selections["proved"].all() else f"{line}; not proved best in the time allowed"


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
    reads=SELECTED_FROM,
    writes=tuple(table.name for table in RESULTS if table is not SELECTION_COSTS),
    settings=("selection.count", "selection.diversity", "selection.budgets", "selection.time_limit"),
    applies=lambda _, settings: settings.selection.enabled,
    compute=_compute,
    check=_check,
    check_reads=("purchases", *SCORED_FROM),
)
