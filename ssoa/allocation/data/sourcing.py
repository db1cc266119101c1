"""All that the order model is built from."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from datetime import date, timedelta

import polars as pl

from ssoa.allocation.data.catalog import Catalog, measured_objectives
from ssoa.allocation.data.netting import net_requirements, whole_demand
from ssoa.allocation.data.records import ROUNDING_NOISE, Item, Line, Requirement, grouped
from ssoa.allocation.data.rules import read_rules, rule_scopes
from ssoa.allocation.futures import planning_scenarios
from ssoa.allocation.scale import score_scale
from ssoa.dictionary import Tables
from ssoa.periods import first_day, in_order, kind_of, shifted
from ssoa.settings import Settings

Quantities = dict[tuple[str, str, str], float]


class Sourcing:
    def __init__(self, tables: Tables, settings: Settings, apply_terms: Callable[[Sequence[Line]], None]) -> None:
        """`apply_terms` sets each line's sizes, and says which items allow a surplus."""
        self.tables, self.settings, self.replan = tables, settings.allocation, settings.replan
        self.periods = in_order(tables["demand_forecast"]["period"])
        self.measured = measured_objectives(tables)
        """The objectives that the case has data for."""
        self.scale = score_scale(tables, settings)
        self.demand_is_typed = not tables["demand"].is_empty()
        self.scenarios = planning_scenarios(tables, settings) if self.settings.plan_for == "scenarios" else None
        """With these, the requirements are those of mean demand."""
        self.previous = _quantities(tables["previous_orders"], self.periods[self.replan.frozen_periods :])
        """The previous plan's orders that may be moved."""
        committed = self._committed()
        catalog = Catalog(tables, self.settings, self.periods, {key[:2] for key in committed}, self.scale)
        demand = self._demand(catalog.items, catalog.opening)
        self.lines = tuple(
            self._lines(catalog, committed, demand, first_day(settings.as_of) if settings.as_of else None)
        )
        apply_terms(self.lines)
        by_item = grouped(self.lines, lambda line: line.item)
        self.lines_of = {item: by_item.get(item, []) for item in catalog.items.values()}
        for item, own in self.lines_of.items():
            has_rest = item.allows_surplus or any(line.committed for line in own)
            item.keeps = item.carried or (has_rest and self.settings.carry_stock)
            item.allows_surplus |= self.scenarios is not None
        shortfalls = {
            (row[0], row[1]): (row[2], row[3]) for row in tables.get("shortfalls", pl.DataFrame()).iter_rows()
        }
        # Capacities derived from purchases are estimates, and an item that was not bought lately has no offer at all.
        estimated = not tables["derived_offers"].is_empty()
        self.requirements = {
            item: net_requirements(
                item, self.periods, demand[item], own, estimated or not (self.demand_is_typed or own), shortfalls
            )
            for item, own in self.lines_of.items()
        }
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
        return [requirement for own in self.requirements.values() for requirement in own]

    def carries_on(self, requirement: Requirement) -> bool:
        return requirement.item.keeps and requirement.when < len(self.periods) - 1

    def requirement_of(self, line: Line) -> Requirement:
        return self.requirements[line.item][line.when]

    def _committed(self) -> Quantities:
        committed = _quantities(self.tables["open_orders"], self.periods)
        frozen = _quantities(self.tables["previous_orders"], self.periods[: self.replan.frozen_periods])
        # The previous plan already holds the orders that were open then, so the two do not add up.
        committed |= {key: max(quantity, committed.get(key, 0.0)) for key, quantity in frozen.items()}
        return committed

    def _demand(self, items: Mapping[str, Item], opening: Mapping[str, float]) -> dict[Item, list[float]]:
        forecast = self.tables["demand_forecast"]["item", "period", "quantity"]
        given = {(item, period): quantity for item, period, quantity in forecast.iter_rows()}
        demand = {item: [given.get((name, period), 0.0) for period in self.periods] for name, item in items.items()}
        for item, own in demand.items():
            own[0] += max(-opening.get(item.name, 0.0), 0.0)
        return {
            item: whole_demand(own, pooled=item.carried or not self.demand_is_typed) if item.whole_units else own
            for item, own in demand.items()
        }

    def _lines(
        self, catalog: Catalog, committed: Quantities, demand: Mapping[Item, Sequence[float]], today: date | None
    ) -> Iterator[Line]:
        due = _due_days(self.periods, self.settings.deliver_by)
        days_left = [(day - today).days if day and today else math.inf for day in due]
        for pair in catalog.pairs:
            for when, (period, offered) in enumerate(zip(self.periods, catalog.offers(pair), strict=True)):
                placed, previous = committed.get((*pair, period), 0.0), self.previous.get((*pair, period), 0.0)
                if offer := offered or (placed and catalog.stand_in(pair)):
                    placed = math.ceil(placed - ROUNDING_NOISE) if offer.item.whole_units else placed
                    wanted = demand[offer.item][when]
                    yield Line(offer, period, when, days_left[when], wanted, placed, previous)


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
    for supplier, item, period, quantity in inside.select("supplier", "item", "period", "quantity").iter_rows():
        quantities[supplier, item, period] = quantities.get((supplier, item, period), 0.0) + quantity
    return quantities
