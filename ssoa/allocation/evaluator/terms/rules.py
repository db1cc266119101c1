"""The award rules, and the limits on each item's number of suppliers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from ssoa.allocation.evaluator.findings import findings, margin
from ssoa.allocation.evaluator.lines import SHIPMENT, TOO_LATE
from ssoa.allocation.evaluator.term import QUANTITY, Priced, PricedPlan, Term
from ssoa.allocation.splits import ALMOST_ONE, exact_splits
from ssoa.dictionary import Tables
from ssoa.settings import Settings

_CELLS = ["supplier", "supplier_group", "item", "category", "site"]
_SUBJECTS = {
    "suppliers": "the number of suppliers is {value} against a SIDE of {bound}",
    "quantity": "the quantity is {value} against a SIDE of {bound}",
    "spend": "the spend is {value} against a SIDE of {bound}",
    "share": "the share is {value_percent} against a SIDE of {bound_percent}",
    "spend_share": "the share of spend is {value_percent} against a SIDE of {bound_percent}",
}
_SIDES = {"min": ("minimum", -1), "max": ("maximum", 1)}


class _Alike(NamedTuple):
    """Rules that differ only in their names and figures. There may be thousands, so they are tested together."""

    rules: pl.DataFrame
    measure: str
    cells: list[str]
    """The columns in which they name something."""
    per: list[str]
    of_items: bool = False

    def rows(self, plan: Priced | PricedPlan) -> pl.DataFrame:
        """A site's spend is at the offered price, since a discount is on the whole order."""
        if "site" not in (*self.cells, *self.per):
            return plan.lines
        return plan.shipments.with_columns(pl.col("site").fill_null(""), spend=QUANTITY * pl.col("price"))


def _groups(tables: Tables) -> Iterator[_Alike]:
    counts = tables["items"].select("item", rule="item", min="min_suppliers", max="max_suppliers")
    if counts["min"].count() or counts["max"].count():
        yield _Alike(counts, "suppliers", ["item"], [], of_items=True)
    shapes = tables["rules"].with_columns(pl.col(_CELLS).is_not_null().name.prefix("has_"), pl.col("per").fill_null(""))
    for _, alike in shapes.group_by("measure", "per", pl.col("^has_.*$"), maintain_order=True):
        example = alike.row(0, named=True)
        words = {word.strip().lower() for word in example["per"].split("+")}
        yield _Alike(
            alike,
            example["measure"],
            [name for name in _CELLS if example[f"has_{name}"]],
            [name for name in SHIPMENT if name in words],
        )


