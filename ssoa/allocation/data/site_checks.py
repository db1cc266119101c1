"""Sites that the tables do not agree on."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.destinations import undirected_problems
from ssoa.allocation.wording import each_row, in_a_row
from ssoa.dictionary import Tables
from ssoa.dictionary.sites import routes
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.wording import did_you_mean


def needs(tables: Tables) -> pl.DataFrame:
    """The items and sites that will be planned for, as far as that shows before the forecast."""
    if len(forecast := tables.get("demand_forecast", pl.DataFrame())):
        return forecast.select("item", "site").unique()
    history = tables["demand_history"] if len(tables["demand_history"]) else tables["purchases"]
    typed = tables["demand"].select("item", "site")
    return pl.concat([typed, history.select("item", "site").join(typed, on="item", how="anti")]).unique()


def check_sites(tables: Tables, settings: Settings) -> Iterator[Problem]:
    needed = needs(tables)
    sites = set(needed["site"].drop_nulls())
    if not sites:
        yield from _without_sites(tables)
        return
    yield from _unknown_sites(tables, sites)
    for table in ("open_orders", "stock"):
        yield from undirected_problems(tables[table], needed, table)
    yield from _on_blank_sites(tables, needed)
    counted = pl.concat([tables["stock"]["item"], tables["opening_stock"].drop_nulls("site")["item"]])
    yield from _on_stock(
        tables["items"].join(needed.filter(pl.len().over("item") > 1), on="item", how="semi"), counted.to_frame()
    )
    yield from _on_freight(tables, needed)
    if len(sites) > 1 and settings.allocation.storage_capacity is not None:
        yield Problem("Each site has this much room.", "note", setting="allocation.storage_capacity")


def _without_sites(tables: Tables) -> Iterator[Problem]:
    per_site = pl.col("per").str.to_lowercase().str.contains("site")
    for table, rows in (
        ("freight", tables["freight"]),
        ("rules", tables["rules"].filter(pl.col("site").is_not_null() | per_site)),
    ):
        for _, blame in each_row(table, rows.head(1), "site"):
            yield blame("This needs sites, but the demand names none. Give the demand a column site.")
    for table in (name for name in ("open_orders", "stock") if tables[name]["site"].drop_nulls().n_unique() > 1):
        yield Problem(
            "The demand names no site, so the rows of all sites count towards it.", "warning", table, column="site"
        )


def _unknown_sites(tables: Tables, sites: set[str]) -> Iterator[Problem]:
    """A slip in `freight` or a rule leaves a real site without it."""
    for table in ("freight", "rules", "open_orders", "stock"):
        for site in sorted(set(tables[table]["site"].drop_nulls()) - sites):
            hint = did_you_mean(site, sites) or f" The sites are: {in_a_row(sorted(sites))}."
            yield Problem(f"Nothing is needed at {site}.{hint}", "warning", table, {"site": site}, "site")


def _on_blank_sites(tables: Tables, needed: pl.DataFrame) -> Iterator[Problem]:
    blank = needed.filter(pl.col("site").is_null())["item"].sort()
    sources = (name for name in ("demand", "demand_history", "purchases") if len(blank))
    for table in sources:
        if len(rows := tables[table].filter(pl.col("site").is_null(), pl.col("item").is_in(blank.implode()))):
            message = f"Rows without a site are planned as a site of their own, for: {in_a_row(blank)}. Fill them in."
            yield Problem(message, "warning", table, {"item": rows["item"][0], "site": None}, "site")
            return


def _on_stock(spread: pl.DataFrame, counts: pl.DataFrame) -> Iterator[Problem]:
    """`spread` are the items that several sites need."""
    for row, blame in each_row(
        "items", spread.filter(pl.col("initial_stock") > 0).join(counts, on="item", how="anti"), "initial_stock"
    ):
        yield blame(f"{row['item']} is needed at several sites. Give the stock of each in the table stock instead.")
    buffered = spread.filter(pl.col("safety_stock") > 0)
    for _, blame in each_row("items", buffered.head(1), "safety_stock"):
        yield blame(f"Each site that needs it holds this safety stock, for: {in_a_row(buffered['item'])}.", "note")


def _on_freight(tables: Tables, needed: pl.DataFrame) -> Iterator[Problem]:
    freight, offers = tables["freight"], tables["offers"]
    if freight.is_empty():
        return
    twice = offers.filter(pl.col("freight") > 0).join(freight.filter(pl.col("cost") > 0), on="supplier", how="semi")
    for _, blame in each_row("offers", twice.head(1), "freight"):
        yield blame(f"The table freight has costs too, and both are paid: {in_a_row(twice['supplier'])}.", "warning")
    ways = routes(offers, needed, freight)
    if len(free := ways.join(freight, on="supplier", how="anti")):
        message = (
            f"These suppliers have no row, so they serve every site at no extra freight: {in_a_row(free['supplier'])}."
        )
        yield Problem(message, "warning", "freight")
    if len(barred := ways.remove("served")):
        unserved = (f"{supplier} to {site or 'no site'}" for supplier, site in barred["supplier", "site"].iter_rows())
        yield Problem(f"Where no row applies, nothing is delivered: {in_a_row(unserved)}.", "note", "freight")
