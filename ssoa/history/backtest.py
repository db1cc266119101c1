"""A backtest's outcome in words."""

import polars as pl

from ssoa.dictionary import Tables
from ssoa.history.past_run import Passage
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, grid
from ssoa.wording import listed

_SIDES = ("planned", "real")


def describe_backtest(outcome: pl.DataFrame, inputs: Tables) -> list[Passage]:
    months = outcome["period"].unique().sort().to_list()
    return [
        Passage(f"Backtest, {phrases.span(months)}", _totals(outcome, months[-1])),
        Passage("By month", [_by_month(outcome, months)]),
        Passage("What the comparison assumes", [f"- {line}" for line in _assumptions(inputs)]),
    ]


def _total(rows: pl.DataFrame, column: str) -> float:
    return float(rows[column].sum())


def _fill_rate(rows: pl.DataFrame) -> str:
    return phrases.percent(phrases.ratio(_total(rows, "served"), _total(rows, "demand")))


def _totals(outcome: pl.DataFrame, last: str) -> list[str | Grid]:
    sides = [outcome.filter(side=side) for side in _SIDES]
    rows = [
        ["Spend", *(phrases.money(_total(side, "spend")) for side in sides)],
        ["Units bought", *(phrases.number(_total(side, "bought")) for side in sides)],
        ["Units of demand met", *(phrases.number(_total(side, "served")) for side in sides)],
        ["Fill rate", *map(_fill_rate, sides)],
        ["Units left in stock", *(phrases.number(_total(side.filter(period=last), "stock")) for side in sides)],
    ]
    return [grid(("", "The plans", "Really bought"), rows), *_like_for_like(*sides)]


def _like_for_like(planned: pl.DataFrame, real: pl.DataFrame) -> list[str]:
    """Total spend also differs because the quantities do, so prices are compared item by item."""
    totals = [
        side.group_by("item").agg(pl.col("spend", "bought").sum()).filter(pl.col("spend") > 0)
        for side in (planned, real)
    ]
    both = totals[0].join(totals[1], on="item", suffix="_real")
    if both.is_empty():
        return []
    at_real_prices = float((both["bought"] * both["spend_real"] / both["bought_real"]).sum())
    change = _total(both, "spend") / at_real_prices - 1
    paid = f"{phrases.percent(abs(change))} {'more' if change > 0 else 'less'}"
    return [f"On the {phrases.counted(both.height, 'item')} that both bought, the plans pay {paid} than real prices."]


def _by_month(outcome: pl.DataFrame, months: list[str]) -> Grid:
    rows = []
    for month in months:
        sides = [outcome.filter(side=side, period=month) for side in _SIDES]
        spends = [phrases.money(_total(side, "spend")) for side in sides]
        rows.append(
            [phrases.period(month), phrases.number(_total(sides[0], "demand")), *spends, *map(_fill_rate, sides)]
        )
    return grid(("Month", "Demand", "Plans' spend", "Real spend", "Plans' fill", "Real fill"), rows)


def _assumptions(inputs: Tables) -> list[str]:
    lines = [
        "Each month's plan sees only earlier purchases and demand, and places the orders that cannot wait.",
        "Both sides start with no stock, and with the real orders placed before the first month.",
        "Orders arrive in full in the month due. What is left over is carried; demand that is not met is lost.",
        "Spend is price times quantity, without fixed or holding costs. Plans pay the prices known when they order.",
    ]
    if inputs["demand_history"].is_empty():
        lines.append(
            "Demand is what was really bought, so the real fill rate is 100% by definition. "
            "The real buyers may have known of needs that the history does not show."
        )
    if today := [name for name in ("offers", "demand", "price_breaks", "rules", "suppliers") if inputs[name].height]:
        lines.append(f"The case's {listed(today, 5)} count as known then, as they stand today.")
    if unpriced := inputs["purchases"].filter(pl.col("price").fill_null(0) == 0).height:
        lines.append(f"Real lines without a price ({unpriced:,} in the file) count at their item's mean price.")
    return lines
