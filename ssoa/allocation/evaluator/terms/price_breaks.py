"""Lower prices for larger order lines, or for a larger total over the horizon."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import TOLERANCE
from ssoa.allocation.evaluator.lines import LINE, PAIR
from ssoa.allocation.evaluator.term import KEPT, QUANTITY, Priced, Term, TermOutcome
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.settings import Settings

_START = pl.col("min_quantity")


def _prepare(lines: pl.DataFrame, tables: Tables, settings: Settings) -> pl.DataFrame:
    offers = (
        tables["price_breaks"]
        .group_by(PAIR)
        .agg(
            has_breaks=True,
            incremental=pl.col("kind").drop_nulls().first().fill_null(settings.allocation.discounts) == "incremental",
            on_total=(pl.col("per") == "horizon").any(),
        )
    )
    return lines.join(offers, on=PAIR, how="left", maintain_order="left")


def _reprice(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    """`volume` decides which breaks a line reaches, and `so_far` how many of its own units lie beyond each."""
    reached = (
        lines.filter("offered", QUANTITY > 0)
        .select(
            *LINE,
            "quantity",
            "dated_price",
            "incremental",
            list_price="price",
            volume=pl.when("on_total").then(QUANTITY.sum().over(PAIR)).otherwise(QUANTITY),
            so_far=pl.when("on_total").then(QUANTITY.cum_sum().over(PAIR)).otherwise(QUANTITY),
            kept=KEPT,
            kept_so_far=pl.when("on_total").then(KEPT.cum_sum().over(PAIR)).otherwise(KEPT),
        )
        .join(tables["price_breaks"], on=PAIR)
        .filter(pl.col("volume") + TOLERANCE >= _START)
        .with_columns(price=pl.min_horizontal("price", "dated_price"))
        .sort("min_quantity")
    )
    on_all = ((QUANTITY - pl.col("kept")) * (pl.col("list_price") - pl.col("price"))).last()
    drop = pl.col("price").shift().fill_null(pl.col("list_price")) - pl.col("price")
    kept_beyond = (pl.col("kept_so_far") - _START).clip(0, pl.col("kept"))
    beyond = (drop * ((pl.col("so_far") - _START).clip(0, QUANTITY) - kept_beyond)).sum()
    savings = reached.group_by(LINE).agg(saving=pl.when(pl.first("incremental")).then(beyond).otherwise(on_all))
    lines = lines.join(savings, on=LINE, how="left", maintain_order="left")
    return lines.with_columns(pl.col("spend") - pl.col("saving").fill_null(0)).rename({"saving": "break_saving"})


def _outcomes(plan: Priced, tables: Tables, _: Settings) -> Iterator[TermOutcome]:
    """A price that rests on the total is a promise that no single order shows."""
    awards = plan.lines.filter("offered", "on_total", QUANTITY > 0).group_by(PAIR, maintain_order=True)
    tiers = awards.agg(pl.sum("quantity", "break_saving")).join(tables["price_breaks"], on=PAIR, maintain_order="left")
    is_reached = _START <= QUANTITY + TOLERANCE
    totals = tiers.group_by(PAIR, maintain_order=True).agg(
        pl.first("quantity", "break_saving"), reached=_START.filter(is_reached).max(), first=_START.min()
    )
    for supplier, item, units, saving, reached, first in totals.iter_rows():
        met, about = reached is not None, {"supplier": supplier, "item": item}
        text = f"The total of {amount(units)} of {item} from {supplier} " + (
            f"reaches the break at {amount(reached)}, which saves {amount(saving)}."
            if met
            else f"is {amount(first - units)} short of the first break."
        )
        yield TermOutcome("price_breaks", "per", about, text, met, -saving, units, reached if met else first)


TERM = Term(
    ("price_breaks.price", "price_breaks.per"),
    _prepare,
    allows_surplus=pl.col("has_breaks"),
    reprice=_reprice,
    outcomes=_outcomes,
)
