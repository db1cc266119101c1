"""Lower prices for larger order lines."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from ssoa.allocation.data.records import ROUNDING_NOISE, Line, Place
from ssoa.allocation.model.breaks import forgone, just_below, steps, with_breaks
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import OrderModel, Piece, Term
from ssoa.allocation.wording import amount, each_row, mixed_choices
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


@dataclass(frozen=True, eq=False)
class Tier:
    """A range of quantities over which a line's spend is `base + price × q`."""

    line: Line
    least: float
    most: float
    price: float
    base: float

    @property
    def place(self) -> Place:
        return self.line.place._replace(detail=f"from_{self.least:.12g}")


def add_price_breaks(model: OrderModel) -> None:
    """One tier is chosen for each line that is used. This is the convex hull of the line's cost, fixed cost and all."""
    lines = with_breaks(model.sourcing, model.quantity, "line")
    tiers = {line: list(_tiers(model, line, incremental)) for line, incremental in lines.items()}
    every = [tier for own in tiers.values() for tier in own]
    chosen = model.switches("tier_chosen", every)
    units = model.variables("tier_quantity", {tier: (0, tier.most) for tier in every})
    model.require("tier_from", {tier: units[tier] >= tier.least * chosen[tier] for tier in every if tier.least})
    model.require("tier_up_to", {tier: units[tier] <= tier.most * chosen[tier] for tier in every})
    model.require(
        "one_tier", {line: sum(chosen[tier] for tier in own) == model.used[line] for line, own in tiers.items()}
    )
    model.require(
        "tiers_add_up", {line: sum(units[tier] for tier in own) == model.quantity[line] for line, own in tiers.items()}
    )
    for line, own in tiers.items():
        model.spend[line] = sum(tier.base * chosen[tier] + tier.price * units[tier] for tier in own)
        model.pieces[line] = [Piece(tier, units[tier], chosen[tier], tier.most) for tier in own]


def _tiers(model: OrderModel, line: Line, incremental: bool) -> Iterator[Tier]:
    smallest = 0.0 if model.explaining else max(line.sizes.least, line.committed)
    spent = forgone(line)
    for start, end, price in steps(line.offer):
        last = end if incremental else just_below(end, line.whole_units, line.committed)
        least, most = max(start, smallest), min(last, model.ceiling[line])
        if least <= most + ROUNDING_NOISE:
            yield Tier(
                line,
                least,
                most,
                price,
                spent - price * start if incremental else (line.offer.price - price) * line.kept,
            )
        spent += price * (end - start)


def _to_reach_a_break(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    lines = with_breaks(ceilings.sourcing, ceilings.sourcing.lines, "line")
    for line in (line for line in lines if ceilings[line] or line.previous):
        yield from ((line, start) for start, _ in line.offer.breaks if ceilings.possible(line, start) == start)


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    breaks, offers, pair = tables["price_breaks"], tables["offers"], ["supplier", "item"]
    for column in (column for column in ("kind", "per") if breaks[column].count()):
        yield from mixed_choices("price_breaks", breaks, pair, column, "offer")
    standing = offers.group_by(pair).agg(offered=pl.col("price").filter(pl.col("period").is_null()).min())
    for row, blame in each_row(
        "price_breaks", breaks.join(standing, on=pair, how="anti", maintain_order="left"), "item"
    ):
        if len(offers):
            yield blame(f"{row['supplier']} has no offer for {row['item']}, so this break is never used.", "warning")
    tiers = breaks.join(standing, on=pair).sort(*pair, "min_quantity")
    tiers = tiers.with_columns(before=pl.col("price").shift().over(pair).fill_null(pl.col("offered")))
    for row, blame in each_row("price_breaks", tiers.filter(pl.col("price") > pl.col("before")), "price"):
        rise = f"This break raises the price from {amount(row['before'])} to {amount(row['price'])}."
        yield blame(f"{rise} It is used as given; correct it if a discount was meant.", "warning")


TERM = Term(
    add_price_breaks,
    columns=("price_breaks.price",),
    switches=lambda model: with_breaks(model.sourcing, model.quantity, "line"),
    allows_surplus=lambda offer: offer.breaks,
    overbuying={Cause.LOT: _to_reach_a_break},
    check=_check,
)
