"""A buyer's own orders, to be approved in place of a plan."""

from dataclasses import dataclass

import polars as pl

from ssoa.allocation.evaluator.lines import HAIR, LINE, SHIPMENT
from ssoa.allocation.evaluator.shipments import by_shipment
from ssoa.case.orders import in_orders
from ssoa.errors import Problem
from ssoa.report.wording import phrases

# A spreadsheet may have saved a price as it showed it.
_HALF_A_CENT = 0.005


@dataclass(frozen=True, eq=False)
class OwnOrders:
    file: str
    lines: pl.DataFrame
    """With their `unit_price`, if the file has one, and their place in it."""

    def differ_from(self, orders: pl.DataFrame) -> bool:
        both = by_shipment(self.lines).join(by_shipment(orders), on=SHIPMENT, how="full", nulls_equal=True)
        return bool(((both["quantity"].fill_null(0) - both["quantity_right"].fill_null(0)).abs() > HAIR).any())

    def other_prices(self, shown: pl.DataFrame, priced: pl.DataFrame) -> list[Problem]:
        """Prices come from the case, so one that was typed over would silently be left off the purchase order."""
        rows = self.lines.filter(pl.col("quantity") > 0).join(
            priced.unique(LINE).select(*LINE, due="unit_price"), on=LINE
        )
        # A line that was given to another supplier or period still has the price that it was shown with.
        known = rows.join(shown.select("item", before="unit_price").unique(), on="item")
        untouched = known.filter((pl.col("unit_price") - pl.col("before")).abs() <= _HALF_A_CENT)
        typed = rows.filter((pl.col("unit_price") - pl.col("due")).abs() > _HALF_A_CENT)
        return [
            Problem(
                f"The case's price is {phrases.price(row['due'])}. Put a new one into the offers, and run again.",
                column="unit_price",
                value=phrases.price(row["unit_price"]),
                file=row["source_file"],
                line=row["source_line"],
            )
            for row in typed.join(untouched, on="source_line", how="anti").sort("source_line").iter_rows(named=True)
        ]

    def located(self, breach: Problem) -> Problem:
        return in_orders(breach, self.lines)
