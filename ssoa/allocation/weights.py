"""What each objective counts for in the recommendation."""

from dataclasses import replace

from ssoa.allocation.planner import Planner
from ssoa.errors import InputError, Problem
from ssoa.objectives import OBJECTIVES, SCORES
from ssoa.pareto import TradeOff


def weights_of(planner: Planner) -> dict[str, float]:
    """Those that the case names. Without any, money: cost less what the score is worth."""
    sourcing, settings = planner.model.sourcing, planner.model.settings
    weights: dict[str, float] = {name: w for name, w in settings.objectives.items() if name in sourcing.measured}
    # Cost against the scores is the usual case, and still has an answer without scores.
    wanted: dict[str, set[str]] = {
        "objectives": {name for name in settings.objectives if name not in SCORES or not any(weights.values())},
        "limits": set(settings.limits),
        "carbon_price": {"co2"} if settings.carbon_price else set(),
    }
    problems = [
        Problem(
            f"No offer has a figure for {name}. Give {OBJECTIVES[name].source}, or leave it out.",
            setting=f"allocation.{key}",
        )
        for key, names in wanted.items()
        for name in sorted(names - set(sourcing.measured))
    ]
    if problems:
        raise InputError("An objective has no data.", problems)
    if settings.objectives:
        return weights
    return {"cost": 1.0} | ({"spend_score": worth_of_score(planner)} if "spend_score" in sourcing.measured else {})


def worth_of_score(planner: Planner) -> float:
    """The money that one point of `spend_score` is worth."""
    return planner.model.settings.score_premium * planner.evaluator.demand_value / planner.evaluator.scale.span


def factors_of(planner: Planner, result: TradeOff) -> dict[str, float]:
    """What a unit of each objective counts for in the weighted sum. For value for money, that is money."""
    settings = planner.model.settings
    if not settings.objectives:
        return {name: weight / result.weights[planner.money] for name, weight in result.weights.items()}
    spans = {name: abs(best - worst) or abs(best) or 1.0 for name, (best, worst) in result.bounds.items()}
    return {name: weight / (spans[name] if settings.normalize else 1) for name, weight in result.weights.items()}


def with_range_weights(planner: Planner, result: TradeOff) -> TradeOff:
    """TVSP and the published weights are of ranges, so value for money gets those that would choose the same plan."""
    if planner.model.settings.objectives:
        return result
    stakes = {name: result.weights[name] * abs(best - worst) for name, (best, worst) in result.bounds.items()}
    total = sum(stakes.values())
    return replace(
        result,
        weights={name: stake / total if total else float(name == planner.money) for name, stake in stakes.items()},
    )
