"""The Prefect flow that backtests a case."""

from typing import Any

import polars as pl
from prefect import flow
from prefect.runtime import flow_run

from ssoa.dictionary import Tables
from ssoa.flows.plan import case_label
from ssoa.flows.replay import replay_months
from ssoa.flows.request import Request
from ssoa.tasks.prefect_runner import PrefectRunner


def _run_name() -> str:
    given = flow_run.get_parameters()
    return f"{case_label(given)}, backtest {given['first']} to {given['last']}"


@flow(name="ssoa-backtest", flow_run_name=_run_name, persist_result=False)
def backtest(
    first: str,
    last: str,
    case: str,
    out: str | None = None,
    overrides: dict[str, Any] | None = None,
    what_if: str | None = None,
    force: bool = False,
    confined: bool = False,
) -> tuple[pl.DataFrame, Tables]:
    """Replay the monthly re-planning from one month to another, and compare it with what was really bought."""
    request = Request.of(case, out, overrides, what_if, force, confined)
    return replay_months(request, first, last, PrefectRunner())
