"""The portfolios of a whole case: every item's surface, and the tables made from them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, replace

import polars as pl
import polars.selectors as cs

from ssoa.dictionary import TABLES, Tables
from ssoa.errors import InfeasibleError, InputError, Problem, errors_among, stop_at_errors
from ssoa.outcome import Outcome
from ssoa.parallel import parallel_map
from ssoa.portfolio.floors import above_floor, default_floors
from ssoa.portfolio.items import Item, read_items
from ssoa.portfolio.market import OBJECTIVES, RISK, SUSTAINABILITY, Limits
from ssoa.portfolio.program import Program
from ssoa.portfolio.reach import SETTINGS, unreachable
from ssoa.portfolio.results import ItemResults
from ssoa.portfolio.shortlist import Headcount, most_suppliers, shortlist
from ssoa.portfolio.surface import Surface, pareto_surface
from ssoa.portfolio.walk import SurfaceTooLargeError
from ssoa.settings import Settings
from ssoa.settings.portfolio import ItemRequest, PortfolioSettings
from ssoa.wording import counted, did_you_mean, quoted

# The digits beyond these are traces of how ties were broken: a cost at a ceiling of 110 should read 110.
PUBLISHED_DIGITS = 12


@dataclass(frozen=True, eq=False)
class _Job:
    item: Item
    settings: PortfolioSettings

    @property
    def request(self) -> ItemRequest:
        return self.settings.request_for(self.item.name)

    @property
    def limits(self) -> Limits:
        return Limits(*(getattr(self.request, name) for name in SETTINGS))

    def located(self, problem: Problem) -> Problem:
        """The problem with the setting or the offers in which to mend it."""
        name = self.item.name
        if problem.setting is None:
            return replace(problem, table="offers", row={"item": name})
        own = getattr(self.settings.items.get(name), problem.setting, None) is not None
        return replace(problem, setting=f"portfolio.{f'items.{name}.' if own else ''}{problem.setting}")


def study_portfolios(tables: Tables, settings: Settings) -> Outcome:
    """The result tables, with warnings and notes.

    An item that lacks the figures for a limit, or has no portfolio with enough suppliers, is left out with a warning.
    That is an error only if no item is left.
    """
    items, problems = read_items(tables, settings.as_of)
    stop_at_errors(_errors(problems, tables, settings.portfolio), "The splits cannot be computed.")
    if not items:
        warning = Problem("No item has two or more usable offers, so there are no splits.", "warning")
        return Outcome({}, "no item has two offers to split it between", [*problems, warning])

    asked = [_Job(item, settings.portfolio) for item in items]
    lacking = _named((job, _without_data(job)) for job in asked)
    jobs = [job for job in asked if not _without_data(job)]
    if not jobs:
        raise InputError("The limits cannot be applied.", [replace(problem, severity="error") for problem in lacking])
    if clashes := _named((job, unreachable(Program(job.item.market), job.limits)) for job in jobs):
        raise InfeasibleError("No split meets the limits.", clashes)

    studies = parallel_map(_study, jobs)
    warnings = _named((job, own) for job, (_, own) in zip(jobs, studies, strict=True))
    frames = defaultdict(list)
    for written, _ in studies:
        for name, frame in written.items():
            frames[name].append(frame)
    if not frames:
        errors = [replace(warning, severity="error", rules_out_any_plan=True) for warning in warnings]
        raise InfeasibleError("No efficient split has enough suppliers.", errors)
    results = {name: pl.concat(parts) for name, parts in frames.items()}
    return Outcome(results, _summary(results), problems + lacking + warnings)


def check_portfolios(tables: Tables, settings: Settings) -> list[Problem]:
    """The errors that are certain before scores are computed and tables are derived from `purchases`."""
    if tables["offers"].is_empty():
        return []
    items, problems = read_items(tables, settings.as_of)
    to_be_derived = set() if tables["purchases"].is_empty() else {"service"}

    def certain_clashes(job: _Job) -> list[Problem]:
        settled = set(job.item.complete) - to_be_derived
        bounds = zip(OBJECTIVES[:RISK], astuple(job.limits), strict=True)
        limits = Limits(*(bound if objective in settled else None for objective, bound in bounds))
        return unreachable(Program(job.item.market), limits)

    jobs = [_Job(item, settings.portfolio) for item in items]
    return _errors(problems, tables, settings.portfolio) + _named((job, certain_clashes(job)) for job in jobs)


def _summary(written: Tables) -> str:
    portfolios = written["portfolios"].select("item", "portfolio").n_unique()
    regions = written["portfolio_regions"].select("item", "region").n_unique()
    items = written["portfolios"]["item"].n_unique()
    return f"{counted(portfolios, 'efficient split')} in {counted(regions, 'region')} for {counted(items, 'item')}"


def _errors(problems: Sequence[Problem], tables: Tables, settings: PortfolioSettings) -> list[Problem]:
    known = set(tables["offers"]["item"])
    return errors_among(problems) + [
        Problem(f"There is no offer for {name!r}.{did_you_mean(name, known)}", setting=f"portfolio.items.{name}")
        for name in settings.items
        if name not in known
    ]


def _named(found: Iterable[tuple[_Job, Sequence[Problem]]]) -> list[Problem]:
    """Each problem once, with the names of the items that have it."""
    alike = defaultdict(list)
    for job, problems in found:
        for problem in map(job.located, problems):
            alike[problem.setting, problem.message].append((job.item.name, problem))
    return [
        replace(same[0][1], message=f"{quoted(name for name, _ in same)}: {message}")
        for (_, message), same in alike.items()
    ]


def _without_data(job: _Job) -> list[Problem]:
    message = "No supplier has a figure for {}, so no split is shown. Give the figures, or drop the limit."
    return [
        Problem(message.format(objective), "warning", setting=name)
        for objective, name in zip(OBJECTIVES[:RISK], SETTINGS, strict=True)
        if objective in job.item.unknown and getattr(job.limits, name) is not None
    ]


def _study(job: _Job) -> tuple[Tables, list[Problem]]:
    """One item's tables, and warnings. There are no tables if no portfolio has enough suppliers."""
    request = job.request
    try:
        surface = pareto_surface(job.item.market, job.limits, job.settings.max_corners)
    except SurfaceTooLargeError as error:
        raise SurfaceTooLargeError(f"{job.item.name!r}, with {job.item.market.size:,} suppliers: {error}") from None

    headcount = Headcount(request.min_suppliers or 1, job.settings.counted_share)
    if headcount.least > (most := most_suppliers(surface, headcount)):
        message = f"No efficient split has {headcount.least:,} suppliers: the most is {most:,}, so none is shown."
        return {}, [Problem(message, "warning", setting="min_suppliers")]

    shown = shortlist(surface, request, headcount)
    stand_in = "The exact answer has fewer than min_suppliers, so the best listed split stands in for it."
    warnings = [Problem(stand_in, "warning", setting=pick) for pick in shown.replaced]
    floors, beyond = _floors(job.item, surface, request.floors)
    rows = defaultdict(list)
    for table, row in ItemResults(job.item, surface, headcount).rows(shown, floors):
        rows[table].append({"item": job.item.name} | row)
    written = {
        table: TABLES[table].frame(own).with_columns(cs.float().round_sig_figs(PUBLISHED_DIGITS))
        for table, own in rows.items()
    }
    return written, warnings + beyond


def _floors(item: Item, surface: Surface, asked: Sequence[float] | None) -> tuple[list[float], list[Problem]]:
    """The floors to analyse, and a warning about those that are out of reach."""
    if asked is None or "sustainability" in item.unknown:
        return default_floors(surface), []
    floors = [floor for floor in sorted(set(asked)) if len(above_floor(surface, floor))]
    if len(floors) == len(set(asked)):
        return floors, []
    best = surface.figures[:, SUSTAINABILITY].max()
    message = f"Floors above {best:,.6g}, the highest sustainability that can be reached, are left out."
    return floors, [Problem(message, "warning", setting="floors")]
