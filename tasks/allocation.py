"""The allocation stage: the front of order plans."""

from collections.abc import Sequence

from ssoa.dictionary import Tables
from ssoa.dictionary.allocation import PLANNED_FROM
from ssoa.dictionary.plans import SOLVED
from ssoa.dictionary.sites import PLAN_SITE_ORDERS
from ssoa.dictionary.value import SUPPLIER_PRESENCE
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings
from ssoa.tasks.stage import Outcome, Stage

_LATER = ("adopt", "price_to_win", "weight_ranges")


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.allocation.api import find_plans_or_near_miss

    return find_plans_or_near_miss(tables, settings)


def _check(tables: Tables, settings: Settings) -> Sequence[Problem]:
    from ssoa.allocation import find_problems
    from ssoa.tender.outliers import outlier_warnings

    return [*find_problems(tables, settings), *outlier_warnings(tables)]


STAGE = Stage(
    name="allocation",
    reads=PLANNED_FROM,
    writes=tuple(table.name for table in (*SOLVED, SUPPLIER_PRESENCE, PLAN_SITE_ORDERS)),
    settings=(
        *(f"allocation.{name}" for name in AllocationSettings.model_fields if name not in _LATER),
        "as_of",
        "calendar",
        "seed",
        "demand.scenarios",
        "scoring.rating_scale",
        "risk.transfer",
        "replan.frozen_periods",
        "replan.change_cost",
    ),
    applies=lambda given, settings: settings.allocation.enabled and "demand_forecast" in given and "offers" in given,
    compute=_compute,
    check=_check,
    check_reads=("purchases", "demand_history", "stock", "previous_plan"),
)
