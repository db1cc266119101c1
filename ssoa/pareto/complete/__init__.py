"""The whole front: every corner for a linear program, every point where the objectives move in steps."""

from ssoa.pareto.complete.corners import corners
from ssoa.pareto.complete.zones import every_point
from ssoa.pareto.search import Candidate
from ssoa.pareto.study import Study

__all__ = ["complete_front"]


def complete_front(study: Study, ends: list[Candidate]) -> list[Candidate]:
    if study.traded == 1:
        return ends
    return every_point(study, ends) if study.search.program.integer.any() else corners(study, ends)
