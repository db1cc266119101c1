"""Award rules that are malformed, or match no offer."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ssoa.allocation.data.rules import words_of
from ssoa.allocation.wording import amount, each_row, in_a_row
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.wording import did_you_mean

_PER = {"supplier", "item", "site", "period"}
_MATCHED = ("supplier", "supplier_group", "country", "item", "category")


def check_rules(tables: Tables, _: Settings) -> Iterator[Problem]:
    crossed = tables["items"].filter(pl.col("min_suppliers") > pl.col("max_suppliers"))
    for item, blame in each_row("items", crossed, "min_suppliers"):
        yield blame(f"It is above max_suppliers, which is {item['max_suppliers']}. Lower the one or raise the other.")
    offers = (
        tables["offers"]
        .select("supplier", "item")
        .join(tables["suppliers"].select("supplier", "supplier_group", "country"), on="supplier", how="left")
        .join(tables["items"].select("item", "category"), on="item", how="left")
    )
    if tables["rules"]["country"].count() and len(stateless := offers.filter(pl.col("country").is_null())["supplier"]):
        message = f"These suppliers have no country, so no rule for a country counts them: {in_a_row(stateless)}."
        yield Problem(message, "warning", "suppliers", {"supplier": stateless[0]}, "country")
    for rule in tables["rules"].iter_rows(named=True):
        row = {"rule": rule["rule"]}
        for column, message in _malformed(rule):
            yield Problem(f"Rule {rule['rule']} {message}", table="rules", row=row, column=column)
        if len(offers):
            yield from _unmatched(rule, offers)


def _malformed(rule: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    least, most = rule["min"], rule["max"]
    if least is None and most is None:
        yield "min", "has neither a min nor a max. Give at least one."
    if least is not None and most is not None and least > most:
        yield "min", f"has a min of {amount(least)}, above its max of {amount(most)}. Lower the one or raise the other."
    for side in ("min", "max"):
        if rule["measure"].endswith("share") and (rule[side] or 0) > 1:
            yield side, f"bounds a share, which is at most 1. Write {amount(rule[side])}% for a percentage."
    for word in words_of(rule["per"]) - _PER:
        yield "per", f"cannot apply per {word!r}. Use supplier, item, site or period, joined with +."


def _unmatched(rule: Mapping[str, Any], offers: pl.DataFrame) -> Iterator[Problem]:
    cells = {column: rule[column] for column in _MATCHED if rule[column] is not None}
    row, matching = {"rule": rule["rule"]}, offers.filter(pl.lit(True), **cells)
    if matching.is_empty():
        column = next((name for name, cell in cells.items() if cell not in offers[name]), next(iter(cells)))
        others = set(offers[column].drop_nulls()) - {cells[column]}
        hint = did_you_mean(cells[column], others) or " Correct its names, or remove it."
        effect = "its minimum cannot be met" if rule["min"] else "it has no effect"
        message = f"Rule {rule['rule']} matches no offer, so {effect}.{hint}"
        yield Problem(message, "error" if rule["min"] and rule["penalty"] is None else "warning", "rules", row, column)
    elif rule["min"] and "item" in words_of(rule["per"]):
        items = offers.filter(pl.lit(True), **{name: cells[name] for name in ("item", "category") if name in cells})
        if skipped := sorted(set(items["item"]) - set(matching["item"])):
            message = (
                f"Rule {rule['rule']} does not apply to items that none of its suppliers offers: {in_a_row(skipped)}."
            )
            yield Problem(message, "warning", "rules", row, "per")
