"""All that the order model is built from."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from datetime import date, timedelta

import polars as pl

from ssoa.allocation.data.calendar import days_until
from ssoa.allocation.data.catalog import Catalog, measured_objectives
from ssoa.allocation.data.netting import net_requirements, over_all_sites, whole_demand
from ssoa.allocation.data.records import ANY_SIZE, ROUNDING_NOISE, Item, Line, Requirement, StockPoint, grouped
from ssoa.allocation.data.rules import read_rules, rule_scopes
from ssoa.allocation.data.sites import Quantities, Routes, joined, stock_points
from ssoa.allocation.futures import planning_scenarios
from ssoa.allocation.scale import score_scale
from ssoa.allocation.working_days import working_days
from ssoa.dictionary import TABLES, Tables
from ssoa.periods import first_day, in_order, kind_of, shifted
from ssoa.settings import Settings


class Sourcing:
    def __init__(self, tables: Tables, settings: Settings, apply_terms: Callable[[Sequence[Line]], None]) -> None:
        """`apply_terms` sets each line's sizes, and says which items allow a surplus."""
        self.tables, self.settings, self.replan = tables, settings.allocation, settings.replan
        self.periods = in_order(tables["demand_forecast"]["period"])
        self.working_days = working_days(tables, settings, self.periods)
        self.measured = measured_objectives(tables)
        """The objectives that the case has data for."""
        self.scale = score_scale(tables, settings)
        self.demand_is_typed = not tables["demand"].is_empty()
        self.scenarios = planning_scenarios(tables, settings) if self.settings.plan_for == "scenarios" else None
        """With these, the requirements are those of mean demand."""
        self.previous: dict[tuple[str, str, str], float] = {}
        """The previous plan's orders that may be moved."""
        for key, units in _quantities(tables["previous_orders"], self.periods[self.replan.frozen_periods :]).items():
            self.previous[key[:3]] = self.previous.get(key[:3], 0.0) + units
        committed = self._committed()
        catalog = Catalog(tables, self.settings, self.periods, {key[:2] for key in committed}, self.scale)
        self.points_of = stock_points(tables, catalog.items, ((item, site) for _, item, _, site in committed))
        self._points = {(point.item, point.site): point for own in self.points_of.values() for point in own}
        demand = self._demand()
        self.lines = tuple(
            self._lines(catalog, committed, demand, first_day(settings.as_of) if settings.as_of else None)
        )
        apply_terms(self.lines)
        by_item = grouped(self.lines, lambda line: line.item)
        self.lines_of = {item: by_item.get(item, []) for item in catalog.items.values()}
        self.shipments_to = {point: self._shipments_to(point) for point in self._points.values()}
        for item, own in self.lines_of.items():
            is_committed = any(line.committed for line in own)
            # Stock that is there whatever the demand may expire.
            item.allows_surplus |= bool(item["shelf_life"]) and (
                is_committed or any(point.safety_stock for point in self.points_of[item])
            )
            item.keeps = item.carried or ((item.allows_surplus or is_committed) and self.settings.carry_stock)
            item.allows_surplus |= self.scenarios is not None
        self.requirements_at = self._net(demand)
        self.requirements = {
            item: over_all_sites([self.requirements_at[point] for point in own]) for item, own in self.points_of.items()
        }
        """Each item's, summed over its sites. The model's stock is keyed by those of `requirements_at`."""
        self.rules = read_rules(tables)
        self.scopes = rule_scopes(self.rules, self.lines)

    def without_rules(self, names: Sequence[str] | None) -> "Sourcing":
        """None stands for all of them."""
        freer = copy(self)
        freer.scopes = [scope for scope in self.scopes if names is not None and scope.rule.name not in names]
        freer.tables = {**self.tables, "rules": self.tables["rules"].remove(pl.col("rule").is_in(names or []))}
        return freer

    @property
    def every_requirement(self) -> list[Requirement]:
        """Of each stock point."""
        return [requirement for own in self.requirements_at.values() for requirement in own]

    def requirements_of(self, item: Item) -> list[Requirement]:
        """At each of its stock points."""
        return [each for point in self.points_of[item] for each in self.requirements_at[point]]

    def carries_on(self, requirement: Requirement) -> bool:
        return requirement.item.keeps and requirement.when < len(self.periods) - 1

    def requirement_of(self, line: Line) -> Requirement:
        """A shipment's is that of its site. That of an order that is split is the sum over the sites."""
        if line.part_of:
            return self.requirements_at[self._points[line.item, line.site]][line.when]
        return self.requirements[line.item][line.when]

    def _shipments_to(self, point: StockPoint) -> list[Line]:
        points, lines = self.points_of[point.item], self.lines_of[point.item]
        index = points.index(point)
        return lines if len(points) == 1 else [line.parts[index] for line in lines]

    def _net(self, demand: Mapping[StockPoint, Sequence[float]]) -> dict[StockPoint, tuple[Requirement, ...]]:
        rows = self.tables.get("shortfalls", TABLES["shortfalls"].frame())
        columns = rows.select("item", "site", "period", "unreachable", "least_stock")
        shortfalls = {row[:3]: row[3:] for row in columns.iter_rows()}
        # Offers derived from purchases may not be all there are, and an item that was not bought lately has none.
        estimated = not self.tables["derived_offers"].is_empty()
        # In a tender, an item that nobody bids for must not hold up the award of the others.
        needs_offer = self.demand_is_typed and self.tables["bid_history"].is_empty()
        return {
            point: net_requirements(
                point, self.periods, demand[point], own, estimated or not (needs_offer or own), shortfalls
            )
            for point, own in self.shipments_to.items()
        }

    def _committed(self) -> Quantities:
        committed = _quantities(self.tables["open_orders"], self.periods)
        frozen = _quantities(self.tables["previous_orders"], self.periods[: self.replan.frozen_periods])
        # The previous plan already holds the orders that were open then, so the two do not add up.
        committed |= {key: max(quantity, committed.get(key, 0.0)) for key, quantity in frozen.items()}
        return committed

    def _demand(self) -> dict[StockPoint, list[float]]:
        forecast = self.tables["demand_forecast"]["item", "site", "period", "quantity"]
        given = {row[:3]: row[3] for row in forecast.iter_rows()}
        demand = {}
        for (item, site), point in self._points.items():
            own = [given.get((item.name, site, period), 0.0) for period in self.periods]
            own[0] += point.owed
            pooled = item.carried or not self.demand_is_typed
            demand[point] = whole_demand(own, pooled=pooled) if item.whole_units else own
        return demand

    def _lines(
        self, catalog: Catalog, committed: Quantities, demand: Mapping[StockPoint, Sequence[float]], today: date | None
    ) -> Iterator[Line]:
        due, routes = _due_days(self.periods, self.settings.deliver_by), Routes(self.tables)
        days_left = [days_until(day, today, self.working_days) for day in due]
        ordered = {key[:3] for key in committed}
        for pair in catalog.pairs:
            item = catalog.items[pair[1]]
            ways = [(each.site, demand[each], routes.carriage(*pair, each.site)) for each in self.points_of[item]]
            for when, (period, offered) in enumerate(zip(self.periods, catalog.offers(pair), strict=True)):
                key = (*pair, period)
                if not (offer := offered or (key in ordered and catalog.stand_in(pair))):
                    continue
                shipments, previous = [], self.previous.get(key, 0.0)
                for site, wanted, carriage in ways:
                    placed = committed.get((*key, site), 0.0)
                    placed = math.ceil(placed - ROUNDING_NOISE) if item.whole_units else placed
                    shipments.append(
                        Line(
                            offer,
                            period,
                            when,
                            days_left[when],
                            wanted[when],
                            placed,
                            previous,
                            ANY_SIZE,
                            site,
                            carriage,
                        )
                    )
                yield joined(shipments)


def _due_days(periods: Sequence[str], deliver_by: str) -> Sequence[date | None]:
    starts = [day for period in periods if (day := first_day(period))]
    if not starts:
        return [None] * len(periods)
    if deliver_by == "start":
        return starts
    if kind_of(periods[0]) == "month" or len(periods) == 1:
        following = [day for period in periods if (day := first_day(shifted(period, 1)))]
    else:
        following = [*starts[1:], starts[-1] + (starts[-1] - starts[-2])]
    return [day - timedelta(days=1) for day in following]


def _quantities(orders: pl.DataFrame, periods: Sequence[str]) -> Quantities:
    quantities: Quantities = {}
    inside = orders.filter(pl.col("period").is_in(list(periods)), pl.col("quantity") > 0)
    for row in inside.select("supplier", "item", "period", "site", "quantity").iter_rows():
        quantities[row[:4]] = quantities.get(row[:4], 0.0) + row[4]
    return quantities
