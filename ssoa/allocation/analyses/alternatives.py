"""Other plans that are nearly as good, and whose suppliers differ most: Trapp and Sarkis's idea, for order plans."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ssoa.allocation.analyses.starting_plan import ordered_on_each_line
from ssoa.allocation.data.records import Place, Supplier, grouped
from ssoa.allocation.model.core import Expression, OrderModel
from ssoa.allocation.planner import Plan, Planner
from ssoa.progress import report_progress
from ssoa.settings.allocation import AllocationSettings
from ssoa.solver import CompiledModel, Deadline, Effort, Request, Solver, StagedSolver

# Slivers would bring in any supplier at next to no cost, so one counts only with this share of an item.
_REAL_AWARD = 0.5
# A very different set of suppliers is found early. Proving that none differs more can take minutes.
_EFFORT = Effort(nodes=100, exact_quantities=False)


@dataclass(frozen=True, eq=False)
class Alternatives:
    plans: Sequence[Plan]
    out_of_time: bool


def find_alternatives(
    planner: Planner, plan: Plan, factors: Mapping[str, float], limits: Mapping[str, float], deadline: Deadline
) -> Alternatives:
    """Each next plan has the suppliers that differ most from the nearest plan so far, and is the best with those.

    `factors` weigh the objectives as they did for `plan`.
    """
    model, settings = planner.model, planner.model.settings
    known = set(model.families)
    chosen, distance = _add_supplier_base(model, plan)
    compiled = planner.compile()
    for name in set(model.families) - known:
        model.pyomo.del_component(model.families.pop(name).component)
    program, columns = compiled.program, compiled.columns(chosen.values())
    staged = None if model.second_stage else StagedSolver(program)
    solver = staged.relaxation if staged else planner.solver(compiled)
    solve = partial(staged.solve, effort=_EFFORT) if staged else solver.solve
    aim = np.array([factors.get(name, 0.0) for name in model.objectives]) @ program.costs
    _keep_close(solver, compiled, list(model.objectives), plan, factors, limits, settings)
    buying = set(plan.audit.orders["supplier"])
    base = np.array([supplier.name in buying for supplier in chosen], dtype=float)
    nearest, spread = np.zeros((2, program.width))
    nearest[compiled.column(distance)] = 1
    found: list[Plan] = []
    while len(found) < settings.alternatives:
        report_progress("Finding other good plans", len(found), settings.alternatives)
        away = np.zeros(program.width)
        away[columns] = 1 - 2 * base
        solver.add_row(away - nearest, lower=-base.sum())
        spread += away / (len(columns) * settings.alternatives + 1)
        share = deadline.share(1 / (settings.alternatives - len(found)))
        different = solve(Request(-nearest - spread / 2, deadline=share.share(0.6)))
        if different.values is None:
            return Alternatives(found, different.status == "time_limit")
        base = different.values[columns]
        with solver.bounded(columns, base, base):
            best = solve(Request(aim, gap=settings.gap, deadline=share, start=different.values))
        values = different.values if best.values is None else best.values
        gap = min((float(aim @ values) - best.bound) / (abs(float(aim @ values)) or 1), 1.0)
        found.append(planner.plan_from(compiled, values, max(round(gap, 9), 0.0)))
    return Alternatives(found, out_of_time=False)


def _add_supplier_base(model: OrderModel, plan: Plan) -> tuple[dict[Supplier, Expression], Expression]:
    """A supplier is in the base if it has any order, and then has a real award.

    That is less for one that cannot deliver so much, or that has less in `plan`.
    """
    lines = grouped(model.quantity, lambda line: line.supplier)
    chosen = model.switches("in_base", lines)
    wanted = {item: max(sum(each.net for each in own), 1) for item, own in model.sourcing.requirements.items()}
    ordered = ordered_on_each_line(model, plan)
    least = {
        supplier: min(
            _REAL_AWARD * min(sum(model.ceiling[line] / wanted[line.item] for line in own), 1),
            sum(ordered[line] / wanted[line.item] for line in own) or math.inf,
        )
        for supplier, own in lines.items()
    }
    model.require(
        "only_if_in_base",
        {line: q <= model.ceiling[line] * chosen[line.supplier] for line, q in model.quantity.items()},
    )
    shares = {
        supplier: model.total(model.quantity[line] / wanted[line.item] for line in own)
        for supplier, own in lines.items()
    }
    bound = {supplier for supplier, own in lines.items() if any(line.committed for line in own)}
    model.require(
        "no_crumbs", {each: shares[each] >= least[each] * chosen[each] for each in lines if each not in bound}
    )
    return chosen, model.variables("distance", {Place(): (1, len(lines) + 1)})[Place()]


def _keep_close(
    solver: Solver,
    compiled: CompiledModel,
    names: Sequence[str],
    plan: Plan,
    factors: Mapping[str, float],
    limits: Mapping[str, float],
    settings: AllocationSettings,
) -> None:
    """Close in cost, and in value for money; or where the case names its objectives, in each of them."""
    program, within = compiled.program, settings.alternatives_within
    reached = compiled.signs * [plan.audit.figures[name] for name in names]
    for index, name in enumerate(names):
        close = name == "cost" or (settings.objectives and factors.get(name))
        cap = min(
            reached[index] + within * abs(reached[index]) if close else math.inf,
            compiled.signs[index] * limits[name] if name in limits else math.inf,
        )
        if cap < math.inf:
            solver.add_row(program.costs[index], upper=cap - program.offsets[index])
    if not settings.objectives:
        weights = np.array([factors.get(name, 0.0) for name in names])
        solver.add_row(weights @ program.costs, upper=weights @ (reached - program.offsets) + within * plan.cost)
