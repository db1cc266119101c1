"""Where a plan is less than it seems."""

from collections.abc import Iterator, Sequence

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Row
from ssoa.report.wording.orders import paid_for, supplier_totals
from ssoa.report.wording.phrases import counted, money, number, percent, ratio
from ssoa.store.run import Run
from ssoa.wording import listed

_NOISE = 1e-6


def search_cautions(run: Run, plan: Row) -> Iterator[str]:
    if plan["breaks_rules"]:
        yield (
            "No plan that keeps every limit was found in time. The warnings list those that this one breaks. "
            "It cannot be approved as it stands: raise allocation.time_limit, or ease those limits."
        )
        return
    if run["allocation_summary"]["interrupted"].any():
        yield "The search was stopped with Ctrl-C, so this is the best plan so far. The next run searches afresh."
    elif "partial" in run["allocation_summary"]["front_status"]:
        yield (
            "The time limit cut the search short, so the list of plans is partial and a better plan may exist. "
            "Raise allocation.time_limit to finish it."
        )
    if open_gap := phrases.open_gap("plan", plan["gap"], run.settings.allocation.gap):
        yield open_gap


def bettered(run: Run, plan: Row, measures: Sequence[str]) -> Iterator[str]:
    """The risk transfer looks at risk alone, so its plan may lose to another on every count."""
    measures = [
        "evaluated_cost" if name == "cost" and plan["evaluated_cost"] is not None else name for name in measures
    ]
    gains = [(pl.col(name) - plan[name]) * (1 if name in phrases.MAXIMISED else -1) for name in measures]
    margin = max(run.settings.allocation.gap, _NOISE)
    clear = [gain > margin * abs(plan[name]) for gain, name in zip(gains, measures, strict=True)]
    better = run["plans"].filter(*(gain >= 0 for gain in gains), pl.any_horizontal(clear)).sort("cost", "plan")
    for other in better["plan"].head(1):
        names = listed(list(map(phrases.measure, measures)), len(measures))
        yield f"Plan {other} is as good or better in {names}. To adopt it, add --set allocation.adopt={other}"


def rush_orders(run: Run, plan: Row) -> Iterator[str]:
    cost = paid_for(run, plan, "rush")
    if cost >= phrases.HALF_A_CENT and (run["savings"].height or run["emissions"].height):
        yield f"The plan counts on rush orders of {money(cost)} on average. Savings and emissions leave them out."


def grave_risks(run: Run) -> Iterator[str]:
    risks = run["risk_indices"].filter(band="unacceptable").sort("risk").group_by("supplier").agg("risk")
    exposed = supplier_totals(run["orders"]).join(risks, on="supplier", maintain_order="left")
    if exposed.height:
        names = [f"{supplier} ({listed(risk, 2)})" for supplier, risk in exposed["supplier", "risk"].rows()]
        whom = "a supplier" if len(names) == 1 else "suppliers"
        share = percent(exposed.select(pl.sum("share")).item())
        yield f"{share} of the spend goes to {whom} with a risk rated unacceptable: {listed(names, 3)}."


def shortages(run: Run, plan: Row) -> Iterator[str]:
    stock = run["plan_stock"].filter(plan=plan["plan"])
    short = stock.group_by("item").agg(pl.sum("unmet", "unreachable")).filter(pl.col("unmet").round(6) > 0)
    if short.is_empty():
        return
    unmet, unreachable = short.select(pl.sum("unmet", "unreachable")).row(0)
    items = listed(short.sort("unmet", "item", descending=[True, False])["item"].to_list(), 3)
    average = ", on average over the scenarios" if run.settings.allocation.plan_for == "scenarios" else ""
    share = percent(ratio(unmet, float(stock["demand"].sum())))
    which = "them" if number(unreachable) == number(unmet) else f"{number(unreachable)} of them"
    emitted = " Its figure of CO₂ counts that demand at each item's worst factor." if plan["co2"] else ""
    beyond = f" No offer has the lead time and capacity for {which}." if unreachable else ""
    yield f"The plan leaves {counted(unmet, 'unit')} of demand ({share}) unmet{average}: {items}.{beyond}{emitted}"