def _prepare(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    """A line is `banned` if a rule allows it nothing."""
    bans = [(alike.rules.filter(pl.col("max") == 0), alike.cells) for alike in _groups(tables)]
    matches = [
        pl.struct(cells).is_in(rules.select(cells).to_struct().implode()) if cells else True
        for rules, cells in bans
        if len(rules) and "site" not in cells
    ]
    return lines.with_columns(banned=pl.any_horizontal(False, *matches))


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    """The lines have a row for every offer and period, ordered from or not, so that an empty scope is tested too."""
    settings = plan.settings.allocation
    exact = pl.col("rule").is_in(list(exact_splits(plan.tables) if settings.whole_units else ()))
    for alike in _groups(plan.tables):
        scopes = _scopes(alike.rows(plan), alike, settings.min_award_share)
        unit = {"share": pl.lit(1.0), "spend_share": pl.col("dearest")}.get(alike.measure, pl.lit(0.0))
        scopes = scopes.with_columns(slack=pl.when(exact).then(ALMOST_ONE * unit).otherwise(0))
        places = [
            *([] if alike.of_items else ["rule"]),
            *(name for name in SHIPMENT if name in (*alike.cells, *alike.per)),
        ]
        for side in (side for side in _SIDES if alike.rules[side].count()):
            source = ("items", f"{side}_suppliers") if alike.of_items else ("rules", side)
            yield _side(scopes, alike.measure, side, source, places)


def _rush_limits(plan: Priced, tables: Tables, settings: Settings) -> Iterator[pl.DataFrame]:
    """Where the number of suppliers is capped, only those that have an order can rush."""
    amount, base, least, most = pl.col("amount"), pl.col("base"), pl.col("min"), pl.col("max")
    rush_price = pl.col("price") * (1 + (settings.allocation.rush_premium or 0))
    for number, alike in enumerate(_groups(tables)):
        lines = alike.rows(plan)
        keys = ["everything", *dict.fromkeys([*alike.cells, *alike.per])]
        shared = [name for name in keys if not name.startswith("supplier")]
        weight = rush_price if alike.measure.startswith("spend") else pl.lit(1.0)
        rows = lines.select(
            "row", "quantity", *dict.fromkeys([*keys[1:], "supplier", "supplier_group"]), everything=True, weight=weight
        )
        scopes, is_share = _scopes(lines, alike, 0), alike.measure.endswith("share")
        if alike.measure == "suppliers":
            has_order = QUANTITY.sum().over("rule", *dict.fromkeys([*keys, "supplier"])) > 0
            capped = rows.join(scopes.filter(most < pl.col("candidates")), on=keys, maintain_order="left_right")
            yield capped.select(
                "row", "weight", pool=pl.lit(None, pl.String), room=pl.when(has_order).then(math.inf).otherwise(0.0)
            )
            continue
        room = (most * base - amount) / (1 - most) if is_share else most - amount
        rooms = [(scopes.filter(most < (1 if is_share else math.inf)).select(*keys, room=room), keys)]
        if is_share:
            # A share falls below its minimum when the others deliver more.
            whose = [name for name in keys if name not in shared and "supplier" not in alike.per]
            floors = (
                scopes.filter(least > 0)
                .group_by("rule", *shared, *whose, maintain_order=True)
                .agg(room=(amount / least - base).min())
            )
            rooms.append((floors.rename({name: f"own_{name}" for name in whose}), shared))
        for side, (found, on) in enumerate(rooms):
            members = rows.join(
                found.with_columns(pool=pl.format("{}.{}.{}", number, side, pl.row_index())),
                on=on,
                maintain_order="left_right",
            )
            if side and "supplier" not in alike.per:
                members = members.filter(
                    pl.any_horizontal(False, *(pl.col(name).ne_missing(pl.col(f"own_{name}")) for name in whose))
                )
            yield members.select("row", "weight", "pool", pl.col("room").clip(0))


def _scopes(lines: pl.DataFrame, alike: _Alike, min_award_share: float) -> pl.DataFrame:
    """For each rule and value of `per`: the `amount` that matches, the `base` of all suppliers, and their counts."""
    rules, measure, cells, per, _ = alike
    amount = pl.col("spend" if measure.startswith("spend") else "quantity")
    keys = list(dict.fromkeys(["everything", *cells, *per]))
    shared = [name for name in keys if not name.startswith("supplier")]
    by_supplier = (
        lines.lazy()
        .with_columns(everything=True)
        .group_by(*shared, "supplier", "supplier_group", maintain_order=True)
        .agg(
            amount=amount.sum(),
            open=pl.col("barred_by").is_null().any(),
            too_late=TOO_LATE,
            dearest=pl.col("price").max(),
        )
        .with_columns(base=pl.col("amount").sum().over(shared), dearest=pl.col("dearest").max().over(shared))
    )
    bounds = rules.lazy().select("rule", *_SIDES, *cells, everything=True)
    own, base = pl.col("amount"), pl.col("base")
    return (
        bounds.join(by_supplier, on=["everything", *cells], maintain_order="left_right")
        .group_by("rule", *keys, maintain_order=True)
        .agg(
            own.sum(),
            pl.col("base", "dearest", *_SIDES).first(),
            candidates=pl.len(),
            max_count=(own > 0).sum(),
            min_count=((own > 0) & (own + margin(base) >= min_award_share * base)).sum(),
            too_late=pl.col("too_late").any() & ~pl.col("open").any(),
        )
        .remove("too_late")
        .collect()
    )


def _side(scopes: pl.DataFrame, measure: str, side: str, source: tuple[str, str], places: list[str]) -> pl.DataFrame:
    (word, sign), bound = _SIDES[side], pl.col(side)
    value = pl.col(f"{side}_count").cast(pl.Float64) if measure == "suppliers" else pl.col("amount")
    excess, size = value - bound, None
    if measure.endswith("share"):
        value, excess, size = value / pl.col("base"), value - bound * pl.col("base"), "base"
    if measure not in ("quantity", "spend"):
        # Where nothing is bought there is nothing to share out.
        scopes = scopes.filter(pl.col("base") > 0)
    wording = _SUBJECTS[measure].replace("SIDE", word)
    named = {name: name for name in places}
    return findings(
        scopes,
        source,
        wording,
        value=value,
        bound=bound,
        excess=pl.when(sign * excess > 0).then((sign * excess - pl.col("slack")).clip(0)).otherwise(sign * excess),
        size=size,
        **named,
    )


TERM = Term(
    ("rules.rule", "items.min_suppliers", "items.max_suppliers"), _prepare, rush_limits=_rush_limits, limits=_limits
)
