"""What a buyer is told about planning for scenarios."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.futures import is_uncertain
from ssoa.allocation.wording import amount, in_a_row, percent
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.wording import counted

# With fewer scenarios in the tail, a plan is fitted to their accidents.
_LEAST_IN_TAIL = 3


def on_scenarios(stock: pl.DataFrame, tables: Tables, settings: Settings) -> Iterator[Problem]:
    """`stock` holds the means over the scenarios."""
    demand, unmet, surplus = stock.select(pl.col("demand", "unmet", "surplus").sum()).row(0)
    if unmet or surplus:
        served = percent(1 - unmet / demand) if demand else "all"
        yield Problem(
            f"On average over the scenarios, {served} of demand is met, and {amount(surplus)} units are left over.",
            "note",
        )
    cvar, count = settings.allocation.cvar, settings.demand.scenarios
    if cvar.weight:
        message = f"Costs count the dearest scenarios by {percent(cvar.weight)}, so they are above the expected spend."
        yield Problem(message, "note", setting="allocation.cvar.weight")
    if not is_uncertain(tables):
        message = "No demand has a cv and no supplier a disruption_probability, so there is only one scenario."
        yield Problem(message, "warning", setting="allocation.plan_for")
    elif cvar.weight and (1 - cvar.level) * count < _LEAST_IN_TAIL:
        message = f"CVaR rests on the dearest {amount((1 - cvar.level) * count)} of {count:,} scenarios. Draw more."
        yield Problem(message, "warning", setting="demand.scenarios")


def on_simulated_items(items: pl.DataFrame, forecast: pl.DataFrame) -> Iterator[Problem]:
    """What the simulation has to assume for lack of a cost. `items` are the evaluator's."""
    demanded = items.join(forecast.remove(mean=0), on="item", how="semi").sort("item")
    if len(free := demanded.filter(pl.col("shortage_cost").is_null())["item"]):
        message = (
            f"In the simulation, going short of {counted(len(free), 'item')} with no shortage_cost is free, so judge "
            f"by the fill rate as well as the cost: {in_a_row(free)}."
        )
        yield Problem(message, "note")
    unstocked = demanded.filter(~pl.col("keeps"), pl.col("safety_stock") == 0)["item"]
    if len(unstocked) and forecast["period"].n_unique() > 1:
        message = (
            f"In the simulation, what a period leaves of {counted(len(unstocked), 'item')} is lost, which lowers the "
            f"fill rate: {in_a_row(unstocked)}. A holding cost, even 0, with `carry_stock` keeps it."
        )
        yield Problem(message, "note")
