"""Betters a draft that breaks no row. Each kind of neighbourhood finds its own size, and gets time as it earns it."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ssoa.solver.coupled.draft import Draft
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods, Reach
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices

_GAP, _NODES = 2e-4, 60
_FIRST_WIDTH, _WIDEST, _SHORT_SPAN = 800, 20_000, 4
# A neighbourhood grows when it is solved to no avail, and shrinks when the search gives up on it to no avail.
_GROWTH, _SHRINKING = 1.15, 0.93
# How much of a kind's record is kept at each try, and the share of the best kind's odds that any other keeps.
_MEMORY, _LEAST_ODDS = 0.9, 0.15


@dataclass(eq=False)
class _Kind:
    choose: Callable[[Draft, Reach], Indices]
    span: int
    width: float = _FIRST_WIDTH
    gain: float = 0.0
    seconds: float = 0.0
    tries: float = 0.0


class Improvement:
    def __init__(self, draft: Draft, around: Neighbourhoods) -> None:
        self._draft = draft
        self._kinds = [
            _Kind(choose, span)
            for choose in (around.around_part, around.around_link, around.around_tight_row)
            for span in sorted({min(_SHORT_SPAN, around.period_count), around.period_count})
        ]

    def step(self, random: np.random.Generator, deadline: Deadline) -> None:
        kind, started = self._pick(random), time.thread_time()
        columns = kind.choose(self._draft, Reach(kind.width, kind.span, random))
        attempt = self._draft.revise(columns, (), _GAP, _NODES, deadline)
        kind.gain, kind.tries = _MEMORY * kind.gain + attempt.gain, _MEMORY * kind.tries + 1
        kind.seconds = _MEMORY * kind.seconds + time.thread_time() - started + 1e-3
        if not attempt.kept:
            kind.width = min(
                max(kind.width * (_GROWTH if attempt.exhausted else _SHRINKING), _FIRST_WIDTH / 8), _WIDEST
            )

    def _pick(self, random: np.random.Generator) -> _Kind:
        if untried := [kind for kind in self._kinds if not kind.seconds]:
            return untried[0]
        rates = np.array([kind.gain / kind.seconds for kind in self._kinds])
        odds = (rates / (rates.max() or 1) + _LEAST_ODDS) * [kind.tries / kind.seconds for kind in self._kinds]
        return self._kinds[random.choice(len(odds), p=odds / odds.sum())]
