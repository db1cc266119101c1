"""Why the recommended plan is recommended, and what it leaves undone."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.notices.rows import places, units
from ssoa.allocation.notices.scenarios import on_scenarios
from ssoa.allocation.recommend import Recommendation
from ssoa.allocation.wording import percent
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.objectives import OBJECTIVES
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings
from ssoa.wording import listed

# A gap that is wider only in later decimals is not worth a word.
_GAP_DECIMALS = 4


def reason_for(chosen: Recommendation, tables: Tables, settings: AllocationSettings) -> str:
    if settings.adopt:
        return "it was adopted"
    budget, traded = settings.max_extra_cost, tables["allocation_objectives"]["objective"]
    weighed = [name for name, weight in settings.objectives.items() if weight and name in traded]
    aims = [OBJECTIVES[name].label for name in weighed if budget is None or name != "cost"] or ["cost"]
    reason = f"the best weighted sum of {listed(aims, len(aims))}" if len(aims) > 1 else f"the best for {aims[0]}"
    if budget is not None and aims != ["cost"]:
        reason += f" within {percent(budget)} of the cheapest"
    return f"{reason}, with orders moved to safer suppliers" if chosen.plan["method"] == "risk_transfer" else reason


def plan_notices(chosen: Recommendation, tables: Tables, settings: Settings) -> Iterator[Problem]:
    gap, asked, stock = chosen.plan["gap"], settings.allocation.gap, chosen.audit.stock
    if chosen.plan["front_status"] != "partial" and round(gap, _GAP_DECIMALS) > round(asked, _GAP_DECIMALS):
        message = f"The recommended plan is proved within {percent(gap)}, not the {percent(asked)} asked for."
        yield Problem(message, "note", setting="allocation.gap")
    if settings.allocation.plan_for == "scenarios":
        yield from on_scenarios(stock, tables, settings)
    else:
        yield from (*_on_unmet_demand(stock), *_on_surplus(stock))


def _on_unmet_demand(stock: pl.DataFrame) -> Iterator[Problem]:
    if len(late := stock.filter(pl.col("unreachable") > 0)):
        yield Problem(
            f"No offer has the lead time and capacity for {units(late, 'unreachable')}, so that demand is unmet: "
            f"{places(late, 'unreachable')}. Stock on hand can be given as initial_stock.",
            "warning",
        )
    short = stock.with_columns(short=pl.col("unmet") - pl.col("unreachable")).filter(pl.col("short") > 0)
    if len(short):
        yield Problem(
            f"The plan leaves {units(short, 'short')} unmet, at the shortage cost: {places(short, 'short')}.",
            "warning",
        )


def _on_surplus(stock: pl.DataFrame) -> Iterator[Problem]:
    if len(extra := stock.filter(pl.col("surplus") > 0)):
        yield Problem(
            f"Lot sizes, price breaks or committed orders bring {units(extra, 'surplus')} that no demand uses: "
            f"{places(extra, 'surplus')}. Only an item with a holding cost, even of 0, is carried to later periods.",
            "note",
        )
