"""The two ways in: a front alone, or a front with a recommendation."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core.base.objective import Objective, ObjectiveData

from ssoa.errors import InputError
from ssoa.pareto.complete import complete_front
from ssoa.pareto.dominance import efficient
from ssoa.pareto.epsilon import sweep
from ssoa.pareto.payoff import Ranges, payoff_table
from ssoa.pareto.results import Front, FrontStatus, Point, TradeOff
from ssoa.pareto.search import Candidate, Goal, Search, noise
from ssoa.pareto.strategy import search_for
from ssoa.pareto.study import Study
from ssoa.pareto.weighted import weighted_sum
from ssoa.progress import report_progress
from ssoa.solver import CompiledModel, Deadline, Vector, compile_model
from ssoa.solver.scaling import lifted, row_lifts

Objectives = Sequence[Any] | Mapping[str, Any]
"""Pyomo `Objective` components, active or not: a list, or a mapping that gives them other names.

In a list, an indexed objective stands for its members.
"""

# In a hard model, the share of the time left for the weighted sum if the recommendation is still to come.
_BEFORE_BUDGET = 0.3


def front(
    model: Any,
    objectives: Objectives,
    points: int | None = None,
    *,
    limits: Mapping[str, float] | None = None,
    gap: float = 0.0,
    time_limit: float | None = None,
) -> Front:
    """The efficient points at `points` levels of each objective after the first, or with `None` all of them."""
    named = _named(objectives)
    analysis = _Analysis(model, named, list(named), limits or {}, _gap_for(points, gap), time_limit)
    return analysis.front(analysis.explore(points, Ranges.of(analysis.ends)), points)


def trade_off(
    model: Any,
    objectives: Objectives,
    *,
    weights: Mapping[str, float] | None = None,
    points: int | None = 20,
    normalize: bool = True,
    bounds: Mapping[str, Sequence[float]] | None = None,
    limits: Mapping[str, float] | None = None,
    max_extra: tuple[str, float] | None = None,
    gap: float = 0.0,
    time_limit: float | None = None,
    mixes: Sequence[Mapping[str, float]] = (),
    search: Callable[[CompiledModel], Search] | None = None,
) -> TradeOff:
    """The payoff table, the front, and the best weighted sum.

    `weights` names the objectives that are traded (default: all, equally). The sweep minimises the first of them
    in the order of `objectives`. `normalize` divides each by its range before weighting. `bounds` gives an
    objective's (best, worst) in place of the payoff table's, for that, for TVSP and for the sweep's levels.
    `limits` gives the worst value allowed. `max_extra=("cost", 0.02)` recommends the best in the other objectives
    within 2% of the best cost. `mixes` are more weightings of the traded objectives, each solved too. `search` makes
    a `Search` of the caller's own, through which every solve then goes.
    """
    named = _named(objectives)
    shares = _shares(dict.fromkeys(named, 1.0) if weights is None else weights, named)
    _require_known([*(bounds or {}), *(max_extra or ())[:1]], named)
    analysis = _Analysis(model, named, list(shares), limits or {}, _gap_for(points, gap), time_limit, search)
    ranges = analysis.ranges(bounds or {})
    factors, *mixed = (
        np.array([mix.get(name, 0.0) for name in analysis.study.names]) * (ranges.per_span if normalize else 1.0)
        for mix in (shares, *(_shares(mix, shares) for mix in mixes))
    )
    found = analysis.explore(points, ranges)
    is_last = max_extra is None or not analysis.study.search.is_hard
    best = chosen = analysis.weigh(factors, analysis.study.limits, found, 1.0 if is_last else _BEFORE_BUDGET)
    if max_extra is not None:
        caps = analysis.caps_within(*max_extra, found)
        rest = np.where(np.array(analysis.study.names) == max_extra[0], 0.0, factors)
        chosen = analysis.weigh(rest if rest.any() else factors, caps, found)
    weighted = analysis.point(best)
    others = tuple(analysis.point(analysis.weigh(mix, analysis.study.limits, found)) for mix in mixed)
    signs = analysis.compiled.signs
    return TradeOff(
        analysis.front(found, points, rivals=[best, chosen]),
        weighted,
        weighted if chosen is best else analysis.point(chosen),
        others,
        shares,
        {name: (float(signs[i] * ranges.best[i]), float(signs[i] * ranges.worst[i])) for i, name in enumerate(shares)},
    )


class _Analysis:
    """Turns the caller's names and senses into the minimised vectors that the methods work on, and back."""

    def __init__(
        self,
        model: Any,
        objectives: Mapping[str, Any],
        traded: Sequence[str],
        limits: Mapping[str, float],
        gap: float,
        time_limit: float | None,
        search: Callable[[CompiledModel], Search] | None = None,
    ) -> None:
        deadline = Deadline.after(time_limit)
        _require_known(limits, objectives)
        names = (*traded, *(name for name in objectives if name not in traded))
        compiled = compile_model(model, [objectives[name] for name in names])
        # The fast paths test rows without the solver, to the same absolute tolerance.
        self.compiled = replace(compiled, program=lifted(compiled.program, row_lifts(compiled.program)))
        signs = self.compiled.signs
        caps = np.array([signs[i] * limits[name] if name in limits else math.inf for i, name in enumerate(names)])
        searcher = search(self.compiled) if search else search_for(self.compiled.program)
        self.study = Study(searcher, names, len(traded), caps, gap, deadline)
        report_progress("Finding the best of each objective")
        self.ends = payoff_table(self.study, signs)

    def ranges(self, bounds: Mapping[str, Sequence[float]]) -> Ranges:
        ranges = Ranges.of(self.ends)
        for name, pair in bounds.items():
            index = self.study.names.index(name)
            best, worst = self.compiled.signs[index] * np.array(pair, dtype=float)
            if not best < worst:
                side = "lower" if self.compiled.signs[index] > 0 else "higher"
                raise InputError(f"The bounds of {name} are [best, worst], so the first must be the {side} one.")
            if index < self.study.traded:
                ranges.best[index], ranges.worst[index] = best, worst
        return ranges

    def explore(self, points: int | None, ranges: Ranges) -> list[Candidate]:
        if points is None:
            return efficient(complete_front(self.study, self.ends), self.study.resolutions)
        return efficient([*self.ends, *sweep(self.study, self.ends, ranges, points)], self.study.resolutions)

    def weigh(self, factors: Vector, caps: Vector, found: list[Candidate], share: float = 1.0) -> Candidate:
        if len(found) == 1 and (found[0].outcome - noise(found[0].outcome) <= caps).all():
            return found[0]
        return weighted_sum(self.study, factors, caps, self.ends, share) or found[0]

    def caps_within(self, name: str, extra: float, found: list[Candidate]) -> Vector:
        index = self.study.names.index(name)
        if index < self.study.traded:
            least = min(candidate.outcome[index] for candidate in found)
        else:
            least = self.study.solve(Goal(self.study.unit(index), self.study.limits, self.study.gap)).objective
        caps = self.study.limits.copy()
        caps[index] = min(caps[index], least + extra * abs(least))
        return caps

    def point(self, candidate: Candidate) -> Point:
        outcome = (self.compiled.signs * candidate.outcome + 0.0).tolist()
        return Point(dict(zip(self.study.names, outcome, strict=True)), candidate.gap, candidate.values, self.compiled)

    def front(self, found: list[Candidate], points: int | None, rivals: Sequence[Candidate] = ()) -> Front:
        traded = self.study.traded
        # Within the gap, a weighted sum may better a point of the sweep, and then takes its place.
        better = [rival for rival in rivals if any((rival.outcome <= each.outcome)[:traded].all() for each in found)]
        status: FrontStatus = "partial" if self.study.cut_short else "complete" if points is None else "sampled"
        payoff = np.array([(self.compiled.signs * end.outcome)[:traded] for end in self.ends]) + 0.0
        shown = tuple(map(self.point, efficient([*found, *better], self.study.resolutions)))
        return Front(self.study.names[:traded], shown, status, payoff)


