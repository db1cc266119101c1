"""Orders as their suppliers know them: with descriptions, and in each supplier's own unit and currency."""

import polars as pl

from ssoa.case.rates import own_currency
from ssoa.dictionary import Tables
from ssoa.dictionary.allocation import in_planned_periods

_PAIR = ["supplier", "item"]
_LINE = [*_PAIR, "period"]
_QUOTED = ["quoted_currency", "quoted_rate", "quoted_unit", "quoted_size"]


def order_details(tables: Tables) -> pl.DataFrame:
    described, priced = tables["descriptions"], tables["offers"].filter(pl.col("price").is_not_null())
    standing = priced.filter(pl.col("period").is_null()).select(*_PAIR, terms=pl.struct(_QUOTED))
    own = priced.drop_nulls("period").select(*_LINE, own_terms=pl.struct(_QUOTED))
    number = pl.concat_str("order_number", "line", separator="/", ignore_nulls=True)
    placed = in_planned_periods(tables["open_orders"], tables["demand_forecast"]["period"].unique())
    numbers = placed.drop_nulls("order_number").group_by(_LINE)
    rows = (
        tables["orders"]
        .join(standing, on=_PAIR, how="left")
        .join(own, on=_LINE, how="left")
        .join(described.select("supplier", supplier_name="description"), on="supplier", how="left")
        .join(described.select("item", "description", "unit"), on="item", how="left")
        .join(tables["items"].select("item", own_unit="unit"), on="item", how="left")
        .join(numbers.agg(order_numbers=number.unique().sort().str.join(", ")), on=_LINE, how="left")
        .with_columns(pl.coalesce("own_terms", "terms").struct.unnest())
    )
    size, is_quoted = pl.col("quoted_size").fill_null(1), pl.coalesce("quoted_rate", "quoted_size").is_not_null()
    unit, currency = pl.coalesce("own_unit", "unit"), pl.lit(own_currency(tables["exchange_rates"]), pl.String)
    price = pl.col("unit_price") * size / pl.col("quoted_rate").fill_null(1)
    return rows.select(
        *_LINE,
        "supplier_name",
        "description",
        "order_numbers",
        unit=unit,
        currency=currency,
        quoted_quantity=pl.when(is_quoted).then((pl.col("quantity") / size).round_sig_figs(12)),
        quoted_unit=pl.when(is_quoted).then(pl.coalesce("quoted_unit", unit)),
        quoted_price=pl.when(is_quoted).then(price.round_sig_figs(10)),
        quoted_currency=pl.when(is_quoted).then(pl.coalesce("quoted_currency", currency)),
    ).sort(_LINE)
