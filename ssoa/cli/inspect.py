"""`ssoa validate`, `ssoa status` and `ssoa prune`."""

from typing import Annotated

import typer
from rich.text import Text

from ssoa.cli import options
from ssoa.cli.terminal import console, plain, show_problems
from ssoa.errors import InputError
from ssoa.wording import counted

_VERDICTS = {True: ("will run", "yellow"), None: ("may run", "yellow"), False: ("cached", "green")}


def validate(
    case: options.Case,
    out: options.Out = None,
    sets: options.Set = None,
    what_if: options.WhatIf = None,
    as_of: options.AsOf = None,
    force: options.Force = False,
    confined: options.Confined = False,
) -> None:
    """List every problem in the input. Solves nothing and writes nothing."""
    from ssoa.flows.preview import list_problems

    problems = list_problems(options.request(case, out, sets, what_if, as_of, force, confined))
    show_problems(problems, console, every=True)
    if count := sum(problem.severity == "error" for problem in problems):
        raise InputError(f"The input has {counted(count, 'error')}.")
    console.print("The input is valid." if problems else "The input is valid: no problems found.", style="green")


def status(
    case: options.Case,
    out: options.Out = None,
    sets: options.Set = None,
    what_if: options.WhatIf = None,
    as_of: options.AsOf = None,
    force: options.Force = False,
    confined: options.Confined = False,
) -> None:
    """Say what awaits approval, and which stages would run again and why."""
    from ssoa.cli.live import showing_progress
    from ssoa.flows.preview import forecast_stages
    from ssoa.ordering.standing import standing_of
    from ssoa.ordering.wording import describe_standing

    request = options.request(case, out, sets, what_if, as_of, force, confined)
    # This comes first, because it holds whatever state the case's files are in.
    for line in describe_standing(standing_of(request.out_folder)):
        console.print(plain(line, "bold"))
    with showing_progress(stages=set()):
        forecasts = forecast_stages(request)
    for forecast in forecasts:
        verdict, style = _VERDICTS[forecast.runs]
        console.print(Text.assemble(f"{forecast.stage:<16}", (f"{verdict:<10}", style), plain(forecast.reason)))


def prune(
    case: options.Case,
    out: options.Out = None,
    keep_days: Annotated[float, typer.Option(min=0, help="Keep what a run has used within so many days.")] = 90,
) -> None:
    """Free disk space by removing old entries of the cache. The database and the latest run's entries stay."""
    from ssoa.store.cache import Cache
    from ssoa.store.files import storing
    from ssoa.store.names import CACHE

    folder = options.request(case, out).out_folder / CACHE
    if not folder.is_dir():
        raise InputError(f"There is no cache in {folder.parent}. Name the results folder with --out.")
    with storing("the cache", folder):
        count, size = Cache(folder).prune(keep_days)
    console.print(f"Removed {counted(count, 'cache entry', 'cache entries')}, {size / 1e6:,.1f} MB.")
