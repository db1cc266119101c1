"""From the input tables to checked network designs."""

import itertools
from collections.abc import Sequence

from ssoa.dictionary import TABLES, Tables
from ssoa.errors import InfeasibleError, Problem, TimeLimitError, stop_at_errors
from ssoa.network.case import Network, read_network
from ssoa.network.checker import NetworkChecker
from ssoa.network.checks import network_problems, partly_scored
from ssoa.network.designs import Design, checked_design, efficient_designs
from ssoa.network.diagnosis import NO_DESIGN, explain_limits, explain_shortage
from ssoa.network.model import NetworkModel
from ssoa.network.reach import find_reach
from ssoa.network.results import Mix, result_tables
from ssoa.outcome import Outcome
from ssoa.pareto import Point, TradeOff, UnreachableLimitsError, trade_off
from ssoa.settings.network import NetworkSettings
from ssoa.solver import Deadline
from ssoa.wording import counted

_READS = ("sites", "lanes", "supplier_scores")


def find_problems(tables: Tables, settings: NetworkSettings, *, scores_follow: bool = False) -> list[Problem]:
    """All that shows without solving. Scores that an earlier stage is yet to compute are not missed."""
    return network_problems(read_network(tables), settings, scores_follow)


def design_network(tables: Tables, settings: NetworkSettings) -> Outcome:
    """The recommended design, the front and the sweep of weights, from `sites`, `lanes` and any `supplier_scores`."""
    tables = {name: TABLES[name].frame(tables.get(name, ())) for name in _READS}
    network = read_network(tables)
    problems = network_problems(network, settings, scores_follow=False)
    stop_at_errors(problems, "The input cannot be used for a network design.", NO_DESIGN)
    mixes = weight_mixes(settings.traded, settings.weight_steps)
    model, result = _solve(network, settings, mixes)
    checker = NetworkChecker(tables, settings)

    def checked(points: Sequence[Point], method: str) -> list[Design]:
        return [checked_design(point, method, model, checker) for point in points]

    weighted, swept = checked([result.recommended], "weighted_sum"), checked(result.mixes, "weight_sweep")
    designs = efficient_designs([*weighted, *checked(result.front.points, "front"), *swept], settings.traded)
    warnings = list(partly_scored(network, settings))
    if result.front.status == "partial":
        message = "Time ran out, so designs may be missing or not the best. Each one's gap says how far off it may be."
        warnings.append(Problem(message, "warning", setting="network.time_limit"))
    sweep = list(zip(mixes, swept, strict=True))
    written = result_tables(network, result, designs, weighted[0], sweep)
    return Outcome(written, _summary(written), warnings)


def weight_mixes(names: Sequence[str], steps: int) -> list[Mix]:
    """Every mix in steps of 1 / `steps`, heaviest on the first objective first, and then equal weights."""
    if len(names) < 2 or not steps:
        return []
    grid = [parts for parts in itertools.product(range(steps, -1, -1), repeat=len(names)) if sum(parts) == steps]
    if steps % len(names):
        grid.append((1,) * len(names))
    return [{name: part / sum(parts) for name, part in zip(names, parts, strict=True)} for parts in grid]


def _solve(network: Network, settings: NetworkSettings, mixes: Sequence[Mix]) -> tuple[NetworkModel, TradeOff]:
    deadline = Deadline.after(settings.time_limit)
    reach = find_reach(network, settings.jobs_count)
    model = NetworkModel(network, reach, settings)
    try:
        return model, trade_off(
            model.pyomo,
            model.objectives,
            weights={name: settings.objectives[name] for name in settings.traded},
            points=settings.points,
            normalize=settings.normalize,
            bounds={name: settings.bounds[name] for name in settings.traded if name in settings.bounds},
            limits={name: settings.limits[name] for name in settings.measured if name in settings.limits},
            gap=settings.gap,
            time_limit=deadline.remaining,
            mixes=mixes,
        )
    except UnreachableLimitsError as error:
        raise explain_limits(error) from None
    except InfeasibleError:
        raise explain_shortage(network, reach, settings, deadline) from None
    except TimeLimitError:
        raise TimeLimitError("The time limit passed before any design was found. Raise network.time_limit.") from None


def _summary(results: Tables) -> str:
    designs = results["network_designs"]
    best = designs.filter("recommended").row(0, named=True)
    return (
        f"{counted(len(designs), 'design')}; the recommended one opens {counted(best['open_sites'], 'site')} "
        f"and costs {best['cost']:,.2f}"
    )
