"""A line for each scheduled run that ends. The server is asked, since a run that crashes can say nothing itself."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.schemas import filters
from prefect.client.schemas.objects import TERMINAL_STATES, FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.settings import get_current_settings

_LATEST = 20
_LONGEST_CAUSE = 400


class RunLines:
    def __init__(self, deployment: UUID, ui: str, say: Callable[[str], None]) -> None:
        self._deployment, self._ui, self._say = deployment, ui, say
        self._told_until = datetime.now(UTC)

    async def follow(self) -> None:
        async with get_client() as client:
            while True:
                await asyncio.sleep(get_current_settings().runner.poll_frequency)
                # The runner itself reports a server that has gone away.
                with suppress(httpx.HTTPError):
                    self._tell(
                        await client.read_flow_runs(
                            flow_run_filter=self._ended(), sort=FlowRunSort.END_TIME_DESC, limit=_LATEST
                        )
                    )

    def _ended(self) -> filters.FlowRunFilter:
        return filters.FlowRunFilter(
            deployment_id=filters.FlowRunFilterDeploymentId(any_=[self._deployment]),
            state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=list(TERMINAL_STATES))),
        )

    def _tell(self, runs: list[FlowRun]) -> None:
        ended = [(run.state, run) for run in runs if run.state and run.state.timestamp > self._told_until]
        for state, run in sorted(ended, key=lambda pair: pair[0].timestamp):
            self._told_until = state.timestamp
            outcome = f"{state.type.value.lower()} after {run.total_run_time.total_seconds():,.0f} s."
            cause = "" if state.is_completed() else _cause(state.message or "")
            link = f"{self._ui}/runs/flow-run/{run.id}"
            self._say(
                " ".join(
                    filter(None, [f"{state.timestamp.astimezone():%Y-%m-%d %H:%M} {run.name}:", outcome, cause, link])
                )
            )


def _cause(message: str) -> str:
    return " ".join(message.removeprefix("Flow run encountered an exception:").split())[:_LONGEST_CAUSE]
