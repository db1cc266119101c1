"""Every what-if of a case, and then the base case, whose results set them side by side."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ssoa.errors import InfeasibleError, InputError, TimeLimitError
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from ssoa.parallel import cluster_is_set, parallel_map
from ssoa.store.run import Run

# Pyomo and Great Expectations keep global state, and a Dask worker runs several tasks in one process.
_ONE_AT_A_TIME = threading.Lock()


def run_all(request: Request, run: Callable[[Request], Run] = run_pipeline) -> Run:
    shared = replace(request, case=request.case.absolute(), out=request.out_folder)
    what_ifs = [replace(shared, what_if=name) for name in request.open().settings.what_if]
    if not what_ifs:
        raise InputError("This case has no what-ifs. Name some under `what_if:` in its settings.")
    if cluster_is_set():
        parallel_map(_try_on_worker, what_ifs)
    else:
        for what_if in what_ifs:
            _try(run, what_if)
    return run(request)


def _try(run: Callable[[Request], Run], what_if: Request) -> None:
    # That a what-if has no plan is an answer: it is recorded, and the comparison shows it.
    with suppress(InfeasibleError, TimeLimitError):
        run(what_if)


def _try_on_worker(what_if: Request) -> None:
    with _ONE_AT_A_TIME:
        _try(run_pipeline, what_if)
