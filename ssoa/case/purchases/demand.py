"""Past demand, taken to be what was due."""

from datetime import date

import polars as pl

from ssoa.case.purchases.lines import Ledger
from ssoa.errors import Problem

_SERIES = ["item", "site"]
_LEAST_TO_COMPARE_WITH = 2
_MOST_TO_COMPARE_WITH = 12
# Days on which this share of the other periods have lines are not empty by chance.
_NEARLY_ALL = 0.8
# A period that lacks less than this share of the usual lines counts as whole.
_NEGLIGIBLE = 0.1


def derive_demand_history(ledger: Ledger) -> tuple[pl.DataFrame, list[Problem]]:
    """The units due in each period from an item's first line on, with a zero where it had none."""
    totals = ledger.past.group_by(*_SERIES, "due").agg(pl.col("quantity").sum())
    launches = ledger.lines.group_by(_SERIES).agg(first=pl.col("due").min())
    launches = launches.join(totals, on=_SERIES, how="semi", nulls_equal=True)
    cells = launches.join(pl.DataFrame({"due": ledger.window}), how="cross").filter(pl.col("due") >= pl.col("first"))
    history = cells.drop("first").join(totals, on=[*_SERIES, "due"], how="left", nulls_equal=True)
    history = history.fill_null(0).sort(*_SERIES, "due")
    partial = _covered_in_part(ledger)
    history = history.with_columns(quantity=pl.when(~pl.col("due").is_in(list(partial))).then("quantity"))
    return ledger.with_period(history), [
        Problem(
            f"The purchases {ends}, partway through {ledger.grid.period(period)}. Its demand counts as unknown.",
            "note",
            table="purchases",
        )
        for period, ends in partial.items()
    ]


def _covered_in_part(ledger: Ledger) -> dict[int, str]:
    """The first and the last period, if the file starts or stops within them and lines are missing for that reason."""
    happened = pl.coalesce(pl.max_horizontal("order_date", "delivered_date").max(), pl.col("due_date").max())
    start, stop = ledger.lines.select(start=pl.col("due_date").min(), stop=happened).row(0)
    dues = ledger.past.group_by("due", "due_date").len()
    days = dues["due_date"]
    dues = dues.with_columns(day=pl.Series([_days_into_period(day, ledger) for day in days], dtype=pl.Int64))
    ends = (
        (start, ledger.window[0], pl.col("day") < _days_into_period(start, ledger), f"start on {start}"),
        (stop, ledger.window[-1], pl.col("day") > _days_into_period(stop, ledger), f"stop on {stop}"),
    )
    return {
        period: words
        for day, period, outside, words in ends
        if ledger.grid.index(day.isoformat()) == period and _lacks_lines(dues, period, outside)
    }


def _lacks_lines(dues: pl.DataFrame, period: int, outside: pl.Expr) -> bool:
    """Whether other periods have lines on the days `outside` the file, and this one falls short by about as many."""
    counts = dues.group_by("due").agg(lines=pl.col("len").sum(), outside=pl.col("len").filter(outside).sum())
    others = counts.remove(due=period).bottom_k(_MOST_TO_COMPARE_WITH, by=(pl.col("due") - period).abs())
    if len(others) < _LEAST_TO_COMPARE_WITH:
        return False
    usual, missing, often = others.select(
        pl.median("lines"), pl.mean("outside"), often=(pl.col("outside") > 0).mean()
    ).row(0)
    own, own_outside = counts.filter(due=period).select(pl.sum("lines", "outside")).row(0)
    is_short = own_outside < missing / 2 and own < usual
    return bool(often >= _NEARLY_ALL and missing >= _NEGLIGIBLE * usual and is_short)


def _days_into_period(day: date, ledger: Ledger) -> int:
    period = ledger.grid.index(day.isoformat())
    return (day - ledger.first_day_of(period)).days
