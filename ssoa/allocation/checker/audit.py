"""The checker's verdict on one set of orders."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from ssoa.allocation.checker import limits, pricing, rules
from ssoa.allocation.checker.findings import as_problem
from ssoa.allocation.checker.ledger import Ledger
from ssoa.allocation.checker.terms import LINE, line_terms, measured, previous_orders
from ssoa.allocation.uncertainty.pricing import ScenarioPricer
from ssoa.allocation.wording import amount, place
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.periods import in_order
from ssoa.settings import Settings

# Dividing the spend by the quantity again must not turn a price of 0.1 into 0.09999999999999999.
_UNIT_PRICE = (pl.col("spend") / pl.col("quantity")).round_sig_figs(12)


@dataclass(frozen=True, eq=False)
class Audit:
    orders: pl.DataFrame
    """Supplier, item, period, quantity, unit_price, spend, order_by and committed, with no zero rows."""
    costs: Mapping[str, float]
    """By component."""
    figures: Mapping[str, float]
    """Cost, and each other objective that the case has data for."""
    stock: pl.DataFrame
    """For each item and period: demand, delivered, stock, unmet, unreachable and surplus."""
    binding: pl.DataFrame
    """The limits that the orders touch."""
    breaches: tuple[Problem, ...]
    unpriced: int
    """How many orders match no offer. They are among the breaches, and in no figure."""


class Checker:
    def __init__(self, tables: Tables, settings: Settings) -> None:
        self._tables, self._settings = tables, settings
        self.periods = in_order(tables["demand_forecast"]["period"])
        lines = line_terms(tables, settings, self.periods)
        self._ledger = Ledger(tables, settings.allocation, lines, self.periods)
        self.lines = lines.join(self._ledger.demand, on=["item", "period"], maintain_order="left")
        """One row for each offer and period, with its terms."""
        self.items = self._ledger.items
        for_scenarios = settings.allocation.plan_for == "scenarios"
        self._scenarios = ScenarioPricer(tables, settings, self.lines, self.items) if for_scenarios else None
        self._movable = previous_orders(tables, self.periods[settings.replan.frozen_periods :])
        self._measured = measured(tables)

    def audit(self, orders: pl.DataFrame) -> Audit:
        """`orders` has supplier, item, period and quantity. Rows for one delivery add up."""
        allocation = self._settings.allocation
        given = orders.group_by(LINE, maintain_order=True).agg(pl.col("quantity").sum()).filter(pl.col("quantity") != 0)
        strays = given.join(self.lines, on=LINE, how="anti", maintain_order="left")
        lines = self.priced(given)
        placed = lines.filter(pl.col("quantity") > 0)
        stock = self._ledger.settle(placed)
        costs = pricing.ordering_costs(placed, allocation) | pricing.stock_costs(stock)
        shown = stock
        if self._scenarios:
            second_stage, shown = self._scenarios.price(lines, stock)
            costs |= second_stage
        costs["change"] = self._settings.replan.change_cost * pricing.units_cut(placed, self._movable)
        per_unit = pricing.unit_figures(placed, stock)
        figures = {"cost": sum(costs.values())} | {name: per_unit[name] for name in self._measured}
        found = pl.concat(self._findings(lines, placed, stock, figures))
        breaches = [
            *map(self._stray, strays.iter_rows(named=True)),
            *map(as_problem, found.filter("broken").to_dicts()),
        ]
        return Audit(
            placed.select(*LINE, "quantity", "spend", "order_by", "committed", unit_price=_UNIT_PRICE),
            costs,
            figures,
            shown.select("item", "period", "demand", "delivered", "stock", "unmet", "unreachable", "surplus"),
            found.filter(~pl.col("broken")),
            tuple(breaches),
            len(strays),
        )

    def priced(self, orders: pl.DataFrame) -> pl.DataFrame:
        """Every line's terms, with its `quantity` in `orders` and the `spend` on it."""
        lines = self.lines.join(orders.select(*LINE, "quantity"), on=LINE, how="left", maintain_order="left")
        lines = lines.with_columns(pl.col("quantity").fill_null(0))
        return pricing.with_spend(lines, self._tables["price_breaks"], self._settings.allocation.discounts)

    def _findings(
        self, lines: pl.DataFrame, placed: pl.DataFrame, stock: pl.DataFrame, figures: Mapping[str, float]
    ) -> Iterator[pl.DataFrame]:
        allocation = self._settings.allocation
        yield from limits.demand_limits(stock)
        yield from limits.line_limits(placed, allocation)
        if lines["committed"].sum():
            yield limits.commitments(lines)
        if lines["supplier_capacity"].count():
            yield limits.supplier_capacities(placed)
        if lines["max_defect_rate"].count() or lines["min_on_time_rate"].count():
            yield from limits.rate_limits(lines)
        yield from rules.supplier_counts(lines, self._tables["items"], allocation.min_award_share)
        yield from rules.rule_limits(lines, self._tables["rules"], allocation.min_award_share)
        if allocation.storage_capacity is not None:
            yield limits.storage_limit(stock, allocation.storage_capacity)
        for name, limit in allocation.limits.items():
            if name in figures:
                yield limits.objective_limit(name, figures[name], limit)

    def _stray(self, order: Mapping[str, str]) -> Problem:
        reason = "there is no such offer"
        if order["period"] not in self.periods:
            reason = f"the horizon is {self.periods[0]} to {self.periods[-1]}"
        where = place(order["supplier"], order["item"], order["period"])
        message = f"{where}: {amount(float(order['quantity']))} ordered, but {reason}. It counts in no figure."
        return Problem(message, table="orders", row={name: order[name] for name in LINE})
