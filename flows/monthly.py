"""The flow that re-plans on a schedule."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from prefect import flow
from prefect.runtime import flow_run

from ssoa import periods
from ssoa.errors import SsoaError
from ssoa.flows.plan import case_label, run_as_tasks
from ssoa.flows.request import Request


def month_at(moment: datetime, timezone: str) -> str:
    return periods.month_of(moment.astimezone(ZoneInfo(timezone)).date())


def _scheduled_month(case: str, overrides: dict[str, Any] | None, confined: bool) -> str:
    """From the scheduled time, not the clock, so that a late or repeated run still plans its own month."""
    try:
        timezone = Request.of(case, None, overrides, confined=confined).open().settings.replan.timezone
    except SsoaError:  # the pipeline meets the same fault, and records it
        timezone = "UTC"
    return month_at(flow_run.get_scheduled_start_time(), timezone)


def _run_name() -> str:
    given = flow_run.get_parameters()
    month = _scheduled_month(given["case"], given["overrides"], given["confined"])
    return f"{case_label(given)}, as of {month}"


@flow(name="ssoa-monthly", flow_run_name=_run_name, persist_result=False)
def monthly(case: str, out: str | None = None, overrides: dict[str, Any] | None = None, confined: bool = False) -> int:
    """Plan from the scheduled month on, keeping to last month's plan as the case's `replan` settings say."""
    rolled = {**(overrides or {}), "as_of": _scheduled_month(case, overrides, confined)}
    return run_as_tasks(Request.of(case, out, rolled, confined=confined)).run_id
