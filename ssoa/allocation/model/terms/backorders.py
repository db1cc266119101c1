"""Demand may wait for a later delivery, at a cost for each period."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from ssoa.allocation.data.records import Requirement
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.wording import each_row, not_for_scenarios
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_backorders(model: OrderModel) -> None:
    """waiting[t] − waiting[t-1] relieves period t. Nothing waits beyond the horizon."""
    chains = [own for point, own in model.sourcing.requirements_at.items() if point.item.waits]
    most = {
        each: total for own in chains for each, total in zip(own[:-1], accumulate(r.demand for r in own), strict=False)
    }
    waiting = model.variables("waiting", {each: (0, units) for each, units in most.items() if units})
    before = {each: waiting[last] for own in chains for last, each in pairwise(own) if last in waiting}
    put_off = {each: waiting.get(each, 0) - before.get(each, 0) for each in waiting | before}
    for each, units in put_off.items():
        model.relief[each] = model.relief.get(each, 0) + units
    # Otherwise demand that does not exist could be put off, to fill the safety stock.
    model.require(
        "only_demand_waits", {each: units + model.unmet.get(each, 0) <= each.demand for each, units in put_off.items()}
    )
    model.charge("backorder", (each.item["backorder_cost"] * units for each, units in waiting.items()))
    _serve_before_wasting(model, [own for own in chains if own[0].item.shortage_cost is not None])


def _serve_before_wasting(model: OrderModel, chains: Sequence[Sequence[Requirement]]) -> None:
    """Demand is given up only if no delivery is left for it: from the first shortage on, there is no surplus."""
    wasted = {each: own[: each.when + 1] for own in chains for each in own if each in model.surplus}
    wasting = model.switches("wasting", wasted)
    model.require(
        "only_if_wasting",
        {
            each: model.surplus[each] <= sum(map(model.most_delivered, past)) * wasting[each]
            for each, past in wasted.items()
        },
    )
    model.require(
        "served_before_wasting",
        {
            each: model.total(model.unmet[r] for r in past) <= sum(r.demand for r in past) * (1 - wasting[each])
            for each, past in wasted.items()
        },
    )


def _check(tables: Tables, settings: Settings) -> Iterator[Problem]:
    if settings.allocation.plan_for == "scenarios":
        for _, blame in each_row("items", tables["items"].drop_nulls("backorder_cost").head(1), "backorder_cost"):
            yield blame(not_for_scenarios("backorder_cost"))


TERM = Term(add_backorders, ("items.backorder_cost",), check=_check)
