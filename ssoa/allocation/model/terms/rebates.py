"""Money back on the horizon's spend with a supplier, in tiers."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from ssoa.allocation.data.records import Line, Place, grouped
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.spending import last_chances, most_spend, most_units, topped_up, units_worth
from ssoa.allocation.wording import amount, each_row, mixed_choices, percent
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.wording import did_you_mean

_SCHEME = ("supplier", "category")


@dataclass(frozen=True, eq=False)
class Tier:
    """A range of spend over which the rebate is `base + rate × spend`."""

    place: Place
    least: float
    most: float
    rate: float
    base: float


@dataclass(frozen=True, eq=False)
class Rebate:
    place: Place
    tiers: Sequence[Tier]
    lines: Sequence[Line]
    incremental: bool

    @property
    def jump(self) -> float:
        """The most that reaching a tier can bring at once, and so the most that is worth spending to reach it."""
        return 0.0 if self.incremental else max(tier.least * tier.rate for tier in self.tiers)


def add_rebates(model: OrderModel) -> None:
    """One tier at most is chosen, and each item's spend counts toward it only as far as it is chosen."""
    if model.explaining:
        return
    rebates = list(_rebates(model.sourcing.tables, model.quantity))
    tiers = {rebate: _within(rebate.tiers, most_spend(model, rebate.lines)) for rebate in rebates}
    items = {rebate: grouped(rebate.lines, lambda line: line.item.name) for rebate in rebates if tiers[rebate]}
    chosen = model.switches("rebate_tier", (tier for own in tiers.values() for tier in own))
    parts = {
        tier: {tier.place._replace(item=item): lines for item, lines in items[rebate].items()}
        for rebate in items
        for tier in tiers[rebate]
    }
    earning = model.variables("rebate_spend", {part: (0, None) for own in parts.values() for part in own})
    total = {tier: model.total(earning[part] for part in own) for tier, own in parts.items()}
    model.require("one_rebate_tier", {rebate: sum(chosen[tier] for tier in tiers[rebate]) <= 1 for rebate in items})
    model.require("rebate_from", {tier: total[tier] >= tier.least * chosen[tier] for tier in total if tier.least})
    model.require("rebate_up_to", {tier: total[tier] <= tier.most * chosen[tier] for tier in total})
    rows = {
        part: earning[part] <= max(max(line.offer.prices) for line in lines) * most_units(model, lines, chosen[tier])
        for tier, own in parts.items()
        for part, lines in own.items()
    }
    model.require("only_in_rebate_tier", rows)
    rows = {
        rebate.place._replace(item=item): sum(earning[tier.place._replace(item=item)] for tier in tiers[rebate])
        <= model.total(model.spend[line] for line in lines)
        for rebate, own in items.items()
        for item, lines in own.items()
    }
    model.require("rebate_on_spend", rows)
    model.charge("rebate", (-tier.base * chosen[tier] - tier.rate * total[tier] for tier in total))


def _within(tiers: Iterable[Tier], most: float) -> list[Tier]:
    reachable = (tier for tier in tiers if tier.rate and (tier.least <= most or math.isclose(tier.least, most)))
    return [replace(tier, most=max(min(tier.most, most), tier.least)) for tier in reachable]


def _rebates(tables: Tables, lines: Iterable[Line]) -> Iterator[Rebate]:
    by_supplier = grouped(lines, lambda line: line.supplier.name)
    rows = tables["rebates"].sort("min_spend").iter_rows(named=True)
    for (supplier, category), own in grouped(rows, lambda row: (row["supplier"], row["category"])).items():
        if covered := [line for line in by_supplier.get(supplier, ()) if category in (None, line.item["category"])]:
            place, incremental = Place(category, supplier), any(row["kind"] == "incremental" for row in own)
            yield Rebate(place, list(_tiers(place, own, incremental)), covered, incremental)


