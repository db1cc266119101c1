"""The commercial terms behind an award, and those whose outcome differs between two runs."""

import polars as pl

from ssoa.dictionary import INPUTS
from ssoa.history.past_run import Passage, PastRun, lines_of
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, first_rows
from ssoa.report.wording.terms import by_weight, landed_grid

_MOST = 15
_TERM = ["table_name", "column_name", "supplier", "item", "site", "period", "category", "package", "rule"]


def landed_passage(run: PastRun, item: str) -> Passage:
    landed = run["landed_costs"].filter(item=item)
    has_more = landed["component"].n_unique() > 1
    return Passage("A unit, by component", [landed_grid(landed, "per_unit", phrases.price, _MOST)] if has_more else [])


def terms_of_item(run: PastRun, item: str) -> Passage:
    """Those of all its suppliers, since a rival's rebate or package may be why another has no award."""
    suppliers = run["offer_terms"].filter(item=item)["supplier"].to_list()
    categories = run.input("items").filter(item=item)["category"].to_list()
    packages = run.input("packages").filter(item=item).select("supplier", "package")
    outcomes = run["term_outcomes"].filter(
        pl.col(name).is_null() | pl.col(name).is_in(pl.Series(wanted, dtype=pl.String).implode())
        for name, wanted in (("supplier", suppliers), ("item", [item]), ("category", categories))
    )
    bearing = [outcomes.filter(pl.col("package").is_null()), outcomes.join(packages, on=packages.columns, how="semi")]
    return Passage("Terms that bear on it", _told(run, pl.concat(bearing)))


def terms_of_supplier(run: PastRun, supplier: str) -> Passage:
    return Passage("Its terms", _told(run, run["term_outcomes"].filter(supplier=supplier)))


def changed_terms(old: PastRun, new: PastRun) -> Passage:
    before, after = old["term_outcomes"], new["term_outcomes"]
    changed = after.join(before, on=[*_TERM, "met", "bound"], how="anti", nulls_equal=True)
    gone = by_weight(before.join(after, on=_TERM, how="anti", nulls_equal=True))["description"].head(_MOST)
    return Passage("Terms with another outcome", [*_told(new, changed), *(f"No longer: {text}" for text in gone)])


def _told(run: PastRun, outcomes: pl.DataFrame) -> list[str | Grid]:
    lines: list[str | Grid] = []
    for outcome in by_weight(outcomes).head(_MOST).iter_rows(named=True):
        table = outcome["table_name"]
        rows = run.input(table).filter(pl.col(n).eq_missing(outcome[n]) for n in _named(table, outcome["package"]))
        lines.append(f"{lines_of(rows) or table}: {outcome['description']}")
    return [*lines, *filter(None, [first_rows(len(lines), outcomes.height, "term_outcomes", "largest")])]


def _named(table: str, package: str | None) -> list[str]:
    """The part of its table's key that an outcome has. A package's is about all its items."""
    return [name for name in INPUTS[table].key if name in _TERM and not (package and name == "item")]
