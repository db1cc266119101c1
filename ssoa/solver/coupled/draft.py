"""A solution in the making, which is bettered by solving a few of its columns anew while the others stay."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ssoa.solver.coupled.layout import NONE, Structure
from ssoa.solver.coupled.plunge import plunge
from ssoa.solver.coupled.reduction import reduced
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import FEASIBILITY, ROUNDING, Indices, Mask, Program, Vector
from ssoa.solver.request import Request

# Breaking a row by a typical column's worth costs this many times what such a column does.
_PENALTY = 2.0
# To do without a link is as hard as to move this many typical columns.
_LINK_TOO_MANY = 5


@dataclass(frozen=True, eq=False)
class State:
    values: Vector
    activity: Vector
    cost: float
    broken: Indices
    """The rows that do not hold."""
    misses: Vector
    """By how much."""


class Give(NamedTuple):
    """Which rows may be broken, by how much, and at what price a unit."""

    rows: Mask
    price: Vector
    most: Vector | None = None


class Attempt(NamedTuple):
    kept: bool
    gain: float
    exhausted: bool
    """Nothing better is to be had from these columns."""


class Draft:
    """Several threads may work on it at once."""

    def __init__(self, structure: Structure, program: Program, values: Vector) -> None:
        """`program` has the structure's matrix. Its first objective is minimised."""
        self.structure, self.program, self.cost = structure, program, program.costs[0]
        self._lock = threading.Lock()
        self.state = self.state_at(values)
        stakes = np.abs(self.cost * structure.size)[~structure.switch & (self.cost != 0)]
        self.worth = float(stakes.mean()) if len(stakes) else float(np.abs(self.cost).max(initial=0)) or 1.0
        """What a typical column costs."""
        # One link too many is as bad as a good part of all that it lets through.
        reach = (
            structure.counting * (structure.entries @ structure.reach) / np.maximum(np.diff(program.matrix.indptr), 1)
        )
        self.penalty = _PENALTY * self.worth * np.maximum(reach / 10, 1) / structure.step

    @property
    def unsettled(self) -> Indices:
        """The parts that break rows of their own, or have fractions where whole numbers belong."""
        structure, state = self.structure, self.state
        fractional = self.program.integer & (state.values % 1 != 0)
        parts: Indices = np.union1d(structure.row_part[state.broken], structure.part[fractional])
        return np.setdiff1d(parts, [NONE])

    @property
    def is_whole(self) -> bool:
        """Whether it has whole numbers where they belong, and breaks none but elastic rows."""
        state = self.state
        return bool(self.structure.elastic[state.broken].all() and not (state.values[self.program.integer] % 1).any())

    def revise(
        self,
        columns: Indices,
        gives: Sequence[Give],
        gap: float,
        nodes: int,
        deadline: Deadline,
        *,
        afresh: bool = False,
    ) -> Attempt:
        """Solve for these columns, to a share of what they cost. With `afresh`, any solution replaces their values."""
        before = self.state
        program, rows = self.program_over(before, columns, gives, self.structure.part[columns])
        rest, present = reduced(program), before.values[columns]
        penalties = (self.penalty[before.broken] * before.misses)[np.isin(before.broken, rows)].sum()
        cutoff = (self.cost[columns] * present).sum() + penalties - (program.costs[0] * rest.settled).sum()
        stake = float(np.abs(self.cost[columns] * present)[~self.structure.link[columns]].sum())
        request = Request(rest.program.costs[0], absolute_gap=gap * stake, deadline=deadline)
        priority = np.pad(self.structure.priority[columns], (0, program.width - len(columns)))[rest.columns]
        found = plunge(rest.program, request, priority, math.inf if afresh else cutoff, nodes)
        if found.values is None or program.broken_rows(values := rest.restore(found.values)).any():
            return Attempt(False, 0.0, found.status == "optimal")
        gain = self._merge(before, columns, values[: len(columns)], gives, afresh)
        return Attempt(gain is not None, gain or 0.0, found.status == "optimal")

    def miss_of(self, state: State) -> float:
        """By how many typical steps it misses its rows."""
        structure = self.structure
        hardness = np.where(structure.counting[state.broken], _LINK_TOO_MANY, 1)
        return float((hardness * state.misses / structure.step[state.broken]).sum())

    def state_at(self, values: Vector) -> State:
        program = self.program
        activity = program.matrix @ values
        misses = np.maximum(program.row_lower - activity, activity - program.row_upper)
        broken = np.flatnonzero(misses > FEASIBILITY)
        broken = broken[misses[broken] > FEASIBILITY + ROUNDING * (self.structure.entries[broken] @ np.abs(values))]
        return State(values, activity, float((self.cost * values).sum()), broken, misses[broken])

    def program_over(
        self, state: State, columns: Indices, gives: Sequence[Give], parts: Indices
    ) -> tuple[Program, Indices]:
        """The program over these columns, and then one for each way to break a row. With it, its rows.

        Of the parts' own rows, only those of `parts` have to hold.
        """
        whole, entries = self.program, self.structure.by_column[:, columns]
        rows, places = np.unique(entries.indices, return_inverse=True)
        matrix = sparse.csc_array((entries.data, places, entries.indptr), (len(rows), len(columns)))
        own, part = matrix @ state.values[columns], self.structure.row_part[rows]
        floor, ceiling = (limits[rows] - (state.activity[rows] - own) for limits in (whole.row_lower, whole.row_upper))
        # A part that is still to be placed keeps its own rows only roughly. A link must merely not make them worse.
        elsewhere = (part != NONE) & ~np.isin(part, parts)
        floor[elsewhere], ceiling[elsewhere] = np.minimum(floor, own)[elsewhere], np.maximum(ceiling, own)[elsewhere]
        blocks, costs, most = [matrix], [self.cost[columns]], [whole.upper[columns]]
        for give in gives:
            for sign, limits in ((1.0, floor), (-1.0, ceiling)):
                eased = np.flatnonzero(give.rows[rows] & np.isfinite(limits))
                signs, starts = np.full(len(eased), sign), np.arange(len(eased) + 1)
                blocks.append(sparse.csc_array((signs, eased, starts), (len(rows), len(eased))))
                costs.append(give.price[rows[eased]])
                most.append(np.full(len(eased), math.inf) if give.most is None else give.most[rows[eased]])
        added = (0, sum(map(len, costs[1:])))
        program = Program(
            sparse.hstack(blocks, format="csc").tocsr(),
            floor,
            ceiling,
            np.pad(whole.lower[columns], added),
            np.concatenate(most),
            np.pad(whole.integer[columns], added),
            np.concatenate(costs)[None],
            np.zeros(1),
        )
        return program, rows.astype(np.intp)

    def _merge(
        self, before: State, columns: Indices, found: Vector, gives: Sequence[Give], afresh: bool
    ) -> float | None:
        """Another thread may have moved on meanwhile. The change is then added to its work, if the two agree."""
        with self._lock:
            now, program = self.state, self.program
            values, moved = now.values.copy(), now.values[columns] - before.values[columns]
            values[columns] = np.clip(found + moved, program.lower[columns], program.upper[columns])
            after = self.state_at(values)
            newly, gain = np.setdiff1d(after.broken, now.broken), self._score(now) - self._score(after)
            allowed = sum((give.rows[newly] for give in gives), np.zeros(len(newly))).all()
            if not allowed or not (afresh or (gain > 0 and (len(now.broken) or not len(newly)))):
                return None
            self.state = after
            return max(gain, 0.0)

    def _score(self, state: State) -> float:
        return state.cost + float((self.penalty[state.broken] * state.misses).sum())