def _tiers(place: Place, rows: Sequence[Mapping[str, Any]], incremental: bool) -> Iterator[Tier]:
    earned = 0.0
    ends = [*(row["min_spend"] for row in rows[1:]), rows[-1]["max_spend"] or math.inf]
    for row, end in zip(rows, ends, strict=True):
        start, rate = row["min_spend"], row["rate"]
        base = earned - rate * start if incremental else 0.0
        yield Tier(place._replace(detail=f"from_{start:.12g}"), start, end, rate, base)
        earned += rate * (end - start)


def _prepare(lines: Sequence[Line], tables: Tables) -> None:
    for rebate in (rebate for rebate in _rebates(tables, lines) if rebate.jump):
        for line in rebate.lines:
            line.item.allows_surplus |= line.offer["price"] is not None


def _to_reach_a_tier(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    worth: dict[Line, float] = {}
    for rebate in _rebates(ceilings.sourcing.tables, ceilings.sourcing.lines):
        jump = rebate.jump
        worth |= {line: worth.get(line, 0.0) + jump for line in last_chances(ceilings, rebate.lines) if jump}
    return ((line, topped_up(ceilings, line, units_worth(money, line))) for line, money in worth.items())


def _check(tables: Tables, _settings: Settings) -> Iterator[Problem]:
    tiers = tables["rebates"].sort(*_SCHEME, "min_spend")
    if tiers.is_empty():
        return
    yield from mixed_choices("rebates", tiers, _SCHEME, "kind", "rebate")
    yield from _unmatched(tiers, tables)
    start, end, following = pl.col("min_spend"), pl.col("max_spend"), pl.col("following")
    tiers = tiers.with_columns(following=start.shift(-1).over(_SCHEME), before=pl.col("rate").shift().over(_SCHEME))
    for row, blame in each_row("rebates", tiers.filter(end <= start), "max_spend"):
        yield blame(f"This tier ends before it starts, at {amount(row['min_spend'])}. Correct one of the two.")
    # Tiers are often written 0 to 99,999 and 100,000 on.
    for row, blame in each_row(
        "rebates", tiers.filter((end > following) | (end + 1 < following * 0.9999)), "max_spend"
    ):
        fault = "overlaps" if row["max_spend"] > row["following"] else "leaves a gap before"
        yield blame(f"This tier {fault} the next, which starts at {amount(row['following'])}. Let it end there.")
    for _, blame in each_row("rebates", tiers.filter(rate=1), "rate"):
        yield blame("This would pay all the spend back. If 1% is meant, add the % sign.")
    retroactive = ~(pl.col("kind") == "incremental").any().over(_SCHEME)
    for row, blame in each_row("rebates", tiers.filter(retroactive, pl.col("rate") < pl.col("before")), "rate"):
        fall = f"The rate falls from {percent(row['before'])}, so spending more would earn less."
        yield blame(f"{fall} If each rate is paid only on the spend in its tier, give the kind incremental.")


def _unmatched(tiers: pl.DataFrame, tables: Tables) -> Iterator[Problem]:
    offered = pl.concat([tables[name]["supplier", "item"] for name in ("offers", "open_orders", "purchases")]).unique()
    offered = offered.join(tables["items"]["item", "category"], on="item", how="left")
    suppliers, categories = set(offered["supplier"]), set(tables["items"]["category"].drop_nulls())
    pairs, schemes = set(offered[_SCHEME].iter_rows()), tiers.unique(_SCHEME, keep="first", maintain_order=True)
    for row, blame in each_row("rebates", schemes, "category"):
        supplier, category = row["supplier"], row["category"]
        if supplier not in suppliers:
            hint = did_you_mean(supplier, suppliers)
            yield blame(f"{supplier} has no offer, so this rebate is never earned.{hint}", "warning", column="supplier")
        elif category is not None and category not in categories:
            hint = did_you_mean(category, categories) or " Give the items their category in the table items."
            yield blame(f"No item is in the category {category}.{hint}")
        elif category is not None and (supplier, category) not in pairs:
            yield blame(f"{supplier} offers nothing in {category}, so this rebate is never earned.", "warning")


TERM = Term(
    add_rebates, columns=("rebates.rate",), prepare=_prepare, overbuying={Cause.TOTAL: _to_reach_a_tier}, check=_check
)
