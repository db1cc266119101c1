"""The Prefect flow that plans a case."""

import re
from pathlib import Path
from typing import Any, TypedDict

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from ssoa.errors import SsoaError
from ssoa.flows.events import announce_changes, announce_failure
from ssoa.flows.pipeline import Request, run_pipeline
from ssoa.report import as_markdown
from ssoa.store.run import Run
from ssoa.tasks.prefect_runner import PrefectRunner


class FlowArguments(TypedDict):
    """The parameters that every flow takes."""

    case: str
    out: str
    overrides: dict[str, Any]
    confined: bool


def case_label(case: str) -> str:
    """The case's name without braces, which Prefect would read as a template in a run's name."""
    return re.sub(r"[{}]", "", Path(case).stem)


def _run_name() -> str:
    given = flow_run.get_parameters()
    as_of = (given["overrides"] or {}).get("as_of")
    parts = [case_label(given["case"]), as_of and f"as of {as_of}", given["what_if"] and f"what if {given['what_if']}"]
    return ", ".join(part for part in parts if part)


@flow(name="ssoa-plan", flow_run_name=_run_name, persist_result=False)
def plan(
    case: str,
    out: str | None = None,
    overrides: dict[str, Any] | None = None,
    what_if: str | None = None,
    force: bool = False,
    confined: bool = False,
) -> Run:
    """Validate a case, score its suppliers, draw demand, optimise, and publish the results."""
    return run_as_tasks(Request.of(case, out, overrides, what_if, force, confined))


def run_flow(request: Request) -> Run:
    return plan(**flow_arguments(request), what_if=request.what_if, force=request.force)


def flow_arguments(request: Request) -> FlowArguments:
    case, out = str(request.case.absolute()), str(request.out_folder)
    return FlowArguments(case=case, out=out, overrides=dict(request.overrides), confined=request.confined)


def run_as_tasks(request: Request) -> Run:
    """The pipeline inside a flow, with artifacts for whoever watches the UI."""
    try:
        run = run_pipeline(request, PrefectRunner())
    except Exception as failure:
        announce_failure(request, request.case.absolute().stem, failure)
        if not isinstance(failure, SsoaError):
            raise
        # An indented block shows users' text as it is.
        lines = re.split(r"\r\n?|\n", str(failure))[:200]
        _attach(request, "validation", "The run failed.\n\n" + "\n".join(f"    {line}" for line in lines))
        raise
    for topic, markdown in as_markdown(run).items():
        _attach(request, topic, markdown)
    announce_changes(request, request.case.absolute().stem, run)
    return run


def _attach(request: Request, topic: str, markdown: str) -> None:
    key = re.sub(r"[^a-z0-9]+", "-", f"{request.case.absolute().stem} {request.what_if or ''} {topic}".lower())
    create_markdown_artifact(markdown, key=key.strip("-"), description=topic.capitalize())
