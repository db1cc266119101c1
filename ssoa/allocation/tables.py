"""The tables that a plan is made from, made complete."""

import polars as pl

from ssoa.allocation.destinations import at_their_sites, shared_out
from ssoa.allocation.incumbents import find_incumbents
from ssoa.demand.shelf_lives import with_shelf_lives
from ssoa.dictionary import SOURCE_COLUMNS, TABLES, Tables
from ssoa.dictionary.allocation import PLANNED_FROM, in_planned_periods
from ssoa.scoring import normalized_risk


def purchases_of(tables: Tables) -> pl.DataFrame:
    return TABLES["purchases"].frame(tables.get("purchases", pl.DataFrame()).drop(SOURCE_COLUMNS, strict=False))


def complete_tables(tables: Tables) -> Tables:
    """Every table that a plan is made from, sorted so that ties break the same way whatever the order of the rows."""
    complete = {}
    for name in (*PLANNED_FROM, "shortfalls"):
        table = TABLES[name].frame(tables.get(name, pl.DataFrame()).drop(SOURCE_COLUMNS, strict=False))
        complete[name] = table.sort(TABLES[name].key or table.columns)
    demand = complete["demand_forecast"]
    complete["items"] = with_shelf_lives(complete["items"], demand["period"].unique().to_list())
    complete["open_orders"] = at_their_sites(
        in_planned_periods(complete["open_orders"], demand["period"].unique()), demand
    )
    complete["previous_orders"] = shared_out(at_their_sites(complete["previous_orders"], demand), demand)
    if "incumbents" not in tables and complete["suppliers"]["switching_cost"].count():
        complete["incumbents"] = find_incumbents({**complete, "purchases": purchases_of(tables)})
    typed = complete["suppliers"].select("supplier", total="risk").drop_nulls()
    if complete["supplier_risk"].is_empty() and len(typed):
        complete["supplier_risk"] = typed.with_columns(normalized=normalized_risk(typed["total"].to_numpy()))
    return complete
