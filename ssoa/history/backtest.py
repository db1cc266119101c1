"""A backtest's outcome in words."""

import polars as pl

from ssoa.dictionary import Tables
from ssoa.history.past_run import Passage
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, grid
from ssoa.wording import listed

_SIDES = ("planned", "real")
_UNMET = pl.col("demand") - pl.col("served")
_NOTHING = 1e-6


def describe_backtest(outcome: pl.DataFrame, inputs: Tables) -> list[Passage]:
    months = outcome["period"].unique().sort().to_list()
    return [
        Passage(f"Backtest, {phrases.span(months)}", _totals(outcome, inputs["backtest_reorder_point"], months)),
        *_why_unmet(outcome.filter(side="planned")),
        Passage("By month", [_by_month(outcome, months)]),
        Passage("What the comparison assumes", [f"- {line}" for line in _assumptions(inputs)]),
    ]


def _total(rows: pl.DataFrame, column: str) -> float:
    return float(rows[column].sum())


def _fill_rate(rows: pl.DataFrame) -> str:
    return phrases.percent(phrases.ratio(_total(rows, "served"), _total(rows, "demand")))


def _without_shortage(rows: pl.DataFrame) -> str:
    wanted = rows.filter(pl.col("demand") > 0)
    return phrases.percent(phrases.ratio(wanted.filter(_UNMET <= _NOTHING).height, wanted.height))


def _totals(outcome: pl.DataFrame, policy: pl.DataFrame, months: list[str]) -> list[str | Grid]:
    planned, real = (outcome.filter(side=side) for side in _SIDES)
    sides, held = [planned, real, policy], pl.col("stock") > 0
    rows = [
        ["Spend", *(phrases.money(_total(side, "spend")) for side in sides)],
        ["Units bought", *(phrases.number(_total(side, "bought")) for side in sides)],
        ["Units of demand met", *(phrases.number(_total(side, "served")) for side in sides)],
        ["Fill rate", *map(_fill_rate, sides)],
        ["Item-months with no shortage", *map(_without_shortage, sides)],
        ["Mean units in stock", *(phrases.number(_total(side.filter(held), "stock") / len(months)) for side in sides)],
        [
            "Units left in stock",
            *(phrases.number(_total(side.filter(held, period=months[-1]), "stock")) for side in sides),
        ],
    ]
    return [grid(("", "The plans", "Really bought", "Reorder point"), rows), *_like_for_like(planned, real)]


def unmet_by_cause(planned: pl.DataFrame) -> dict[str, float]:
    """The plans' unmet units. What a plan foresaw is counted first."""
    foreseen, had_forecast = (
        pl.min_horizontal(_UNMET, pl.col("planned_short").fill_null(0)),
        pl.col("forecast").fill_null(0) > 0,
    )
    causes = {
        "The month's plan foresaw it, but could not or would not buy in time": foreseen,
        "Demand was above the forecast and the stock": (_UNMET - foreseen) * had_forecast,
        "No demand was forecast: the item was new, or seemed to have stopped": (_UNMET - foreseen) * ~had_forecast,
    }
    return {cause: units for cause, part in causes.items() if (units := planned.select(part.sum()).item()) > _NOTHING}


def _why_unmet(planned: pl.DataFrame) -> list[Passage]:
    demand = _total(planned, "demand")
    rows = [
        f"- {cause}: {phrases.number(units)} units, {phrases.percent(units / demand)} of demand."
        for cause, units in unmet_by_cause(planned).items()
    ]
    return [Passage("Why the plans left demand unmet", rows)] if rows else []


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
        "All sides start with no stock, and with the real orders placed before the first month.",
        "Orders arrive in full in the month due. Stock is kept, and unmet demand is lost or owed, as in the ledger.",
        "The reorder-point policy buys lots of a month's mean demand from the cheapest offer, and knows no limits.",
        "Spend is price times quantity, without fixed or holding costs. Plans pay the prices known when they order.",
    ]
    if inputs["demand_history"].is_empty():
        lines.append(
            "Demand is what was really bought, so the real fill rate is 100% by definition. "
            "The real buyers may have known of needs that the history does not show."
        )
    if today := [
        name
        for name in ("offers", "demand", "price_breaks", "rebates", "packages", "rules", "suppliers")
        if inputs[name].height
    ]:
        lines.append(f"The case's {listed(today, 5)} count as known then, as they stand today.")
    if unpriced := inputs["purchases"].filter(pl.col("price").fill_null(0) == 0).height:
        lines.append(f"Real lines without a price ({unpriced:,} in the file) count at their item's mean price.")
    return lines
