"""Which plan to buy. A stage of its own, so that adopting another solves nothing and keeps the plans' numbers."""

from ssoa.dictionary import Tables, commercial
from ssoa.dictionary.plans import RECOMMENDED
from ssoa.dictionary.sites import SITE_ORDERS
from ssoa.dictionary.value import EMISSIONS, SAVINGS
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.allocation.api import recommend_plan

    return recommend_plan(tables, settings)


STAGE = Stage(
    name="recommendation",
    reads=(
        *allocation.STAGE.reads,
        "purchases",
        "shortfalls",
        "found_plans",
        "plan_orders",
        "plan_site_orders",
        "allocation_objectives",
    ),
    writes=tuple(table.name for table in (*RECOMMENDED, *commercial.RECOMMENDED, SAVINGS, EMISSIONS, SITE_ORDERS)),
    settings=(*allocation.STAGE.settings, "allocation.adopt"),
    applies=lambda given, settings: "found_plans" in given,
    compute=_compute,
)
