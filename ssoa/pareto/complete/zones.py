"""Every efficient point of an integer program, by searching the zones that no known point dominates.

The zones are the local upper bounds of Klamroth, Lacour and Vanderpooten (2015). One solve for a zone either finds
a new point or proves that zone, and often others, empty. There is no grid, so no guess at the worst values either.
"""

import numpy as np

from ssoa.parallel import parallel_map
from ssoa.pareto.complete.neighbours import Neighbourhood
from ssoa.pareto.complete.steps import in_steps
from ssoa.pareto.complete.zone_search import ZoneTask, search_zone
from ssoa.pareto.search import Candidate, noise
from ssoa.pareto.study import Study
from ssoa.progress import report_progress
from ssoa.solver import Program, Solution, Vector

# Zones solved at once cannot learn from each other. Their number is fixed, so that no result depends on the cores.
_ZONES_A_ROUND = 12


def every_point(study: Study, ends: list[Candidate]) -> list[Candidate]:
    program, stepped = in_steps(study)
    archive, neighbourhood = _Archive(program), Neighbourhood(program)
    for end in ends:
        archive.add(end.values)
    while not study.cut_short:
        while archive.unvisited and not study.deadline.passed:
            for values in neighbourhood.around(archive.unvisited.pop(), archive.outcomes):
                archive.add(values)
        if not len(zones := archive.next_zones()):
            break
        report_progress("Finding every point of the trade-off", len(archive.outcomes))
        known, margins = archive.outcomes, _margin(archive.outcomes)[:, 0]
        tasks = [
            ZoneTask(program, zone, archive.start_for(zone), stepped, known, margins, study.deadline) for zone in zones
        ]
        for zone, solution in zip(zones, parallel_map(search_zone, tasks), strict=True):
            study.cut_short |= not archive.record(zone, solution)
    proved = [values for values in archive.values if not study.cut_short or archive.is_proved(values)]
    return [*ends, *(Candidate(values, study.search.program.evaluate(values), 0.0) for values in proved)]


class _Archive:
    """The points that none known dominates, and the zones between them: each holds what is below its corner."""

    def __init__(self, program: Program) -> None:
        self._program = program
        size = len(program.costs)
        self.outcomes = np.zeros((0, size))
        self.values: list[Vector] = []
        self.unvisited: list[Vector] = []
        self._zones = np.full((1, size), np.inf)
        self._empty = np.zeros((0, size))
        """Corners below which there is proved to be nothing."""

    def add(self, values: Vector) -> None:
        outcome = self._program.evaluate(values)
        if (self.outcomes <= outcome + _margin(outcome)).all(axis=1).any():
            return
        kept = ~(outcome <= self.outcomes).all(axis=1)
        self.outcomes = np.vstack([self.outcomes[kept], outcome])
        self.values = [*(self.values[index] for index in np.flatnonzero(kept)), values]
        self.unvisited.append(values)
        split = (outcome < self._zones).all(axis=1)
        parts = np.concatenate(
            [np.where(axis, outcome, self._zones[split]) for axis in np.eye(len(outcome), dtype=bool)]
        )
        parts, others = np.unique(parts, axis=0), self._zones[~split]
        within = (parts[:, None] <= np.vstack([parts, others])).all(axis=2).sum(axis=1) > 1
        self._zones = np.vstack([others, parts[~within]])

    def record(self, zone: Vector, solution: Solution) -> bool:
        """Whether the solve settled the zone."""
        if solution.values is not None:
            self.add(solution.values)
            if (self._program.evaluate(solution.values)[1:] >= zone[1:]).any():
                return False  # steps too fine for the solver's tolerance
        if solution.status in ("optimal", "infeasible"):
            self._empty = np.vstack([self._empty, [solution.objective, *zone[1:]]])
        return solution.status in ("optimal", "infeasible")

    def next_zones(self) -> Vector:
        """Open zones from all over the front, so that few are settled by another of the same round."""
        corners = self._empty + _margin(self._empty)
        self._zones = self._zones[np.count_nonzero((self._zones[:, None] <= corners).all(axis=2), axis=1) == 0]
        zones: Vector = self._zones[np.lexsort(self._zones.T)]
        return zones[:: -(len(zones) // _ZONES_A_ROUND + 1)]

    def start_for(self, zone: Vector) -> Vector | None:
        inside = np.flatnonzero((self.outcomes[:, 1:] < zone[1:]).all(axis=1))
        return self.values[inside[np.argmin(self.outcomes[inside, 0])]] if len(inside) else None

    def is_proved(self, values: Vector) -> bool:
        return bool((self._program.evaluate(values) <= self._empty + _margin(self._empty)).all(axis=1).any())


def _margin(outcomes: Vector) -> Vector:
    """Only the first objective can be inexact, and its margin stays well under a step."""
    first: Vector = np.where(np.arange(outcomes.shape[-1]) == 0, np.minimum(noise(outcomes), 0.1), 0.0)
    return first
