"""Amanita's risk transfer: part of each order moves to less risky suppliers, within every limit of the case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ssoa.allocation.analyses.starting_plan import keep_limits, ordered_on_each_line
from ssoa.allocation.data.records import ROUNDING_NOISE, Line, Place, grouped
from ssoa.allocation.model.core import Expression, OrderModel
from ssoa.allocation.planner import Plan, Planner
from ssoa.solver import Deadline


class Move(NamedTuple):
    giver: Line
    taker: Line

    @property
    def place(self) -> Place:
        return self.giver.place._replace(detail=self.taker.supplier.name)


@dataclass(frozen=True, eq=False)
class Transfer:
    plan: Plan
    moves: Mapping[Move, float]


def transfer_risk(planner: Planner, plan: Plan, limits: Mapping[str, float], deadline: Deadline) -> Transfer | None:
    """Maximises Σ risk difference × units, and then moves the fewest. None if time runs out first.

    It adds to the planner's model, so it is the last thing done with it.
    """
    model = planner.model
    units = _add_moves(model, plan)
    if not units:
        return Transfer(plan, {})
    compiled = planner.compile()
    program, solver = compiled.program, planner.solver(compiled)
    keep_limits(solver, compiled, limits)
    columns = compiled.columns(units.values())
    gain, moved = np.zeros(program.width), np.zeros(program.width)
    gain[columns] = [giver.supplier.normalized_risk - taker.supplier.normalized_risk for giver, taker in units]
    moved[columns] = 1
    gap = model.settings.gap
    found = solver.minimize(-gain, gap=gap, time_limit=deadline.share(0.5).remaining)
    if (best := found.values) is None:
        return None
    solver.add_row(gain, lower=float(gain @ best))
    fewest = solver.minimize(moved, gap=gap, time_limit=deadline.remaining, start=best).values
    values = best if fewest is None else fewest
    moves = {move: size for move, size in zip(units, values[columns].tolist(), strict=True) if size > ROUNDING_NOISE}
    open_gain = found.objective - found.bound
    own_gap = 0.0 if open_gain <= ROUNDING_NOISE else open_gain / -found.bound if math.isfinite(open_gain) else 1.0
    return Transfer(planner.plan_from(compiled, values, max(plan.gap, own_gap)), moves)


def _add_moves(model: OrderModel, plan: Plan) -> dict[Move, Expression]:
    """q = order − Σ moved out + Σ moved in, and Σ moved out ≤ round(order × normalised risk)."""
    order = ordered_on_each_line(model, plan)
    allowance = {
        line: min(size, math.floor(size * line.supplier.normalized_risk + 0.5 + ROUNDING_NOISE))
        for line, size in order.items()
    }
    bounds = {
        Move(giver, taker): (0, allowance[giver])
        for lines in model.lines_by_requirement.values()
        for giver, taker in permutations(lines, 2)
        if allowance[giver] and giver.supplier.normalized_risk > taker.supplier.normalized_risk
    }
    units = model.variables("moved", bounds, whole=model.settings.whole_units)
    leaving = {
        line: sum(map(units.__getitem__, moves)) for line, moves in grouped(units, lambda move: move.giver).items()
    }
    arriving = {
        line: sum(map(units.__getitem__, moves)) for line, moves in grouped(units, lambda move: move.taker).items()
    }
    model.require("allowance", {line: total <= allowance[line] for line, total in leaving.items()})
    model.require(
        "revised_order",
        {line: q + leaving.get(line, 0) - arriving.get(line, 0) == order[line] for line, q in model.quantity.items()},
    )
    return units