def _named(objectives: Objectives) -> dict[str, Any]:
    if isinstance(objectives, Mapping):
        pairs = list(objectives.items())
    else:
        listed = [objectives] if isinstance(objectives, Objective) else objectives
        members = [each for given in listed for each in (given.values() if isinstance(given, Objective) else [given])]
        pairs = [(str(each), each) for each in members]
    for name, objective in pairs:
        if not isinstance(objective, ObjectiveData):
            raise InputError(f"{name} is not a single Pyomo Objective. Wrap an expression in Objective(expr=...).")
    if not pairs:
        raise InputError("There is no objective to optimise.")
    if len(dict(pairs)) < len(pairs):
        raise InputError("Two objectives have the same name. List each once, or name them in a dictionary.")
    return dict(pairs)


def _gap_for(points: int | None, gap: float) -> float:
    """A complete front is exact."""
    if points is not None and not (isinstance(points, int | np.integer) and points >= 1):
        raise InputError(f"points is {points}. It must be a whole number from 1 up, or None for the complete front.")
    if not 0 <= gap < 1:
        raise InputError(f"The gap is {gap}. It must be a share from 0 up to 1, such as 0.001.")
    return 0.0 if points is None else gap


def _require_known(names: Iterable[Any], objectives: Mapping[str, Any]) -> None:
    for name in names:
        if name not in objectives:
            raise InputError(f"There is no objective called {name}. The objectives are {', '.join(objectives)}.")


def _shares(weights: Mapping[str, float], objectives: Mapping[str, Any]) -> dict[str, float]:
    _require_known(weights, objectives)
    total = sum(weights.values())
    if not 0 < total < math.inf or min(weights.values()) < 0:
        raise InputError("The weights of the objectives must be zero or more, and at least one must be above zero.")
    return {name: weights[name] / total for name in objectives if name in weights}
