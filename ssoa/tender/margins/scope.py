"""A part of a program that is solved many times over, with other costs each time."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ssoa.errors import InfeasibleError
from ssoa.solver import LEAN, RESOLUTION, Deadline, Indices, Mask, Program, Solver, Vector
from ssoa.solver.blocks import components
from ssoa.solver.program import FEASIBILITY
from ssoa.solver.solver import Option

# One item's program is solved in a few nodes, sooner than it could be presolved.
_SMALL = 200
_BARE: Mapping[str, Option] = {"presolve": "off", "mip_heuristic_effort": 0.0, "mip_heuristic_run_rens": False}

# Exact edge weights cost more to set up than the few steps of a warm solve save.
_DEVEX: Mapping[str, Option] = {"simplex_dual_edge_weight_strategy": 1}


class OutOfTimeError(Exception):
    """A solve was not proved in time."""


class Scope:
    def __init__(self, program: Program, columns: Indices) -> None:
        self.program, self.columns = program, columns
        """The part, and where its columns are in the whole."""
        self._relaxation = Solver(program.relaxed(), _DEVEX)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.program, {**LEAN, **(_BARE if self.program.width <= _SMALL else {})})

    def best(self, cost: Vector, deadline: Deadline, known: Vector | None = None) -> Vector:
        """A proved optimum. It is `known` itself if nothing is better. The warm relaxation often settles it."""
        if deadline.passed:
            raise OutOfTimeError
        enough = np.inf if known is None else cost @ known - noise(cost, known)
        relaxed = self._relaxation.minimize(cost, time_limit=deadline.remaining)
        if relaxed.status == "optimal" and relaxed.values is not None:
            if known is not None and relaxed.objective >= enough:
                return known
            # A switch that costs nothing is left partly on, and can be turned on fully.
            whole = np.where(self.program.integer, np.ceil(relaxed.values - RESOLUTION), relaxed.values)
            is_as_good = cost @ whole <= relaxed.objective + noise(cost, whole)
            if is_as_good and (np.array_equal(whole, relaxed.values) or not self.program.broken_rows(whole).any()):
                return whole
        found = self._solver.minimize(cost, time_limit=deadline.remaining, start=known)
        if found.status == "infeasible":
            raise InfeasibleError("No plan keeps every limit.")
        if found.status != "optimal" or found.values is None:
            raise OutOfTimeError
        return known if known is not None and found.objective >= enough else found.values


def noise(cost: Vector, values: Vector) -> float:
    """Plans that are closer than this are equally good."""
    return RESOLUTION * float(np.abs(cost) @ np.abs(values))


def independent_parts(program: Program, unsettled: Mask) -> tuple[Indices, Indices]:
    """A label for each row and column. A row that the bounds already keep joins nothing, unless it is `unsettled`."""
    rising, falling = program.matrix.maximum(0), program.matrix.minimum(0)
    most = rising @ program.upper + falling @ program.lower
    least = rising @ program.lower + falling @ program.upper
    binds = unsettled | ~((least >= program.row_lower) & (most <= program.row_upper))
    joining = sparse.csr_array(sparse.diags_array(binds.astype(float)) @ program.matrix)
    joining.eliminate_zeros()
    return components(joining)


def around(program: Program, own: Indices, shared: Indices, values: Vector) -> Scope:
    """The columns `own` and those of `shared` that bear on them, with all others held at their `values`."""
    free = np.union1d(own, shared)
    held = values.copy()
    held[free] = 0
    used, entries = program.matrix @ held, program.matrix[:, free]
    lowest, highest, counts = program.row_lower - used, program.row_upper - used, np.diff(entries.indptr)
    # Most rows of the other items are left with one shared switch, and are only a bound on it.
    lone = np.flatnonzero(counts == 1)
    at, sizes = entries.indices[entries.indptr[lone]], entries.data[entries.indptr[lone]]
    ends = np.sort([lowest[lone] / sizes, highest[lone] / sizes], axis=0)
    lower, upper, whole = program.lower[free], program.upper[free], program.integer[free]
    np.maximum.at(lower, at, ends[0])
    np.minimum.at(upper, at, ends[1])
    lower = np.minimum(np.where(whole, np.ceil(lower - FEASIBILITY * RESOLUTION), lower), values[free])
    upper = np.maximum(np.where(whole, np.floor(upper + FEASIBILITY), upper), values[free])
    rows = np.flatnonzero(counts > 1)
    part = replace(program.part(rows, free), row_lower=lowest[rows], row_upper=highest[rows], lower=lower, upper=upper)
    row_labels, labels = components(part.matrix)
    reached = labels[np.searchsorted(free, own)]
    kept = np.flatnonzero(np.isin(labels, reached))
    return Scope(part.part(np.flatnonzero(np.isin(row_labels, reached)), kept), free[kept])
