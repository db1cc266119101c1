"""Each site has a forecast of its own. To the forecasting methods, an item at a site is one series."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.sites import routes
from ssoa.dictionary.sourcing import with_standing_terms
from ssoa.outcome import Outcome
from ssoa.wording import counted

# It reads well in a message, and no name can hold it: reading turns these no-break spaces into plain ones.
_AT = "\N{NO-BREAK SPACE}at\N{NO-BREAK SPACE}"


def series_name(item: str, site: str | None) -> str:
    return item if site is None else f"{item}{_AT}{site}"


def counted_series(names: pl.Series) -> str:
    """`15 items`, or `15 items at 2 sites`."""
    items, sites = (names.str.split_exact(_AT, 1).struct[part].drop_nulls().n_unique() for part in (0, 1))
    return counted(items, "item") + (f" at {counted(sites, 'site')}" if sites else "")


def by_series(rows: pl.DataFrame) -> pl.DataFrame:
    """Where a row has a site, its `item` becomes the name of the series."""
    name = pl.concat_str("item", "site", separator=_AT, ignore_nulls=True)
    return rows.with_columns(item=name) if _has_sites(rows) else rows


def as_series(tables: Tables) -> Tables:
    return {name: by_series(rows) for name, rows in tables.items()}


def for_each_site(tables: Tables, compute: Callable[[Tables], Outcome]) -> Outcome:
    """`compute` knows no site. The tables that it writes get theirs here."""
    if not any(map(_has_sites, tables.values())):
        return compute(tables)
    outcome = compute(as_series(tables))
    names = pl.col("item").str.split_exact(_AT, 1).struct.rename_fields(["item", "site"]).struct.unnest()
    return replace(
        outcome, tables={name: rows.with_columns(names) if len(rows) else rows for name, rows in outcome.tables.items()}
    )


def with_terms_by_site(tables: Tables) -> Tables:
    """`items` and `offers` once for each site that is forecast. A lead time then includes the way there."""
    points = tables["demand_forecast"].select("item", "site").unique()
    if not _has_sites(points):
        return tables
    ways = (
        routes(tables["offers"], points, tables["freight"])
        .filter("served")
        .select("supplier", "item", "site", "transit")
    )
    offers = with_standing_terms(tables["offers"]).join(ways, on=["supplier", "item"])
    lead_time = pl.coalesce(pl.col("lead_time") + pl.col("transit"), "lead_time", "transit")
    return {
        **tables,
        "items": tables["items"].join(points, on="item"),
        "offers": offers.with_columns(lead_time=lead_time),
    }


def _has_sites(rows: pl.DataFrame) -> bool:
    return {"item", "site"} <= set(rows.columns) and rows["site"].count() > 0
