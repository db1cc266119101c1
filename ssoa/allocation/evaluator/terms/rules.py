"""The award rules, and the limits on each item's number of suppliers."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import polars as pl

from ssoa.allocation.evaluator.findings import SCHEMA, describe, findings, margin
from ssoa.allocation.evaluator.lines import SHIPMENT, TOO_LATE
from ssoa.allocation.evaluator.term import QUANTITY, Priced, PricedPlan, Term, TermOutcome, total
from ssoa.allocation.splits import ALMOST_ONE, exact_splits
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.wording import counted

_CELLS = ["supplier", "supplier_group", "country", "item", "category", "site", "period"]
_WHOSE = ["supplier", "supplier_group", "country"]
_SUBJECTS = {
    "suppliers": "the number of suppliers is {value} against a SIDE of {bound}",
    "quantity": "the quantity is {value} against a SIDE of {bound}",
    "spend": "the spend is {value} against a SIDE of {bound}",
    "share": "the share is {value_percent} against a SIDE of {bound_percent}",
    "spend_share": "the share of spend is {value_percent} against a SIDE of {bound_percent}",
}
_PENALTY = pl.col("penalty")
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
    counts = tables["items"].select(
        "item", rule="item", min="min_suppliers", max="max_suppliers", penalty=pl.lit(None, pl.Float64)
    )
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
    bans = [(alike.rules.filter(pl.col("max") == 0, _PENALTY.is_null()), alike.cells) for alike in _groups(tables)]
    matches = [
        pl.struct(cells).is_in(rules.select(cells).to_struct().implode()) if cells else True
        for rules, cells in bans
        if len(rules) and "site" not in cells
    ]
    return lines.with_columns(banned=pl.any_horizontal(False, *matches))


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    """A soft rule binds where it is missed, but is never broken."""
    for found in _tested(plan, plan.tables, plan.settings, _groups(plan.tables)):
        yield found.with_columns(broken=pl.col("broken") & _PENALTY.is_null()).select(SCHEMA.names())


def _breaches(plan: Priced | PricedPlan, tables: Tables, settings: Settings) -> Iterator[pl.DataFrame]:
    """Of the soft rules. `breach` is in units, money or suppliers."""
    soft = (alike._replace(rules=alike.rules.drop_nulls("penalty")) for alike in _groups(tables))
    tested = _tested(plan, tables, settings, (alike for alike in soft if len(alike.rules)))
    return (found.filter("broken").with_columns(amount=_PENALTY * pl.col("breach")) for found in tested)


def _steering(plan: PricedPlan) -> dict[str, float]:
    if not plan.tables["rules"]["penalty"].count():
        return {}
    return {"penalty": sum(total(rows, pl.col("amount")) for rows in _breaches(plan, plan.tables, plan.settings))}


def _outcomes(plan: Priced, tables: Tables, settings: Settings) -> Iterator[TermOutcome]:
    """Each breach is told, and the largest of each rule warns."""
    for rows in _breaches(plan, tables, settings):
        ranked = rows.sort("breach", descending=True, maintain_order=True).with_columns(
            is_largest=pl.col("rule").is_first_distinct(), others=pl.len().over("rule") - 1
        )
        for row in ranked.iter_rows(named=True):
            about, warns = {name: row[name] for name in ("rule", *SHIPMENT)}, row["is_largest"]
            text = f"The plan bends {describe(row)}. That counts for {amount(row['amount'])}, which is not paid."
            text += f" It bends the rule in {counted(row['others'], 'more place')}." if warns and row["others"] else ""
            figures = row["amount"], row["value"], row["bound"]
            yield TermOutcome("rules", row["column_name"], about, text, False, *figures, warns=warns)


def _tested(
    plan: Priced | PricedPlan, tables: Tables, settings: Settings, groups: Iterable[_Alike]
) -> Iterator[pl.DataFrame]:
    """The lines have a row for every offer and period, ordered from or not, so that an empty scope is tested too."""
    exact = pl.col("rule").is_in(list(exact_splits(tables) if settings.allocation.whole_units else ()))
    for alike in groups:
        scopes = _scopes(alike.rows(plan), alike, settings.allocation.min_award_share)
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
        shared = [name for name in keys if name not in _WHOSE]
        weight = rush_price if alike.measure.startswith("spend") else pl.lit(1.0)
        rows = lines.select("row", "quantity", *dict.fromkeys([*keys[1:], *_WHOSE]), everything=True, weight=weight)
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
    shared = [name for name in keys if name not in _WHOSE]
    by_supplier = (
        lines.lazy()
        .with_columns(everything=True)
        .group_by(*shared, *_WHOSE, maintain_order=True)
        .agg(
            amount=amount.sum(),
            open=pl.col("barred_by").is_null().any(),
            too_late=TOO_LATE,
            dearest=pl.col("price").max(),
        )
        .with_columns(base=pl.col("amount").sum().over(shared), dearest=pl.col("dearest").max().over(shared))
    )
    bounds = rules.lazy().select("rule", "penalty", *_SIDES, *cells, everything=True)
    own, base = pl.col("amount"), pl.col("base")
    return (
        bounds.join(by_supplier, on=["everything", *cells], maintain_order="left_right")
        .group_by("rule", *keys, maintain_order=True)
        .agg(
            own.sum(),
            pl.col("base", "dearest", "penalty", *_SIDES).first(),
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
    breach = (sign * excess).ceil() if measure == "suppliers" else sign * excess
    return findings(
        scopes.with_columns(breach=breach),
        source,
        wording,
        value=value,
        bound=bound,
        excess=pl.when(sign * excess > 0).then((sign * excess - pl.col("slack")).clip(0)).otherwise(sign * excess),
        size=size,
        keep=("penalty", "breach"),
        **named,
    )


TERM = Term(
    ("rules.rule", "items.min_suppliers", "items.max_suppliers"),
    _prepare,
    steering=_steering,
    rush_limits=_rush_limits,
    limits=_limits,
    outcomes=_outcomes,
)
