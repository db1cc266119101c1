"""Sustainable supplier selection and order allocation."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ssoa.errors import InfeasibleError, InputError, SsoaError, TimeLimitError

if TYPE_CHECKING:
    from ssoa.store.run import Run

__all__ = ["InfeasibleError", "InputError", "SsoaError", "TimeLimitError", "run"]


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
    from ssoa.flows.pipeline import Request, run_pipeline

    return run_pipeline(Request.of(case, out, overrides, confined=confined))
