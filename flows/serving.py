"""Serving a case's monthly schedule from this process, with no work pool to set up."""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from uuid import UUID

from prefect import get_client
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from ssoa.case import Case
from ssoa.errors import InputError
from ssoa.flows.monthly import monthly
from ssoa.flows.plan import flow_arguments
from ssoa.flows.request import Request
from ssoa.flows.run_lines import RunLines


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


def serve_schedule(request: Request, case: Case, ui: str, say: Callable[[str], None]) -> None:
    """Runs until interrupted. The schedule then stays on, so a month that is missed is planned at the next start."""
    name, replan, arguments = deployment_name(case), case.settings.replan, flow_arguments(request)
    if (other := _case_served_as(name)) not in (None, arguments["case"]):
        say(f"This takes over the schedule of {other}. To serve both, give each a `name` in its settings.")
    runner = Runner(name=name, limit=1, pause_on_shutdown=False)
    deployment = runner.add_flow(
        monthly,
        name=name,
        schedule=schedule_of(case),
        parameters=dict(arguments),
        concurrency_limit=1,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, UUID), "outside an event loop, Prefect waits for the result"
    lines = RunLines(deployment, ui, say)
    say(f"Serving {case.name} on the schedule {replan.cron} ({replan.timezone}). Ctrl-C stops it.")
    say(f"Watch or start runs at {ui}/deployments/deployment/{deployment}")
    with suppress(KeyboardInterrupt):
        asyncio.run(_run_and_tell(runner, lines))


async def _run_and_tell(runner: Runner, lines: RunLines) -> None:
    telling = asyncio.create_task(lines.follow())
    try:
        await runner.start()
    finally:
        telling.cancel()


def _case_served_as(name: str) -> str | None:
    with suppress(ObjectNotFound), get_client(sync_client=True) as client:
        return client.read_deployment_by_name(f"{monthly.name}/{name}").parameters.get("case")
    return None
