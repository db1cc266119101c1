"""`ssoa why`, `ssoa diff`, `ssoa restore` and `ssoa backtest`."""

from typing import Annotated

import typer

from ssoa.cli import options
from ssoa.cli.examples import new_folder
from ssoa.cli.plan import working
from ssoa.cli.terminal import console, plain, show_passages, show_problems


def why(
    case: options.Case,
    supplier: Annotated[str, typer.Argument(metavar="SUPPLIER", help="The supplier's name.", show_default=False)],
    item: Annotated[str | None, typer.Argument(metavar="[ITEM]", help="One item. Default: all that it offers.")] = None,
    out: options.Out = None,
    what_if: Annotated[str | None, typer.Option(metavar="NAME", help="Explain this what-if's latest run.")] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="PERIOD", help="Explain the plan made as of this period.")
    ] = None,
) -> None:
    """Explain an award or a non-award of the latest plan, down to the input rows."""
    from ssoa.history.past_run import PastRun
    from ssoa.history.why import explain_award
    from ssoa.history.why_supplier import explain_supplier
    from ssoa.store.history import reading

    with reading(options.request(case, out).out_folder) as history:
        run = PastRun.latest(history, what_if, as_of)
        passages = explain_supplier(run, supplier) if item is None else explain_award(run, supplier, item)
    show_passages(passages)


def diff(
    case: options.Case,
    first: Annotated[
        int | None, typer.Argument(metavar="[RUN]", min=1, max=options.LAST_RUN, help="The earlier run's number.")
    ] = None,
    second: Annotated[
        int | None,
        typer.Argument(metavar="[RUN]", min=1, max=options.LAST_RUN, help="The later one. Default: the latest."),
    ] = None,
    out: options.Out = None,
    every: Annotated[bool, typer.Option("--all", help="Show every changed row and item, not only the first.")] = False,
) -> None:
    """Show what changed between two runs (default: the last two): spend, inputs, scores, cost and orders."""
    from ssoa.history.diff import describe_changes, runs_to_compare
    from ssoa.store.history import reading

    with reading(options.request(case, out).out_folder) as history:
        passages = describe_changes(*runs_to_compare(history, first, second), every=every)
    show_passages(passages)


def restore(
    case: options.Case,
    run: Annotated[
        int, typer.Argument(metavar="RUN", min=1, max=options.LAST_RUN, help="The run's number.", show_default=False)
    ],
    folder: options.NewFolder,
    out: options.Out = None,
) -> None:
    """Write a past run's inputs and settings as a new case."""
    from ssoa.history.past_run import PastRun
    from ssoa.history.restore import restore_case
    from ssoa.store.history import reading

    with reading(options.request(case, out).out_folder) as history:
        past = PastRun.numbered(history, run)
        with new_folder(folder):
            caveats = restore_case(past, folder)
    console.print(plain(f"Wrote the inputs of {past.label} to {folder}."))
    show_problems(caveats, console)


def backtest(
    case: options.Case,
    first: Annotated[str, typer.Option("--from", metavar="MONTH", help="The first month to replay, such as 2026-01.")],
    last: Annotated[str, typer.Option("--to", metavar="MONTH", help="The last month to replay.")],
    out: options.Out = None,
    sets: options.Set = None,
    what_if: options.WhatIf = None,
    force: options.Force = False,
    direct: options.Direct = False,
    dask: options.Dask = None,
    confined: options.Confined = False,
) -> None:
    """Replay the monthly re-planning over past months, and compare it with what was really bought."""
    from ssoa.flows.replay import replay_months
    from ssoa.history.backtest import describe_backtest
    from ssoa.store.names import DATABASE

    request = options.request(case, out, sets, what_if, None, force, confined)
    with working(request, direct, dask, stages={"replay", "allocation"}):
        if direct:
            outcome, inputs = replay_months(request, first, last)
        else:
            from ssoa.flows.backtest import backtest as backtest_flow
            from ssoa.flows.plan import flow_arguments

            outcome, inputs = backtest_flow(first, last, **flow_arguments(request), what_if=what_if, force=force)
    show_passages(describe_backtest(outcome, inputs))
    table = "history.backtest" if what_if else "backtest"
    console.print(plain(f"\nEach item and month is in the table {table} of {request.out_folder / DATABASE}."))
