"""A linear Pyomo model is compiled once to a matrix, and solved many times by a HiGHS instance that stays warm.

    compiled = compile_model(model, [model.cost, model.score])
    solver = Solver(compiled.program)
    solution = solver.minimize(compiled.program.costs[0], gap=0.001, time_limit=60)
    if solution.values is not None:
        compiled.load(solution.values)                    # then read model.x[i].value
        solution.values[compiled.columns(model.x.values())]

`Program` is numbers only, and everything in it is minimised: a maximised objective is negated, and
`compiled.objective_values` turns it back. `Solver.add_row`, `set_row_bounds` and `set_bounds` change the problem
between solves. A `Solution` is `optimal`, `time_limit` (with or without values), `infeasible` or `unbounded`.

`ClashFinder` explains an infeasible model in the caller's own terms:

    limits = {("demand", "A"): [model.demand["A"]], "two sources": model.sources.values()}
    for clash in ClashFinder(model, limits, Deadline.after(60)).clashes():
        clash.members                                     # keys that cannot all hold
        clash.mends[("demand", "A")][0].amount            # -1200: its lower bound would have to fall by 1,200
"""

from ssoa.solver.blocks import Decomposition, decompose
from ssoa.solver.clash import Clash, ClashFinder, Labels, Shift
from ssoa.solver.compiler import CompiledModel, compile_model
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Mask, Program, Vector
from ssoa.solver.request import RESOLUTION, Request
from ssoa.solver.solver import LEAN, Solution, Solver
from ssoa.solver.staged import Effort, StagedSolver

__all__ = [
    "LEAN",
    "RESOLUTION",
    "Clash",
    "ClashFinder",
    "CompiledModel",
    "Deadline",
    "Decomposition",
    "Effort",
    "Indices",
    "Labels",
    "Mask",
    "Program",
    "Request",
    "Shift",
    "Solution",
    "Solver",
    "StagedSolver",
    "Vector",
    "compile_model",
    "decompose",
]
