"""Trade-offs between the objectives of any linear Pyomo model, with or without integers.

`front(model, objectives, points=None)` gives the efficient points: `.values`, `.status` and `.points`.

`trade_off` also weighs them and recommends one:

    result = trade_off(
        model,
        {"cost": model.cost, "sustainability": model.score, "co2": model.co2},
        weights={"cost": 0.5, "sustainability": 0.5},    # co2 is measured and may be limited, but is not traded
        points=20, limits={"co2": 900}, max_extra=("cost", 0.02), gap=0.001, time_limit=600,
    )
    for point in result.front.points:                    # best in the first traded objective first
        point.objectives["cost"], point.gap, result.tvsp(point.objectives)
        point.value(model.x[1]), point.values(model.x.values())
    result.recommended.load()                            # into the model's variables

Both raise `InfeasibleError` if the model has no solution, its subclass `UnreachableLimitsError` if only `limits`
are to blame, `TimeLimitError` if time ran out before any solution, and `InputError` for a model that is not linear
or not bounded. If time runs out later, the status is `partial` and each point has its true gap.

A model with a method of its own subclasses `Search` and passes it as `search=`; `search_for` gives the usual one.
"""

from ssoa.pareto.analysis import front, trade_off
from ssoa.pareto.limits import UnreachableLimitsError
from ssoa.pareto.results import Front, Point, TradeOff
from ssoa.pareto.search import Goal, Search
from ssoa.pareto.strategy import search_for

__all__ = ["Front", "Goal", "Point", "Search", "TradeOff", "UnreachableLimitsError", "front", "search_for", "trade_off"]
