"""Serving a case's monthly schedule from this process, with no work pool to set up."""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress

from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from ssoa.case import Case
from ssoa.errors import InputError
from ssoa.flows.monthly import monthly
from ssoa.flows.pipeline import Request
from ssoa.flows.plan import flow_arguments


def deployment_name(case: Case) -> str:
    return re.sub(r"[^\w .-]", "-", case.name)


def schedule_of(case: Case) -> Schedule:
    replan = case.settings.replan
    try:
        return Cron(replan.cron, timezone=replan.timezone)
    except ValueError as error:
        raise InputError(
            f"The setting replan.cron, {replan.cron!r}, is no cron schedule such as '0 6 1 * *'."
        ) from error


def serve_schedule(request: Request, case: Case, when_ready: Callable[[], None]) -> None:
    """Runs until interrupted. The schedule then stays on, so a month that is missed is planned at the next start."""
    runner = Runner(name=deployment_name(case), limit=1, pause_on_shutdown=False)
    runner.add_flow(
        monthly,
        name=deployment_name(case),
        schedule=schedule_of(case),
        parameters=dict(flow_arguments(request)),
        concurrency_limit=1,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    when_ready()
    with suppress(KeyboardInterrupt):
        asyncio.run(runner.start())
