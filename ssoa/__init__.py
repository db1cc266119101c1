"""Sustainable supplier selection and order allocation."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssoa.errors import InfeasibleError, InputError, SsoaError, TimeLimitError

if TYPE_CHECKING:
    from ssoa.ordering.approval import Approval
    from ssoa.store.run import Run

__all__ = ["InfeasibleError", "InputError", "SsoaError", "TimeLimitError", "approve", "run"]


def run(
    case: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    confined: bool = False,
) -> "Run":
    """Run a case in this process, as `ssoa run --direct` does, and give the published run.

    `overrides` maps dotted settings to values, such as `{"allocation.points": 5}`. The result's tables are Polars
    frames: `run["orders"]`. Raises `InputError`, `InfeasibleError` or `TimeLimitError`, each with its `problems`.
    A case that is `confined` may read no file outside itself.
    """
    # Imported here, so that importing one method, or asking for --help, does not load the pipeline.
    from ssoa.flows.pipeline import run_pipeline
    from ssoa.flows.request import Request

    return run_pipeline(Request.of(case, out, overrides, confined=confined))


def approve(
    case: str | os.PathLike[str],
    run: int | None = None,
    *,
    plan: int | None = None,
    orders: str | os.PathLike[str] | None = None,
    by: str | None = None,
    note: str | None = None,
    next_run: str | None = None,
    out: str | os.PathLike[str] | None = None,
    confined: bool = False,
) -> "Approval":
    """Approve a plan and write its purchase orders, as `ssoa approve` does. Raises `InputError` if it may not be."""
    from ssoa.flows import approving
    from ssoa.flows.request import Request

    request, file = Request.of(case, out, None, confined=confined), None if orders is None else Path(orders)
    return approving.approve(request, run, plan=plan, orders=file, by=by, note=note, next_run=next_run)
