"""A plan's orders as the evaluator finds them, each split into what is placed already and what is still to place."""

from dataclasses import dataclass

import polars as pl

from ssoa.allocation.destinations import at_their_sites
from ssoa.allocation.evaluator import LINE, Audit, Evaluator
from ssoa.allocation.evaluator.lines import HAIR, SHIPMENT, is_counted, summed
from ssoa.allocation.evaluator.shipments import UNIT_FREIGHT, by_shipment
from ssoa.allocation.evaluator.term import UNIT_PRICE
from ssoa.allocation.tables import complete_tables
from ssoa.dictionary import Tables
from ssoa.periods import first_day, kind_of, position, shifted
from ssoa.settings import Settings

_TO_PLACE = (pl.col("quantity") - pl.col("already_ordered")).round(9)


@dataclass(frozen=True, eq=False)
class CheckedPlan:
    tables: Tables
    settings: Settings
    evaluator: Evaluator
    audit: Audit
    orders: pl.DataFrame
    """One row a shipment, with `already_ordered`, `agreed_price`, `unit_freight`, and its days."""

    @classmethod
    def of(cls, tables: Tables, settings: Settings, orders: pl.DataFrame) -> "CheckedPlan":
        tables = {**tables, **complete_tables(tables)}
        evaluator, orders = Evaluator(tables, settings), at_their_sites(by_shipment(orders), tables["demand_forecast"])
        priced = evaluator.priced_by_site(orders)
        prices = priced.lines.select(*LINE, "agreed_price")
        placed = summed(tables["open_orders"], evaluator.periods, SHIPMENT).rename({"quantity": "placed"})
        units = pl.col("placed").fill_null(0)
        units = pl.when(is_counted(tables, settings.allocation)).then((units - HAIR).ceil().abs()).otherwise(units)
        rows = (
            priced.shipments.filter(pl.col("quantity") > 0)
            .select(
                *SHIPMENT, "quantity", "spend", "order_by", "needs_quote", due_date="due", unit_freight=UNIT_FREIGHT
            )
            .join(prices, on=LINE, maintain_order="left")
            .join(placed, on=SHIPMENT, how="left", nulls_equal=True, maintain_order="left")
            .with_columns(unit_price=UNIT_PRICE, already_ordered=units)
        )
        return cls(tables, settings, evaluator, evaluator.audit(orders), rows.drop("placed"))

    @property
    def next_run(self) -> str:
        """The second period, or next month if that is later: a schedule re-plans month by month."""
        first, *later = self.evaluator.periods
        as_of = self.settings.as_of
        following = [later[0] if later else shifted(first, 1)]
        return max([*following, *([shifted(as_of, 1)] if as_of and kind_of(as_of) == "month" else [])], key=position)

    def to_place(self, next_run: str) -> pl.DataFrame:
        """The new units that cannot wait for that run, as `quantity`, and what they cost."""
        due_before = [period for period in self.evaluator.periods if position(period) < position(next_run)]
        cannot_wait = pl.col("period").is_in(due_before) | (pl.col("order_by") < pl.lit(first_day(next_run), pl.Date))
        # Units that were ordered keep their price, so the new ones bear the rest of the line's spend.
        rest = pl.col("spend") - pl.col("already_ordered") * pl.coalesce("agreed_price", "unit_price")
        rows = self.orders.with_columns(new_price=(rest.sum() / _TO_PLACE.sum()).over(LINE).round_sig_figs(12))
        return rows.filter(_TO_PLACE > HAIR, cannot_wait).select(
            *SHIPMENT,
            "order_by",
            "due_date",
            quantity=_TO_PLACE,
            unit_price="new_price",
            spend=_TO_PLACE * pl.col("new_price"),
        )
