"""Criteria weights and supplier scores, by AHP, ANP or the best-worst method."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.dictionary.scoring import SCORING_RESULTS
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage
from ssoa.wording import counted

_READS = ("criteria", "comparisons", "priorities", "ratings")


def _applies(available: Set[str], settings: Settings) -> bool:
    return settings.scoring.enabled and not available.isdisjoint(_READS)


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.scoring.model import read_model
    from ssoa.scoring.results import result_tables

    if _is_blank(tables):
        return Outcome({}, "nothing to score")
    model = read_model(tables, settings.scoring, settings.as_of)
    results = result_tables(model, settings.scoring, settings.seed)
    return Outcome(results, _summary(results), model.problems)


def _summary(results: Tables) -> str:
    criteria = counted(len(results["criteria_weights"]), "criterion", "criteria")
    scores = results["supplier_scores"]
    if scores.is_empty():
        return f"{criteria} weighted; no supplier scored"
    first, *tied = scores.filter(rank=1).rows(named=True)
    lead = f"{len(tied) + 1:,} share the lead" if tied else f"{first['supplier']} leads"
    return f"{counted(len(scores), 'supplier')} scored on {criteria}; {lead} with {first['score']:,.3f}"


def _check(tables: Tables, settings: Settings) -> list[Problem]:
    from ssoa.scoring.model import read_model, stranger_problems
    from ssoa.scoring.offers import overridden_scores
    from ssoa.scoring.pillars import floor_errors

    if _is_blank(tables):
        return []
    try:
        model = read_model(tables, settings.scoring, settings.as_of)
    except InputError as error:
        return list(error.problems)
    scorecard = model.scorecard
    return [
        *model.problems,
        *floor_errors(model, settings.scoring.floors),
        *stranger_problems(scorecard, tables),
        *overridden_scores(tables, set(scorecard.suppliers)),
    ]


def _is_blank(tables: Tables) -> bool:
    """A template's sheets may be there with only their headers."""
    return all(tables[name].is_empty() for name in _READS)


STAGE = Stage(
    name="scoring",
    reads=_READS,
    writes=tuple(table.name for table in SCORING_RESULTS),
    settings=("scoring", "seed", "as_of"),
    applies=_applies,
    compute=_compute,
    check=_check,
    check_reads=("suppliers", "offers", "purchases", "sites"),
)
