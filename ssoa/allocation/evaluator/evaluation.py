"""The evaluator's verdict on one set of orders."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from ssoa.allocation.evaluator.findings import as_problem, findings
from ssoa.allocation.evaluator.ledger import Ledger
from ssoa.allocation.evaluator.lines import LINE, measured, offer_lines
from ssoa.allocation.evaluator.scenarios import Simulator
from ssoa.allocation.evaluator.term import QUANTITY, PricedPlan, total
from ssoa.allocation.evaluator.terms import TERMS
from ssoa.allocation.futures import planning_scenarios
from ssoa.allocation.wording import amount, place
from ssoa.dictionary import Tables, fills_any
from ssoa.errors import Problem
from ssoa.objectives import OBJECTIVES, Objective
from ssoa.periods import in_order
from ssoa.settings import Settings

# The solver meets a limit on an objective to within a millionth of a typical unit's figure.
_OBJECTIVE_MARGIN = 1e-6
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


class Evaluator:
    def __init__(self, tables: Tables, settings: Settings) -> None:
        self._tables, self._settings = tables, settings
        self._terms = [term for term in TERMS if not term.columns or fills_any(tables, term.columns)]
        self.periods = in_order(tables["demand_forecast"]["period"])
        lines = offer_lines(tables, settings, self.periods)
        for prepare in filter(None, (term.prepare for term in self._terms)):
            lines = prepare(lines, tables, settings)
        reasons = [term.allows_surplus for term in self._terms if term.allows_surplus is not None]
        extras = [term.unit_cost for term in self._terms if term.unit_cost is not None]
        lines = lines.with_columns(
            allows_surplus=pl.any_horizontal(False, *reasons), extra_per_unit=pl.sum_horizontal(0.0, *extras)
        )
        self._ledger = Ledger(tables, settings.allocation, lines, self.periods, [term.sizes for term in self._terms])
        self.lines, self.items = self._ledger.lines, self._ledger.items
        """One row for each offer and period, and one for each item. A price plus `extra_per_unit` is a landed cost."""
        self._scenarios = None
        if settings.allocation.plan_for == "scenarios":
            futures = planning_scenarios(tables, settings)
            self._scenarios = Simulator(self.lines, self.items, settings.allocation, futures, foresight=True)
        self._measured = measured(tables)

    def audit(self, orders: pl.DataFrame) -> Audit:
        """`orders` has supplier, item, period and quantity. Rows for one delivery add up."""
        given = orders.group_by(LINE, maintain_order=True).agg(QUANTITY.sum()).filter(QUANTITY != 0)
        strays = given.join(self.lines, on=LINE, how="anti", maintain_order="left")
        lines = self.priced(given)
        placed = lines.filter(QUANTITY > 0)
        plan = PricedPlan(self._tables, self._settings, lines, placed, stock := self._ledger.settle(placed))
        costs = {"purchase": total(placed, pl.col("spend"))}
        costs |= {name: cost for term in self._terms if term.costs for name, cost in term.costs(plan).items()}
        if self._scenarios:
            second_stage, stock = self._scenarios.mean_outcome(lines, stock)
            costs |= second_stage
        figures = {"cost": sum(costs.values())} | {name: _figure(plan, OBJECTIVES[name]) for name in self._measured}
        limits = [found for term in self._terms if term.limits for found in term.limits(plan)]
        found = pl.concat([*limits, *self._objective_limits(figures)])
        return Audit(
            placed.select(*LINE, "quantity", "spend", "order_by", "committed", unit_price=_UNIT_PRICE),
            costs,
            figures,
            stock.select("item", "period", "demand", "delivered", "stock", "unmet", "unreachable", "surplus"),
            found.filter(~pl.col("broken")),
            (*map(self._stray, strays.iter_rows(named=True)), *map(as_problem, found.filter("broken").to_dicts())),
            len(strays),
        )

    def priced(self, orders: pl.DataFrame) -> pl.DataFrame:
        """Every line, with its `quantity` in `orders` and the `spend` on it."""
        lines = self.lines.join(orders.select(*LINE, "quantity"), on=LINE, how="left", maintain_order="left")
        lines = lines.with_columns(QUANTITY.fill_null(0), spend=QUANTITY.fill_null(0) * pl.col("price"))
        for reprice in filter(None, (term.reprice for term in self._terms)):
            lines = reprice(lines, self._tables, self._settings)
        return lines

    def _objective_limits(self, figures: Mapping[str, float]) -> Iterator[pl.DataFrame]:
        for name, limit in self._settings.allocation.limits.items():
            past = OBJECTIVES[name].sign * (figures[name] - limit) if name in figures else -math.inf
            row = pl.DataFrame(
                {"figure": figures.get(name, 0.0), "past": past * (abs(past) > _OBJECTIVE_MARGIN * abs(limit))}
            )
            source, wording = (None, f"allocation.limits.{name}"), f"{name} is {{value}} against a limit of {{bound}}"
            yield findings(row, source, wording, value=pl.col("figure"), bound=pl.lit(limit), excess=pl.col("past"))

    def _stray(self, order: Mapping[str, str]) -> Problem:
        reason = "there is no such offer"
        if order["period"] not in self.periods:
            reason = f"the horizon is {self.periods[0]} to {self.periods[-1]}"
        where = place(order["supplier"], order["item"], order["period"])
        message = f"{where}: {amount(float(order['quantity']))} ordered, but {reason}. It counts in no figure."
        return Problem(message, table="orders", row={name: order[name] for name in LINE})


def _figure(plan: PricedPlan, objective: Objective) -> float:
    """Σ figure × quantity, corrected so that neither buying waste nor buying nothing improves it."""
    unmet, highest, lowest = pl.col("unmet"), pl.col(f"highest_{objective.name}"), pl.col(f"lowest_{objective.name}")
    correction = unmet * lowest.clip(None, 0) - pl.col("surplus") * highest if objective.maximized else unmet * highest
    return total(plan.orders, QUANTITY * pl.col(objective.name)) + total(plan.stock, correction)
