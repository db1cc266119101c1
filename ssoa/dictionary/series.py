"""An item at a site is one series of demand. This gives it a single name."""

import polars as pl

from ssoa.dictionary.schema import Tables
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
    return rows.with_columns(item=name) if has_sites(rows) else rows


def as_series(tables: Tables) -> Tables:
    return {name: by_series(rows) for name, rows in tables.items()}


def by_item_and_site(rows: pl.DataFrame) -> pl.DataFrame:
    """The reverse of `by_series`."""
    names = pl.col("item").str.split_exact(_AT, 1).struct.rename_fields(["item", "site"]).struct.unnest()
    return rows.with_columns(names) if len(rows) else rows


def has_sites(rows: pl.DataFrame) -> bool:
    return {"item", "site"} <= set(rows.columns) and rows["site"].count() > 0
