"""Mends the rows that a draft breaks, one at a time. A row that resists gets a higher price and more columns."""

from collections import Counter

import numpy as np

from ssoa.solver.coupled.draft import Draft, Give
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods, Reach
from ssoa.solver.deadline import Deadline

_GAP, _NODES = 0.002, 40
_WIDTH, _WIDTH_FOR_LINKS, _SPAN = 400, 2000, 4
# Each failure widens the neighbourhood by this factor, and after so many it starts small again.
_WIDENING, _CYCLE = 1.5, 7
# Prices beyond this many typical columns' worth would drown the costs in the solver's tolerances.
_DEAREST = 1e4


class Repair:
    def __init__(self, draft: Draft, around: Neighbourhoods) -> None:
        self._draft, self._around = draft, around
        self._failures = Counter[int]()

    def step(self, random: np.random.Generator, deadline: Deadline) -> None:
        draft, structure, state = self._draft, self._draft.structure, self._draft.state
        if not len(state.broken):
            return
        at = random.integers(len(state.broken))
        row, step = int(state.broken[at]), structure.step[state.broken[at]]
        failures = self._failures[row]
        self._failures[row] += 1
        # However small the miss, ending it must be worth moving a whole column.
        least = draft.worth / 10 / min(state.misses[at], step)
        draft.penalty[row] = min(max(2 * draft.penalty[row], least), _DEAREST * draft.worth / step)
        # Later tries may pass the trouble on to other rows, and at last to those that count links.
        rows = structure.elastic & (failures % 2 > 0) & (~structure.counting | (failures % 4 > 2))
        rows[state.broken] = structure.elastic[state.broken]
        span = random.choice([_SPAN, self._around.period_count])
        width = _WIDTH * _WIDENING ** (failures % _CYCLE)
        reach = Reach(max(width, _WIDTH_FOR_LINKS) if structure.counting[row] else width, span, random, rows)
        columns = self._around.around_row(draft, reach, row)
        draft.revise(columns, [Give(rows, draft.penalty)], _GAP, _NODES * (1 + failures // _CYCLE), deadline)
