"""The evaluator's verdict on one set of orders."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import polars as pl

from ssoa.allocation.evaluator.calendar import with_order_by
from ssoa.allocation.evaluator.findings import as_problem, findings
from ssoa.allocation.evaluator.items import item_terms, planned_demand, stock_points, with_offers
from ssoa.allocation.evaluator.landed import Landed
from ssoa.allocation.evaluator.ledger import Ledger
from ssoa.allocation.evaluator.lines import LINE, SHIPMENT, commitments, is_counted, measured, offer_lines
from ssoa.allocation.evaluator.room import with_room
from ssoa.allocation.evaluator.scenarios import Simulator
from ssoa.allocation.evaluator.score import spend_score
from ssoa.allocation.evaluator.shipments import (
    as_shipped,
    by_shipment,
    shipments_of,
    site_orders,
    unsplit,
    with_carriage,
    with_quantities,
    with_site,
)
from ssoa.allocation.evaluator.term import QUANTITY, SPEND, UNIT_PRICE, Priced, PricedPlan, TermOutcome, total
from ssoa.allocation.evaluator.terms import TERMS
from ssoa.allocation.evaluator.terms.bars import with_bars
from ssoa.allocation.futures import Floats, Futures, planning_scenarios
from ssoa.allocation.scale import score_scale
from ssoa.allocation.wording import amount, place
from ssoa.allocation.working_days import working_days
from ssoa.dictionary import TABLES, Tables, fills_any
from ssoa.dictionary.sites import routes
from ssoa.errors import Problem
from ssoa.objectives import OBJECTIVES
from ssoa.periods import in_order
from ssoa.settings import Settings

# The solver meets a limit on an objective to within a millionth of a typical unit's figure.
_OBJECTIVE_MARGIN = 1e-6


@dataclass(frozen=True, eq=False)
class Audit:
    orders: pl.DataFrame
    """Supplier, item, period, quantity, unit_price, spend, order_by and committed, with no zero rows."""
    costs: Mapping[str, float]
    """By component."""
    steering: Mapping[str, float]
    """Likewise the amounts that steer, and are not paid."""
    figures: Mapping[str, float]
    """Cost, and each other objective that the case has data for."""
    stock: pl.DataFrame
    """For each item, site and period: demand, delivered, stock, unmet, unreachable, surplus, waiting and expired."""
    co2_coverage: float | None
    draws_safety_stock: bool
    """It uses safety stock where the model went short."""
    binding: pl.DataFrame
    """The limits that the orders touch."""
    breaches: tuple[Problem, ...]
    unpriced: int
    """How many orders match no offer. They are among the breaches, and in no figure."""
    shipments: pl.DataFrame
    """The orders by `site`, with their freight. In a case without sites it is empty."""

    @property
    def in_detail(self) -> pl.DataFrame:
        """The orders as the evaluator takes them."""
        return self.shipments if len(self.shipments) else self.orders


class Evaluator:
    def __init__(self, tables: Tables, settings: Settings) -> None:
        self._tables, self._settings = tables, settings
        self._terms = [term for term in TERMS if not term.columns or fills_any(tables, term.columns)]
        self.periods = in_order(tables["demand_forecast"]["period"])
        days = working_days(tables, settings, self.periods)
        lines = with_order_by(offer_lines(tables, settings, self.periods), days)
        committed = commitments(tables, settings, self.periods)
        points = stock_points(tables, item_terms(tables, allocation := settings.allocation, lines), committed)
        demand = planned_demand(tables, points, self.periods)
        self.has_sites = points["site"].count() > 0
        ways = routes(lines, points, tables["freight"]) if self.has_sites or len(tables["freight"]) else None
        overall = demand.group_by("item", "period").agg(pl.sum("demand"))
        lines = with_carriage(lines, ways, days).join(overall, on=["item", "period"], maintain_order="left")
        lines = lines.with_columns(banned=False, agreed_price=pl.lit(None, pl.Float64))
        for prepare in filter(None, (term.prepare for term in self._terms)):
            lines = prepare(lines, tables, settings)
        reasons = [term.allows_surplus for term in self._terms if term.allows_surplus is not None]
        extras = [term.unit_cost for term in self._terms if term.unit_cost is not None]
        lines = lines.with_columns(
            allows_surplus=pl.any_horizontal(False, *reasons), extra_per_unit=pl.sum_horizontal(0.0, *extras)
        )
        self.lines = with_room(lines, self._terms, is_counted(tables, allocation)).with_row_index("row")
        """One row for each offer and period. A price plus `extra_per_unit` is a landed cost."""
        self._shipments = (
            None
            if ways is None
            else with_bars(shipments_of(self.lines, ways, demand, committed, days), tables, settings)
        )
        self._ledger = Ledger(tables, with_offers(points, self.lines, allocation), self.shipments, demand)
        self.points, self.scale, self._measured = self._ledger.points, score_scale(tables, settings), measured(tables)
        summed = ("initial_stock", "safety_stock", "wanted")
        self.items = self.points.group_by("item", maintain_order=True).agg(
            pl.exclude("site", *summed).first(), pl.sum(*summed)
        )
        self.demand_value = total(self.items, pl.col("wanted") * pl.col("reference_price"))
        self.lines = self.lines.join(self.items.select("item", "wanted"), on="item", maintain_order="left")
        self.landed = Landed(self._terms, settings)
        self.scenarios = None
        if allocation.plan_for == "scenarios":
            self.scenarios = self.simulator(planning_scenarios(tables, settings), foresight=True)

    @property
    def shipments(self) -> pl.DataFrame:
        """One row for each offer, period and site."""
        return unsplit(self.lines) if self._shipments is None else self._shipments

    def simulator(self, futures: Futures, *, foresight: bool) -> Simulator:
        def rush_limits(plan: Priced) -> list[pl.DataFrame]:
            limiting = filter(None, (term.rush_limits for term in self._terms))
            return [rows for limits in limiting for rows in limits(plan, self._tables, self._settings)]

        nothing = self.priced_by_site(self.lines.clear().with_columns(quantity=0.0))
        return Simulator(nothing, self.points, self._settings.allocation, futures, foresight, rush_limits)

    def audit(self, orders: pl.DataFrame) -> Audit:
        """`orders` has supplier, item, period and quantity, and any site. Rows for one delivery add up."""
        orders = with_site(orders)
        strays = orders.join(self.shipments, on=SHIPMENT, how="anti", nulls_equal=True, maintain_order="left")
        strays = by_shipment(strays) if len(strays) else strays
        lines, shipments = priced = self.priced_by_site(orders)
        placed, shipped = lines.filter(QUANTITY > 0), shipments.filter(QUANTITY > 0)
        books = self._ledger.settle(shipped, reserving=True)
        plan = real = PricedPlan(self._tables, self._settings, lines, placed, books, shipments)
        if draws := total(books, (pl.col("unmet") + pl.col("waiting")) * (pl.col("stock") + pl.col("surplus"))) > 0:
            real = replace(plan, stock=self._ledger.settle(shipped, reserving=False))
        on_top, stock = self._costs(real), real.stock
        costs = {"purchase": total(placed, SPEND), **on_top}
        # Running the safety stock down saves no money in the end, so it counts for what going short would have cost.
        drawn = sum(self._costs(plan).values()) - sum(on_top.values()) if draws and not self.scenarios else 0
        if self.scenarios:
            second_stage, stock = self.scenarios.mean_outcome(priced, stock)
            costs |= second_stage
        steering = dict(self._steering(plan))
        steering |= {"safety_stock": drawn} if drawn > 0 else {}
        figures = {"cost": sum(costs.values())} | {name: self._figure(plan, name) for name in self._measured}
        figures |= {"evaluated_cost": figures["cost"] + sum(steering.values())} if steering else {}
        limits = [found for term in self._terms if term.limits for found in term.limits(plan)]
        found = pl.concat([*limits, *self._objective_limits(figures)])
        known = total(placed, pl.col("spend").filter(pl.col("co2_source").is_in(["offer", "item"])))
        return Audit(
            placed.select(*LINE, "quantity", "spend", "order_by", "committed", unit_price=UNIT_PRICE),
            costs,
            steering,
            figures,
            stock.select(TABLES["plan_stock"].schema.names()[1:]),
            known / costs["purchase"] if "co2" in figures and costs["purchase"] else None,
            draws,
            found.filter(~pl.col("broken")),
            (*map(self._stray, strays.iter_rows(named=True)), *map(as_problem, found.filter("broken").to_dicts())),
            len(strays),
            site_orders(shipped if self.has_sites else shipped.clear()),
        )

    def _costs(self, plan: PricedPlan) -> dict[str, float]:
        costs: dict[str, float] = defaultdict(float)
        for term in self._terms:
            shares = {name: total(plan.orders, SPEND * share) for name, share in term.on_spend.items()}
            for name, cost in {**shares, **(term.costs(plan) if term.costs else {})}.items():
                costs[name] += cost
        return costs

    def _steering(self, plan: PricedPlan) -> Iterator[tuple[str, float]]:
        for term in self._terms:
            shares = term.steers_spend(self._settings) if term.steers_spend else {}
            yield from ((name, total(plan.orders, SPEND * share)) for name, share in shares.items())
            yield from term.steering(plan).items() if term.steering else ()

    def outcomes(self, orders: pl.DataFrame) -> list[TermOutcome]:
        plan = self.priced_by_site(orders)
        telling = filter(None, (term.outcomes for term in self._terms))
        return [outcome for outcomes in telling for outcome in outcomes(plan, self._tables, self._settings)]

    def if_undelivered(self, lines: pl.DataFrame, futures: Futures) -> Floats | float:
        """What disruptions add in each future to the terms that depend on spend. `lines` come from `priced`."""
        return sum(term.if_undelivered(lines, self._tables, futures) for term in self._terms if term.if_undelivered)

    def _figure(self, plan: PricedPlan, name: str) -> float:
        if name != "spend_score":
            return plan.per_unit(name, OBJECTIVES[name].maximized)
        return spend_score(plan, self.items, self.scale, self.demand_value)

    def priced(self, orders: pl.DataFrame) -> pl.DataFrame:
        """Every line, with its `quantity` in `orders` and the `spend` on it."""
        return self.priced_by_site(orders).lines

    def priced_by_site(self, orders: pl.DataFrame) -> Priced:
        if self._shipments is None:
            lines = self._repriced(with_quantities(self.lines, orders, LINE))
            return Priced(lines, unsplit(lines))
        shipments = with_quantities(self._shipments, with_site(orders), SHIPMENT)
        lines = self._repriced(as_shipped(with_quantities(self.lines, shipments, LINE), shipments))
        paid = lines.select(order_row="row", paid=(pl.col("spend") / QUANTITY).fill_nan(0))
        shipments = shipments.join(paid, on="order_row", maintain_order="left")
        return Priced(lines, shipments.with_columns(spend=QUANTITY * pl.col("paid")))

    def _repriced(self, lines: pl.DataFrame) -> pl.DataFrame:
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
        if len(self.lines.filter(**{name: order[name] for name in LINE})):
            reason = "that site does not need the item" if order["site"] else "it names no site"
        if order["period"] not in self.periods:
            reason = f"the horizon is {self.periods[0]} to {self.periods[-1]}"
        where = place(order["supplier"], order["item"], order["period"], order["site"])
        message = f"{where}: {amount(float(order['quantity']))} ordered, but {reason}. It counts in no figure."
        return Problem(message, table="orders", row={name: order[name] for name in LINE})
