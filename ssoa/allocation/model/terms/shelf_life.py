"""A unit serves only so many periods. The oldest is used first, and what is too old is thrown away."""

from collections.abc import Iterator, Sequence

import polars as pl

from ssoa.allocation.data.records import Line, Requirement
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.wording import each_row, not_for_scenarios
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.wording import counted

_MORE_LIKE_DAYS = 30


def add_shelf_life(model: OrderModel) -> None:
    """stock[t] ≤ the deliveries that are still good in t + 1, and nothing expires unless that leaves just those."""
    sourcing, recent, older = model.sourcing, {}, {}
    for point, own in sourcing.requirements_at.items():
        for each in own[life - 1 :] if (life := point.item["shelf_life"]) else ():
            recent[each] = own[each.when + 2 - life : each.when + 1]
            if point.item.keeps and point.item.allows_surplus:
                older[each] = model.most_delivered(own[each.when + 1 - life])
    spare = {each: _good_but_not_held(model, each, span) for each, span in recent.items()}
    model.require("shelf_life", {each: units >= 0 for each, units in spare.items()}, _limit)
    expired = model.expired = model.variables("expired", {each: (0, most) for each, most in older.items() if most})
    expiring = model.switches("expiring", expired)
    model.require("only_if_expiring", {each: expired[each] <= older[each] * expiring[each] for each in expired})
    most = {each: sum(map(model.most_delivered, recent[each])) for each in expired}
    model.require("oldest_first", {each: spare[each] <= most[each] * (1 - expiring[each]) for each in expired})
    for each, units in expired.items():
        model.surplus[each] = model.surplus.get(each, 0) + units


def _good_but_not_held(model: OrderModel, requirement: Requirement, recent: Sequence[Requirement]) -> Expression:
    held = model.excess.get(requirement, 0) if requirement.item.keeps else 0
    return model.total(
        [*(units for each in recent for units in model.delivered(each)), -held, -requirement.least_stock]
    )


def _to_renew_safety_stock(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    for line in (line for line in ceilings.sourcing.lines if line.item["shelf_life"]):
        if safety := ceilings.sourcing.requirement_of(line).point.safety_stock:
            yield line, ceilings.wanted[line] + safety


def _limit(requirement: Requirement) -> Limit:
    text = at(requirement, f"a unit keeps for {counted(requirement.item['shelf_life'], 'period')}")
    mend = "It would have to keep longer, for {size} units."
    return Limit(text, "items", {"item": requirement.item.name}, "shelf_life", mend=mend)


def _check(tables: Tables, settings: Settings) -> Iterator[Problem]:
    perishable = tables["items"].drop_nulls("shelf_life")
    for row, blame in each_row("items", perishable.filter(pl.col("safety_stock") > 0, shelf_life=1), "shelf_life"):
        yield blame(f"{row['item']} does not keep until the next period, so it can have no safety_stock. Empty one.")
    in_days = perishable.filter(pl.col("shelf_life") >= _MORE_LIKE_DAYS, pl.col("shelf_life_days").is_null())
    for _, blame in each_row("items", in_days.head(1), "shelf_life"):
        yield blame("This counts periods. If it means days, call the column shelf_life_days.", "warning")
    for row, blame in each_row("items", perishable.drop_nulls("shelf_life_days").head(1), "shelf_life_days"):
        yield blame(f"Only whole periods count: {row['item']} serves {counted(row['shelf_life'], 'period')}.", "note")
    if settings.allocation.plan_for == "scenarios":
        for _, blame in each_row("items", perishable.head(1), "shelf_life"):
            yield blame(not_for_scenarios("shelf_life"))


TERM = Term(add_shelf_life, ("items.shelf_life",), overbuying={Cause.MINIMUM: _to_renew_safety_stock}, check=_check)
