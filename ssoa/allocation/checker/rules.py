"""The award rules, and the limits on each item's number of suppliers."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ssoa.allocation.checker.findings import TOLERANCE, findings
from ssoa.allocation.checker.terms import TOO_LATE

_QUANTITY = pl.col("quantity")
_SUBJECTS = {
    "suppliers": "the number of suppliers is {value} against a SIDE of {bound}",
    "quantity": "the quantity is {value} against a SIDE of {bound}",
    "spend": "the spend is {value} against a SIDE of {bound}",
    "share": "the share is {value_percent} against a SIDE of {bound_percent}",
    "spend_share": "the share of spend is {value_percent} against a SIDE of {bound_percent}",
}
_SIDES = {"min": ("minimum", -1), "max": ("maximum", 1)}


def rule_limits(lines: pl.DataFrame, rule: Mapping[str, Any], min_award_share: float) -> Iterator[pl.DataFrame]:
    """`lines` has a row for every offer and period, ordered from or not, so that an empty scope is tested too."""
    words = {word.strip().lower() for word in (rule["per"] or "").split("+")}
    per = [name for name in ("supplier", "item", "period") if name in words]
    scopes = _scopes(lines, rule, per, min_award_share)
    places: dict[str, pl.Expr | str] = {name: pl.lit(rule.get(name)) for name in ("supplier", "item", "rule")}
    places |= {name: name for name in per}
    for side in _SIDES:
        if rule[side] is not None:
            yield _side(scopes, rule["measure"], side, pl.lit(rule[side]), ("rules", side), places)


def supplier_counts(lines: pl.DataFrame, min_award_share: float) -> Iterator[pl.DataFrame]:
    if not (lines["min_suppliers"].count() or lines["max_suppliers"].count()):
        return
    limited = lines.filter(pl.col("min_suppliers").is_not_null() | pl.col("max_suppliers").is_not_null())
    scopes = _scopes(limited, {"measure": "suppliers"}, ["item"], min_award_share).join(
        limited.select("item", "min_suppliers", "max_suppliers").unique(), on="item", maintain_order="left"
    )
    for side in _SIDES:
        column = f"{side}_suppliers"
        yield _side(scopes, "suppliers", side, pl.col(column), ("items", column), {"item": "item"})


def _scopes(lines: pl.DataFrame, rule: Mapping[str, Any], per: list[str], min_award_share: float) -> pl.DataFrame:
    """For each value of `per`: the `amount` that matches, the `base` over all suppliers, and supplier counts."""
    amount = pl.col("spend") if rule["measure"].startswith("spend") else _QUANTITY
    shared = ["everything", *(name for name in per if name != "supplier")]
    by_supplier = (
        lines.lazy()
        .filter(_matches(rule, "item", "category"))
        .with_columns(everything=True)
        .group_by(*shared, "supplier", "supplier_group", maintain_order=True)
        .agg(amount=amount.sum(), open=pl.col("barred_by").is_null().any(), too_late=TOO_LATE)
        .with_columns(base=pl.col("amount").sum().over(shared))
        .filter(_matches(rule, "supplier", "supplier_group"))
    )
    own, base = pl.col("amount"), pl.col("base")
    return (
        by_supplier.group_by("everything", *per, maintain_order=True)
        .agg(
            own.sum(),
            base.first(),
            max_count=(own > 0).sum(),
            min_count=((own > 0) & (own + TOLERANCE >= min_award_share * base)).sum(),
            too_late=pl.col("too_late").any() & ~pl.col("open").any(),
        )
        .remove("too_late")
        .collect()
    )


def _matches(rule: Mapping[str, Any], *columns: str) -> pl.Expr:
    return pl.all_horizontal(pl.lit(True), *(pl.col(name) == rule[name] for name in columns if rule.get(name)))


def _side(
    scopes: pl.DataFrame,
    measure: str,
    side: str,
    bound: pl.Expr,
    source: tuple[str, str],
    places: Mapping[str, pl.Expr | str],
) -> pl.DataFrame:
    word, sign = _SIDES[side]
    value = pl.col(f"{side}_count").cast(pl.Float64) if measure == "suppliers" else pl.col("amount")
    excess = value - bound
    if measure.endswith("share"):
        value, excess = value / pl.col("base"), value - bound * pl.col("base")
    if measure not in ("quantity", "spend"):
        # Where nothing is bought there is nothing to share out.
        scopes = scopes.filter(pl.col("base") > 0)
    wording = _SUBJECTS[measure].replace("SIDE", word)
    return findings(scopes, source, wording, value=value, bound=bound, excess=sign * excess, **places)
