"""`ssoa run`, `ssoa compare` and `ssoa serve`."""

import sys
from collections.abc import Iterator, Set
from contextlib import ExitStack, chdir, contextmanager, nullcontext
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from ssoa.beside import checking_beside
from ssoa.cli import options
from ssoa.cli.terminal import console, errors, plain, show_problems

if TYPE_CHECKING:
    from ssoa.flows.request import Request


def run(
    case: options.Case,
    out: options.Out = None,
    sets: options.Set = None,
    what_if: options.WhatIf = None,
    as_of: options.AsOf = None,
    force: options.Force = False,
    direct: options.Direct = False,
    dask: options.Dask = None,
    confined: options.Confined = False,
) -> None:
    """Plan a case, publish the results, and print the recommendation."""
    is_first = not (out or (case.parent if case.is_file() else case) / "results").exists()
    with nullcontext() if "great_expectations" in sys.modules else checking_beside(at_once=force or is_first):
        from ssoa.flows.pipeline import run_pipeline
        from ssoa.report import print_summary

        request = options.request(case, out, sets, what_if, as_of, force, confined)
        with working(request, direct, dask):
            if direct:
                finished = run_pipeline(request)
            else:
                from ssoa.flows.plan import run_flow

                finished = run_flow(request)
    print_summary(finished, console)


def compare(
    case: options.Case,
    out: options.Out = None,
    sets: options.Set = None,
    as_of: options.AsOf = None,
    force: options.Force = False,
    direct: options.Direct = False,
    dask: options.Dask = None,
    confined: options.Confined = False,
) -> None:
    """Run every what-if of a case, and set them beside the base plan."""
    from ssoa.flows.what_ifs import run_all
    from ssoa.report import print_summary

    request = options.request(case, out, sets, None, as_of, force, confined)
    with working(request, direct, dask):
        if direct:
            finished = run_all(request)
        else:
            from ssoa.flows.compare import compare as compare_flow
            from ssoa.flows.plan import flow_arguments

            finished = compare_flow(**flow_arguments(request), force=force)
    print_summary(finished, console)


def serve(
    case: options.Case,
    out: options.Out = None,
    sets: options.Set = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The UI's port on 127.0.0.1, if no server is set.")
    ] = 4200,
    confined: options.Confined = False,
) -> None:
    """Re-plan on the case's schedule until stopped, and start the Prefect UI if no server is set."""
    from ssoa.flows.schedule_check import check_for_schedule
    from ssoa.flows.server import prefect_server, ui_address

    request = options.request(case, out, sets, confined=confined)
    opened = request.open()
    show_problems(check_for_schedule(request, opened), console)
    console.print("Starting Prefect ...")
    # Prefect's runner would also import modules from the working folder.
    with _out_of_the_case() if request.works_within_case else nullcontext(), prefect_server(ui_port=port) as url:
        from ssoa.flows.serving import serve_schedule

        serve_schedule(request, opened, ui_address(url), say=lambda line: console.print(plain(line)))


@contextmanager
def working(request: "Request", direct: bool, dask: str | None, stages: Set[str] | None = None) -> Iterator[None]:
    """Progress on the terminal, a Prefect server unless `direct`, and the cluster if one is named."""
    from ssoa.cli.live import showing_progress
    from ssoa.flows.cluster import dask_cluster
    from ssoa.flows.server import prefect_server, settings_files

    with showing_progress(stages), ExitStack() as stack:
        if (dask or not direct) and request.works_within_case and settings_files():
            stack.enter_context(_out_of_the_case())
        if not direct:
            stack.enter_context(prefect_server())
        if dask:
            stack.enter_context(dask_cluster(dask))
        yield


@contextmanager
def _out_of_the_case() -> Iterator[None]:
    """A case must not choose the server that its runs report to, or have Prefect run its code."""
    from ssoa.flows.server import settings_files

    for name in settings_files():
        errors.print(plain(f"{name} is in the case, so Prefect does not read it.", "yellow"))
    with TemporaryDirectory(prefix="ssoa-") as empty, chdir(empty):
        yield
