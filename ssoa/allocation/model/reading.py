"""A case's tables and settings, read once into `Sourcing`."""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from ssoa.allocation.model.catalog import Catalog, Pair, measured_objectives
from ssoa.allocation.model.netting import net_needs, whole_demand
from ssoa.allocation.model.sourcing import ROUNDING_NOISE, Bar, Item, Line, Offer, Rule, Sourcing, grouped
from ssoa.allocation.uncertainty.futures import planning_scenarios
from ssoa.dictionary import Tables
from ssoa.periods import first_day, in_order, kind_of, shifted
from ssoa.settings import Settings

Quantities = dict[tuple[str, str, str], float]


@dataclass(frozen=True)
class _Horizon:
    """What order lines depend on besides their offer."""

    periods: Sequence[str]
    days_left: Sequence[float]
    committed: Quantities
    movable: Quantities
    unselected: Set[Pair]
    whole_units: bool


def read_sourcing(tables: Tables, settings: Settings) -> Sourcing:
    periods = in_order(tables["demand_forecast"]["period"])
    horizon = _read_horizon(tables, settings, periods)
    catalog = Catalog(tables, settings.allocation, periods, {key[:2] for key in horizon.committed})
    typed = not tables["demand"].is_empty()
    demand = _read_demand(tables["demand_forecast"], catalog.items, horizon, typed)
    lines = [line for pair in catalog.pairs for line in _lines(pair, catalog, horizon, demand[pair[1]])]
    by_item = grouped(lines, lambda line: line.item)
    # Capacities derived from purchases are estimates, and an item that was not bought lately has no offer at all.
    estimated = not tables["derived_offers"].is_empty()
    needs = {
        item: net_needs(
            item, periods, demand[name], by_item.get(item, []), excused=estimated or not (typed or item in by_item)
        )
        for name, item in catalog.items.items()
    }
    return Sourcing(
        tuple(periods),
        tuple(lines),
        needs,
        (*_award_rules(tables["rules"]), *_supplier_counts(tables["items"])),
        settings.allocation,
        measured_objectives(tables),
        settings.replan.change_cost,
        withdrawn=max(sum(horizon.movable.values()) - sum(line.previous for line in lines), 0.0),
        demand_is_typed=typed,
        scenarios=planning_scenarios(tables, settings) if settings.allocation.plan_for == "scenarios" else None,
    )


def _read_horizon(tables: Tables, settings: Settings, periods: Sequence[str]) -> _Horizon:
    frozen, allocation = settings.replan.frozen_periods, settings.allocation
    committed = _quantities(tables["open_orders"], periods)
    # The previous plan already holds the orders that were open then, so the two do not add up.
    for key, quantity in _quantities(tables["previous_orders"], periods[:frozen]).items():
        committed[key] = max(quantity, committed.get(key, 0.0))
    if allocation.whole_units:
        committed = {key: math.ceil(quantity - ROUNDING_NOISE) for key, quantity in committed.items()}
    today = first_day(settings.as_of) if settings.as_of else None
    due = _due_days(periods, allocation.deliver_by)
    return _Horizon(
        periods,
        [(day - today).days if day and today else math.inf for day in due],
        committed,
        _quantities(tables["previous_orders"], periods[frozen:]),
        _unselected(tables, allocation.within_selection),
        allocation.whole_units,
    )


def _unselected(tables: Tables, chosen: int | None) -> set[Pair]:
    """An item that no selection awards is no part of the selection problem, and stays free."""
    if not chosen:
        return set()
    awards = tables["selection_awards"]
    decided, awarded = set(awards["item"]), set(awards.filter(selection=chosen)["supplier", "item"].iter_rows())
    offered = tables["offers"]["supplier", "item"].iter_rows()
    return {(supplier, item) for supplier, item in offered if item in decided} - awarded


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


def _read_demand(
    forecast: pl.DataFrame, items: Mapping[str, Item], horizon: _Horizon, typed: bool
) -> dict[str, list[float]]:
    given = {(item, period): quantity for item, period, quantity in forecast["item", "period", "quantity"].iter_rows()}
    demand = {name: [given.get((name, period), 0.0) for period in horizon.periods] for name in items}
    if not horizon.whole_units:
        return demand
    return {name: whole_demand(demand[name], pooled=item.carried or not typed) for name, item in items.items()}


def _lines(pair: Pair, catalog: Catalog, horizon: _Horizon, demand: Sequence[float]) -> Iterator[Line]:
    selected = pair not in horizon.unselected
    for when, (period, offer) in enumerate(zip(horizon.periods, catalog.offers(pair), strict=True)):
        key = (*pair, period)
        committed, previous = horizon.committed.get(key, 0.0), horizon.movable.get(key, 0.0)
        if offer:
            bar = _bar(offer, horizon.days_left[when]) if selected else "selection"
            room = _room(offer, committed, demand[when], horizon.whole_units)
            yield Line(offer, period, when, committed, previous, bar, room)
        elif committed:
            yield Line(catalog.stand_in(pair), period, when, committed, previous, "no_offer", committed)


def _bar(offer: Offer, days_left: float) -> Bar | None:
    item, lead_time = offer.item, offer.lead_time or 0.0
    if item.max_price is not None and offer.price > item.max_price:
        return "max_price"
    if item.max_lead_time is not None and lead_time > item.max_lead_time:
        return "max_lead_time"
    if item.min_quality is not None and offer.quality is not None and offer.quality < item.min_quality:
        return "min_quality"
    return "lead_time" if lead_time > max(days_left, 0) else None


def _room(offer: Offer, committed: float, demand: float, whole_units: bool) -> float:
    room = min(offer.capacity, offer.supplier.capacity)
    if offer.max_share is not None:
        room = min(room, offer.max_share * demand)
    step = offer.multiple or whole_units
    if step and room < math.inf:
        room = committed + step * math.floor((room - committed + ROUNDING_NOISE) / step)
    if committed:
        return max(room, committed)
    return room if room >= offer.min_order - ROUNDING_NOISE else 0.0


def _award_rules(rules: pl.DataFrame) -> Iterator[Rule]:
    for row in rules.iter_rows(named=True):
        per = frozenset(word.strip().lower() for word in (row["per"] or "").split("+"))
        scope = row["supplier"], row["supplier_group"], row["item"], row["category"]
        yield Rule(row["rule"], row["measure"], row["min"], row["max"], *scope, per=per)


def _supplier_counts(items: pl.DataFrame) -> Iterator[Rule]:
    for item, least, most in items["item", "min_suppliers", "max_suppliers"].iter_rows():
        if least or most is not None:
            yield Rule(item, "suppliers", least, most, item=item, table="items")
