"""A supplier's own terms, where a bid repeats them on each row, and one spelling for each country."""

import polars as pl

from ssoa.case.drafts import empty_table, has
from ssoa.case.tidying.aliases import name_columns
from ssoa.case.tidying.notices import Drafts, about
from ssoa.countries import country_code
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.dictionary.sourcing import REPEATED_IN_OFFERS
from ssoa.errors import Problem
from ssoa.settings import Settings


def gather_supplier_terms(tables: Drafts, settings: Settings) -> list[Problem]:
    problems = []
    for name in (name for name in REPEATED_IN_OFFERS if "offers" in tables and has(tables["offers"], name)):
        stated = tables["offers"].drop_nulls(["supplier", name])
        if name == "payment_days" and not settings.allocation.cost_of_capital:
            message = "Payment terms have no effect without allocation.cost_of_capital: {rows}."
            problems += about(stated, "offers", message, "note", name)
            continue
        firsts = stated.group_by("supplier", maintain_order=True).agg(stated=pl.first(name))
        suppliers = _with_rows_for(firsts["supplier"], tables).join(firsts, "supplier", "left", maintain_order="left")
        tables["suppliers"] = suppliers.with_columns(pl.col(name).fill_null(pl.col("stated"))).drop("stated")
        held = stated.join(tables["suppliers"].select("supplier", held=name), on="supplier", maintain_order="left")
        message = "A supplier has one such figure for all its items, but another was given before: {rows}. Keep one."
        problems += about(held.filter(pl.col(name) != pl.col("held")), "offers", message, "error", name)
    return problems


def _with_rows_for(names: pl.Series, tables: Drafts) -> pl.DataFrame:
    """A table of suppliers that is new lists all that are named anywhere, so that none becomes unknown."""
    places = [(table, column) for table in tables for column in name_columns(INPUTS[table], ["supplier"])]
    named = pl.concat(tables[table].select(*SOURCE_COLUMNS, supplier=column) for table, column in places)
    named = named.filter(pl.col("supplier").is_in(names.implode())) if "suppliers" in tables else named
    listed = tables.get("suppliers", empty_table(INPUTS["suppliers"]))
    new = named.drop_nulls("supplier").unique("supplier", keep="first", maintain_order=True)
    return pl.concat([listed, new.join(listed, on="supplier", how="anti", maintain_order="left")], how="diagonal")


def unify_countries(tables: Drafts) -> list[Problem]:
    """A rule for China must not miss the suppliers in CN."""
    places = [name for name in ("suppliers", "rules") if name in tables and has(tables[name], "country")]
    spellings: dict[str, str] = {}
    written = [
        country for name in places for country in tables[name]["country"].drop_nulls().unique(maintain_order=True)
    ]
    chosen = {country: spellings.setdefault(country_code(country) or country, country) for country in written}
    problems = []
    for name in places:
        respelt = tables[name].filter(pl.col("country") != pl.col("country").replace(chosen))
        problems += about(respelt, name, "Read as the same country as another spelling: {rows}.", "note", "country")
        tables[name] = tables[name].with_columns(pl.col("country").replace(chosen))
    return problems
