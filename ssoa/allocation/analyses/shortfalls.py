"""Who goes short where capacity is shared, and each item at each site alone could have been served."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
import polars as pl
import pyomo.core as pyo

from ssoa.allocation.data.records import Line, Requirement
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.data.value import reference_prices
from ssoa.allocation.model import read_sourcing, terms_for
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.dictionary import TABLES, Tables
from ssoa.settings import Settings
from ssoa.solver import Deadline, Request, StagedSolver, compile_model

# Between equal numbers of units, those of the cheaper item are given up, and as late as can be.
_TIE_BREAK = 0.01
# Less than this is the solver's tolerance.
_DUST = 1e-5


def find_shortfalls(tables: Tables, settings: Settings, deadline: Deadline) -> pl.DataFrame | None:
    """The least that must be given up: demand without a shortage cost, then other demand, then safety stock.

    Demand goes unmet only as far as it is excusable. Rules have a say in whose it is, but are no reason for more.
    None if nothing need be given up, if that would not be enough, or if the tables have their shortfalls already.
    """
    is_shared = tables["suppliers"]["capacity"].count() or tables["demand_forecast"]["site"].n_unique() > 1
    if not is_shared or len(tables["shortfalls"]):
        return None
    sourcing = read_sourcing(tables, settings.with_allocation(plan_for="mean"))
    least = _least_given_up(sourcing.without_rules(None), deadline.share(0.5))
    if not least or (settings.allocation.plan_for != "scenarios" and _sum(least[0]) + _sum(least[2]) <= _DUST):
        return None
    ruled = _least_given_up(sourcing, deadline) if sourcing.scopes else None
    if ruled and all(_sum(ours) <= _sum(theirs) + _DUST for ours, theirs in zip(ruled, least, strict=True)):
        least = ruled
    lost, short, drawn = least
    if settings.allocation.plan_for == "scenarios":
        lost |= {each: units - each.unreachable for each, units in short.items() if each.point.safety_stock}
    rows = [
        {
            "item": each.item.name,
            "site": each.point.site,
            "period": each.period,
            "unreachable": each.unreachable + lost.get(each, 0.0),
            "least_stock": each.least_stock - drawn.get(each, 0.0),
        }
        for each in sourcing.every_requirement
        if lost.get(each, 0.0) + drawn.get(each, 0.0) > _DUST
    ]
    return TABLES["shortfalls"].frame(rows) if rows else None


def _sum(units: Mapping[Requirement, float]) -> float:
    return sum(units.values())


def _least_given_up(sourcing: Sourcing, deadline: Deadline) -> list[dict[Requirement, float]] | None:
    lost: dict[Requirement, Expression] = {}
    drawn: dict[Requirement, Expression] = {}

    def add_relief(model: OrderModel) -> None:
        every = sourcing.every_requirement
        excused = (each for each in every if each.excusable and each.item.shortage_cost is None)
        lost.update(
            model.variables(
                "lost", {each: (0, min(each.excusable, each.demand - each.unreachable)) for each in excused}
            )
        )
        drawn.update(
            model.variables("drawn", {each: (0, each.least_stock) for each in every if each.point.safety_stock})
        )
        for cell, units in (*lost.items(), *drawn.items()):
            units.domain = pyo.Integers if cell.item.whole_units else pyo.Reals
        for own in sourcing.requirements_at.values():
            for before, each in pairwise((None, *own)):
                if each in lost or each in drawn:
                    model.relief[each] = (
                        lost.get(each, 0) + drawn.get(each, 0) - (drawn.get(before, 0) if before else 0)
                    )

    def to_refill(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
        return (
            (line, ceilings.wanted[line] + sourcing.requirement_of(line).point.safety_stock) for line in sourcing.lines
        )

    model = OrderModel(sourcing, [Term(add_relief, overbuying={Cause.DEMAND: to_refill}), *terms_for(sourcing.tables)])
    short = {each: units for each, units in model.unmet.items() if each.item.shortage_cost is not None}
    compiled = compile_model(model.pyomo, [])
    solver, prices = StagedSolver(compiled.program), reference_prices(sourcing)
    dearest, values = max(prices.values()) or 1.0, None
    for given_up in filter(None, (lost, short, drawn)):
        cost = np.zeros(compiled.program.width)
        cost[compiled.columns(given_up.values())] = [
            1 + _TIE_BREAK * (prices[each.item] / dearest + 1 / (1 + each.when)) for each in given_up
        ]
        found = solver.solve(Request(cost, gap=sourcing.settings.gap, deadline=deadline.share(0.5), start=values))
        if (values := found.values) is None:
            return None
        solver.relaxation.add_row(cost, upper=found.objective)
    if values is None:
        return None
    return [
        {each: round(float(values[compiled.column(units)]), 9) for each, units in kind.items()}
        for kind in (lost, short, drawn)
    ]
