"""Solutions as designs: confirmed by the checker, and kept only if no other design is as good in every objective."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ssoa.network.checker import Audit, NetworkChecker
from ssoa.network.model import NetworkModel
from ssoa.pareto import Point
from ssoa.settings.network import MAXIMISED

# The model's and the checker's figures differ by the solver's tolerance on each flow.
_AGREEMENT = 1e-5
# Two solves that reach one design agree far more closely than this.
_SAME = 1e-8


@dataclass(frozen=True, eq=False)
class Design:
    audit: Audit
    method: str
    gap: float

    def is_as_good_as(self, other: "Design", objectives: Iterable[str]) -> bool:
        mine, theirs = self.audit.figures, other.audit.figures
        return all(_shortfall(name, mine[name], theirs[name]) <= _SAME * abs(theirs[name]) for name in objectives)


def checked_design(point: Point, method: str, model: NetworkModel, checker: NetworkChecker) -> Design:
    """The checker may find a design better than the model does: within its gap, a solve may pay for an idle site."""
    audit = checker.audit(model.quantities(model.pyomo.flow, point.compiled, point.solution))
    overrated = [
        name
        for name, claimed in point.objectives.items()
        if _shortfall(name, audit.figures[name], claimed) > _AGREEMENT * max(abs(claimed), 1)
    ]
    if audit.broken or overrated:
        raise AssertionError(f"the checker rejects the design {point.objectives}: {audit.figures}, {audit.broken}")
    return Design(audit, method, point.gap)


def efficient_designs(found: Iterable[Design], objectives: Sequence[str]) -> list[Design]:
    """Cheapest first. Of equal designs the earliest stays, and what is proved of one holds for any as good."""
    kept: list[Design] = []
    for design in found:
        rival = next((other for other in kept if other.is_as_good_as(design, objectives)), design)
        beaten = [other for other in kept if rival.is_as_good_as(other, objectives)]
        gap = min(each.gap for each in (design, *beaten))
        kept = [*(other for other in kept if other not in beaten), replace(rival, gap=gap)]
    return sorted(kept, key=lambda design: tuple(design.audit.figures.values()))


def _shortfall(objective: str, value: float, standard: float) -> float:
    return standard - value if objective in MAXIMISED else value - standard
