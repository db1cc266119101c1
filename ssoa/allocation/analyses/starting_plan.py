"""What the analyses keep of the plan that they start from: its orders, and the limits on its objectives."""

from collections.abc import Mapping

from ssoa.allocation.data.records import Line
from ssoa.allocation.evaluator import LINE
from ssoa.allocation.model.core import OrderModel
from ssoa.allocation.planner import Plan
from ssoa.solver import CompiledModel, Solver


def ordered_on_each_line(model: OrderModel, plan: Plan) -> dict[Line, float]:
    placed = {row[:3]: row[3] for row in plan.audit.orders.select(*LINE, "quantity").iter_rows()}
    return {line: placed.get((line.supplier.name, line.item.name, line.period), 0.0) for line in model.quantity}


def keep_limits(solver: Solver, compiled: CompiledModel, limits: Mapping[str, float]) -> None:
    program = compiled.program
    for at, name in enumerate(objective.name for objective in compiled.objectives):
        if name in limits:
            solver.add_row(program.costs[at], upper=compiled.signs[at] * limits[name] - program.offsets[at])
