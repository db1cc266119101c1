"""How much the offers that need a quote may supply: only what the current ones cannot."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ssoa.allocation.data.rules import words_of
from ssoa.allocation.evaluator import Evaluator
from ssoa.allocation.evaluator.lines import HAIR, POINT
from ssoa.allocation.tables import complete_tables
from ssoa.dictionary import Tables
from ssoa.outcome import Outcome
from ssoa.settings import Settings
from ssoa.wording import counted

_IDLE = pl.col("needs_quote").fill_null(False)
_CELL = ["item", "period"]
# Without a quote, a source is not counted on for more than this many times what it has ever supplied in a period.
_STRETCH = 3


def limit_fallbacks(tables: Tables, settings: Settings) -> Outcome:
    if not tables["offers"]["needs_quote"].any():
        return Outcome({}, "no offer needs a quote")
    tables = complete_tables(tables)
    evaluator = Evaluator(tables, settings.with_allocation(plan_for="mean"))
    usable = evaluator.shipments.filter(~_IDLE, ~pl.col("banned"), pl.col("room") > 0)
    current = usable.filter(pl.col("barred_by").is_null())
    sourced = usable.filter(pl.col("barred_by").fill_null("lead_time") == "lead_time")
    idle = evaluator.lines.filter(_IDLE).join(sourced, on="item", how="semi")
    for needed in _needed_by_rules(tables, sourced):
        idle = idle.remove(needed.fill_null(False))
    # With room for the safety stock, and for rounding up to a lot.
    least = pl.max_horizontal(pl.col("lacking") + pl.col("buffer"), "min_order")
    enough = pl.min_horizontal(least, _STRETCH * pl.col("most_bought")).ceil() + pl.col("order_multiple").fill_null(0)
    limits = (
        idle.join(_lacking(_uncovered(evaluator, settings), current), on=_CELL)
        .join(evaluator.items.select("item", buffer="safety_stock"), on="item")
        .select("supplier", *_CELL, most=pl.when(pl.col("lacking") > HAIR).then(enough).otherwise(0))
        .sort("supplier", *_CELL)
    )
    held_back = limits.n_unique(["supplier", "item"])
    return Outcome({"fallbacks": limits}, f"{counted(held_back, 'offer')} kept for where no current one can serve")


def _uncovered(evaluator: Evaluator, settings: Settings) -> pl.DataFrame:
    """For each item, site and period, the demand that the opening stock and committed orders leave."""
    cells = (
        evaluator.shipments.group_by(*POINT, "period", "when")
        .agg(pl.first("demand"), pl.sum("committed"))
        .join(evaluator.points.select(*POINT, "initial_stock", "shelf_life"), on=POINT, nulls_equal=True)
        .sort("when")
    )
    net, keeps = (
        pl.col("demand") - pl.col("committed"),
        pl.col("shelf_life").is_null() & settings.allocation.carry_stock,
    )
    so_far = (pl.when(keeps).then(net).otherwise(net.clip(0)).cum_sum() - pl.col("initial_stock")).clip(0).cum_max()
    return cells.select(*POINT, "period", demand=(so_far - so_far.shift(fill_value=0)).over(POINT))


def _lacking(cells: pl.DataFrame, current: pl.DataFrame) -> pl.DataFrame:
    """The demand that the current offers cannot deliver. A capacity that is shared is shared out by demand."""

    def part(capacity: str, *sharing: str) -> pl.Expr:
        return (pl.col(capacity) * pl.col("demand") / pl.col("demand").sum().over(sharing)).fill_nan(None)

    room = pl.min_horizontal(part("room", "supplier", *_CELL), part("supplier_capacity", "supplier", "period"))
    served = current.with_columns(served=room).group_by(*_CELL, "site").agg(pl.sum("served"))
    lacking = (pl.col("demand") - pl.col("served").fill_null(0)).clip(0)
    return (
        cells.join(served, on=[*_CELL, "site"], how="left", nulls_equal=True).group_by(_CELL).agg(lacking=lacking.sum())
    )


def _needed_by_rules(tables: Tables, current: pl.DataFrame) -> Iterator[pl.Expr]:
    """The idle offers that a rule calls on, because the current ones alone cannot keep it."""
    yield _suppliers(current, by_item=True) < pl.col("min_suppliers")
    for rule in tables["rules"].iter_rows(named=True):
        per, goods = words_of(rule["per"]), _matching(rule, "item", "category")
        scope = goods & _matching(rule, "supplier", "supplier_group")
        bound, everyone = (_suppliers(current.filter(rows), by_item="item" in per) for rows in (scope, goods))
        if rule["min"]:
            yield scope & (bound < (rule["min"] if rule["measure"] == "suppliers" else 1))
        if rule["max"] and rule["measure"] != "suppliers":
            # Where every current source is capped, only shares show that the caps leave enough.
            most = rule["max"] * (bound if "supplier" in per else pl.lit(1))
            yield goods & (bound == everyone) & (most < 1 - HAIR if rule["measure"].endswith("share") else True)


def _matching(rule: Mapping[str, Any], *columns: str) -> pl.Expr:
    return pl.all_horizontal(True, *(pl.col(name) == rule[name] for name in columns if rule[name] is not None))


def _suppliers(lines: pl.DataFrame, *, by_item: bool) -> pl.Expr:
    """How many suppliers these lines have: of a row's item, or in all."""
    if not by_item:
        return pl.lit(lines["supplier"].n_unique())
    counts = dict(lines.group_by("item").agg(pl.col("supplier").n_unique()).iter_rows())
    return pl.col("item").replace_strict(counts, default=0, return_dtype=pl.Int64)
