"""`ssoa check` and `ssoa export`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from ssoa.cli import options
from ssoa.cli.terminal import console, plain, show_passages, show_problems
from ssoa.errors import InputError, stop_at_errors
from ssoa.paths import local_path

_BRIEF_SECONDS = 10


def check(
    case: options.Case,
    orders: Annotated[Path, typer.Argument(metavar="ORDERS", help="A table of supplier, item, period and quantity.")],
    out: options.Out = None,
    sets: options.Set = None,
    what_if: options.WhatIf = None,
    as_of: options.AsOf = None,
    force: options.Force = False,
    confined: options.Confined = False,
    wait: Annotated[
        bool,
        typer.Option("--wait", help=f"Give the optimum the case's whole time limit, not {_BRIEF_SECONDS} seconds."),
    ] = False,
) -> None:
    """Price your own orders, list the limits that they break, and show what the optimum would save."""
    from ssoa.allocation import audit_orders, review_orders
    from ssoa.case.orders import in_orders, read_orders
    from ssoa.cli.live import showing_progress
    from ssoa.flows.preview import prepared_for_allocation
    from ssoa.history.own_orders import describe_orders, describe_review
    from ssoa.interruption import interruptible

    request = options.request(case, out, sets, what_if, as_of, force, confined)
    with ExitStack() as stack:
        with showing_progress(stages=set()):
            prepared = stack.enter_context(prepared_for_allocation(request))
            settings, (lines, problems) = prepared.case.settings, read_orders(orders, prepared.case)
            stop_at_errors(problems, "The orders cannot be read.")
            own = audit_orders(prepared.tables, settings, lines)
        show_problems([problem for problem in problems if problem.severity == "warning"], console)
        show_passages(describe_orders(own, prepared.record.locate(in_orders(each, lines) for each in own.breaches)))
        brief = settings.with_allocation(time_limit=min(settings.allocation.time_limit, _BRIEF_SECONDS))
        with showing_progress(stages=set()), interruptible():
            review = review_orders(prepared.tables, settings if wait else brief, lines)
    show_passages(describe_review(review))


def export(
    case: options.Case,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", callback=local_path, help="Its ending, .lp or .mps, chooses the format.")
    ],
    objective: Annotated[
        str, typer.Option(metavar="NAME", help="The objective to write. `value` is value for money.")
    ] = "cost",
    out: options.Out = None,
    sets: options.Set = None,
    what_if: options.WhatIf = None,
    as_of: options.AsOf = None,
    confined: options.Confined = False,
) -> None:
    """Write the allocation model with readable names, for another solver."""
    from ssoa.allocation import export_model
    from ssoa.cli.live import showing_progress
    from ssoa.flows.preview import prepared_for_allocation
    from ssoa.store.files import replacing

    request = options.request(case, out, sets, what_if, as_of, confined=confined)
    with showing_progress(stages=set()), prepared_for_allocation(request) as prepared:
        try:
            with replacing(file) as draft:
                export_model(prepared.tables, prepared.case.settings, draft, objective)
        except OSError as error:
            raise InputError(f"Could not write {file}: {error.strerror}.") from error
    console.print(plain(f"Wrote {file}."))
