"""Which sites to open and what to move on each lane."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.dictionary.network import RESULTS
from ssoa.dictionary.scoring import SCORED_FROM
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _applies(available: Set[str], settings: Settings) -> bool:
    return settings.network.enabled and not available.isdisjoint(("sites", "lanes"))


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.network import design_network

    return Outcome({}, "no sites or lanes") if _is_blank(tables) else design_network(tables, settings.network)


def _check(tables: Tables, settings: Settings) -> list[Problem]:
    from ssoa.network import find_problems

    if _is_blank(tables):
        return []
    scores_follow = any(not tables[name].is_empty() for name in SCORED_FROM)
    return find_problems(tables, settings.network, scores_follow=scores_follow)


def _is_blank(tables: Tables) -> bool:
    """A template's sheets may be there with only their headers."""
    return tables["sites"].is_empty() and tables["lanes"].is_empty()


STAGE = Stage(
    name="network",
    reads=("sites", "lanes", "supplier_scores"),
    writes=tuple(table.name for table in RESULTS),
    settings=("network",),
    applies=_applies,
    compute=_compute,
    check=_check,
    check_reads=SCORED_FROM,
)
