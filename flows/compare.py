"""The Prefect flow that compares a case's what-ifs. Each is a run of the plan flow beneath it."""

from typing import Any

from prefect import flow
from prefect.runtime import flow_run

from ssoa.flows.plan import case_label, run_flow
from ssoa.flows.request import Request
from ssoa.flows.what_ifs import run_all
from ssoa.store.run import Run


def _run_name() -> str:
    return f"{case_label(flow_run.get_parameters())}, what-ifs"


@flow(name="ssoa-compare", flow_run_name=_run_name, persist_result=False)
def compare(
    case: str,
    out: str | None = None,
    overrides: dict[str, Any] | None = None,
    force: bool = False,
    confined: bool = False,
) -> Run:
    """Run every what-if of a case, and set them beside the base plan."""
    return run_all(Request.of(case, out, overrides, force=force, confined=confined), run_flow)
