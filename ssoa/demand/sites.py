"""Each site has a forecast of its own. To the forecasting methods, an item at a site is one series."""

from collections.abc import Callable
from dataclasses import replace

from ssoa.dictionary import Tables
from ssoa.dictionary.series import as_series, by_item_and_site, has_sites
from ssoa.dictionary.sites import routes, with_transit
from ssoa.dictionary.sourcing import with_standing_terms
from ssoa.outcome import Outcome


def for_each_site(tables: Tables, compute: Callable[[Tables], Outcome]) -> Outcome:
    """`compute` knows no site. The tables that it writes get theirs here."""
    if not any(map(has_sites, tables.values())):
        return compute(tables)
    outcome = compute(as_series(tables))
    return replace(outcome, tables={name: by_item_and_site(rows) for name, rows in outcome.tables.items()})


def with_terms_by_site(tables: Tables) -> Tables:
    """`items` and `offers` once for each site that is forecast. A lead time then includes the way there."""
    points = tables["demand_forecast"].select("item", "site").unique()
    if not has_sites(points):
        return tables
    ways = (
        routes(tables["offers"], points, tables["freight"])
        .filter("served")
        .select("supplier", "item", "site", "transit")
    )
    offers = with_standing_terms(tables["offers"]).join(ways, on=["supplier", "item"])
    return {
        **tables,
        "items": tables["items"].join(points, on="item"),
        "offers": offers.with_columns(lead_time=with_transit("lead_time")),
    }
