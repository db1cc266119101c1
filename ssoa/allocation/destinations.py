"""Which site an order or a stock is at, where its row and the demand do not name sites alike."""

import polars as pl

from ssoa.allocation.wording import in_a_row
from ssoa.dictionary import Tables
from ssoa.dictionary.stock import opening_stock
from ssoa.errors import Problem

_SITE, _SITES = pl.col("site"), pl.col("sites")


def _with_sites_of_item(rows: pl.DataFrame, demand: pl.DataFrame) -> pl.DataFrame:
    sites = demand.group_by("item").agg(sites=_SITE.unique().sort())
    return rows.join(sites, on="item", how="left", maintain_order="left")


def at_their_sites(rows: pl.DataFrame, demand: pl.DataFrame) -> pl.DataFrame:
    """An item that is needed at one site goes there without saying. One whose demand names no site has one stock."""
    if not (rows["site"].count() or demand["site"].count()):
        return rows
    only, is_sole = _SITES.list.first(), _SITES.list.len() == 1
    site = pl.when(is_sole & (only.is_null() | _SITE.is_null())).then(only).otherwise(_SITE)
    return _with_sites_of_item(rows, demand).with_columns(site=site).drop("sites")


def opening_by_site(tables: Tables) -> pl.DataFrame:
    """Each item and site's `on_hand` and `owed` units at the start."""
    rows = at_their_sites(opening_stock(tables), tables["demand_forecast"])
    net = pl.sum("quantity")
    return rows.group_by("item", "site").agg(on_hand=net.clip(0), owed=(-net).clip(0))


def is_undirected(rows: pl.DataFrame, demand: pl.DataFrame) -> pl.Series:
    """Whether each row could be for any of several sites."""
    is_open = _SITE.is_null() & (_SITES.list.len() > 1) & _SITES.list.first().is_not_null()
    return _with_sites_of_item(rows, demand).select(is_open.fill_null(False)).to_series()


def undirected_problems(rows: pl.DataFrame, demand: pl.DataFrame, table: str, column: str = "site") -> list[Problem]:
    """One for each item."""
    firsts = rows.filter(is_undirected(rows, demand)).unique("item", keep="first", maintain_order=True)
    return [
        Problem(
            f"{row['item']} is needed at several sites: {in_a_row(row['sites'])}. Give this row its site.",
            table=table,
            row={name: row[name] for name in ("supplier", "item", "period", "site") if name in row},
            column=column,
        )
        for row in _with_sites_of_item(firsts, demand).iter_rows(named=True)
    ]


def shared_out(orders: pl.DataFrame, demand: pl.DataFrame) -> pl.DataFrame:
    """Orders that were planned before the case had sites, divided as the demand is. Whole quantities stay whole."""
    is_open = is_undirected(orders, demand)
    if not is_open.any():
        return orders
    need, quantity = pl.col("need"), pl.col("quantity")
    needs = demand.group_by("item", "site").agg(need=quantity.sum() + 1e-9).sort("site")
    parts = orders.filter(is_open).drop("site").with_row_index().join(needs, on="item", maintain_order="left_right")
    share = need.cum_sum() / need.sum()
    so_far = (
        pl.when(need.cum_count() == need.len()).then(quantity).otherwise((quantity * share).round().clip(0, quantity))
    )
    parts = parts.with_columns(quantity=(so_far - so_far.shift(fill_value=0)).over("index"))
    return pl.concat([orders.filter(~is_open), parts.select(orders.columns)])
