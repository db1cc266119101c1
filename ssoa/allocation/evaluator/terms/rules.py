"""The award rules, and the limits on each item's number of suppliers."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import findings, margin
from ssoa.allocation.evaluator.lines import LINE, TOO_LATE
from ssoa.allocation.evaluator.term import PricedPlan, Term

_CELLS = ["supplier", "supplier_group", "item", "category"]
_SUBJECTS = {
    "suppliers": "the number of suppliers is {value} against a SIDE of {bound}",
    "quantity": "the quantity is {value} against a SIDE of {bound}",
    "spend": "the spend is {value} against a SIDE of {bound}",
    "share": "the share is {value_percent} against a SIDE of {bound_percent}",
    "spend_share": "the share of spend is {value_percent} against a SIDE of {bound_percent}",
}
_SIDES = {"min": ("minimum", -1), "max": ("maximum", 1)}


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    share = plan.settings.allocation.min_award_share
    yield from _supplier_counts(plan.lines, plan.tables["items"], share)
    yield from _rule_limits(plan.lines, plan.tables["rules"], share)


def _rule_limits(lines: pl.DataFrame, rules: pl.DataFrame, min_award_share: float) -> Iterator[pl.DataFrame]:
    """`lines` has a row for every offer and period, ordered from or not, so that an empty scope is tested too.

    Rules that differ only in their names and figures are tested together, since there may be one for every item.
    """
    shapes = rules.with_columns(pl.col(_CELLS).is_not_null().name.prefix("has_"), pl.col("per").fill_null(""))
    for _, alike in shapes.group_by("measure", "per", pl.col("^has_.*$"), maintain_order=True):
        example = alike.row(0, named=True)
        words = {word.strip().lower() for word in example["per"].split("+")}
        cells, per = [name for name in _CELLS if example[f"has_{name}"]], [name for name in LINE if name in words]
        scopes = _scopes(lines, alike, example["measure"], cells, per, min_award_share)
        places = ["rule", *(name for name in LINE if name in (*cells, *per))]
        for side in (side for side in _SIDES if alike[side].count()):
            yield _side(scopes, example["measure"], side, ("rules", side), places)


def _supplier_counts(lines: pl.DataFrame, items: pl.DataFrame, min_award_share: float) -> Iterator[pl.DataFrame]:
    rules = items.select("item", rule="item", min="min_suppliers", max="max_suppliers")
    if sides := [side for side in _SIDES if rules[side].count()]:
        scopes = _scopes(lines, rules, "suppliers", ["item"], [], min_award_share)
        for side in sides:
            yield _side(scopes, "suppliers", side, ("items", f"{side}_suppliers"), ["item"])


def _scopes(
    lines: pl.DataFrame, rules: pl.DataFrame, measure: str, cells: list[str], per: list[str], min_award_share: float
) -> pl.DataFrame:
    """For each rule and value of `per`: the `amount` that matches, the `base` over all suppliers, and supplier counts.

    `cells` are the columns in which the rules name something.
    """
    amount = pl.col("spend" if measure.startswith("spend") else "quantity")
    keys = list(dict.fromkeys(["everything", *cells, *per]))
    shared = [name for name in keys if not name.startswith("supplier")]
    by_supplier = (
        lines.lazy()
        .with_columns(everything=True)
        .group_by(*shared, "supplier", "supplier_group", maintain_order=True)
        .agg(amount=amount.sum(), open=pl.col("barred_by").is_null().any(), too_late=TOO_LATE)
        .with_columns(base=pl.col("amount").sum().over(shared))
    )
    bounds = rules.lazy().select("rule", *_SIDES, *cells, everything=True)
    own, base = pl.col("amount"), pl.col("base")
    return (
        bounds.join(by_supplier, on=["everything", *cells], maintain_order="left_right")
        .group_by("rule", *keys, maintain_order=True)
        .agg(
            own.sum(),
            pl.col("base", *_SIDES).first(),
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
    return findings(scopes, source, wording, value=value, bound=bound, excess=sign * excess, size=size, **named)


TERM = Term(("rules.rule", "items.min_suppliers", "items.max_suppliers"), limits=_limits)
