"""The Prefect flow that plans a case."""

import re
from collections.abc import Mapping
from typing import Any, TypedDict

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from ssoa.errors import SsoaError
from ssoa.flows.events import announce_changes, announce_failure
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from ssoa.report import as_markdown
from ssoa.store.hashing import hash_value
from ssoa.store.run import Run
from ssoa.tasks.prefect_runner import PrefectRunner


class FlowArguments(TypedDict):
    """The parameters that every flow takes."""

    case: str
    out: str
    overrides: dict[str, Any]
    confined: bool


def case_label(parameters: Mapping[str, Any]) -> str:
    """The name of a flow's case without braces, which Prefect would read as a template in a run's name."""
    request = Request.of(parameters["case"], None, parameters["overrides"], confined=parameters["confined"])
    return re.sub(r"[{}]", "", request.name)


def _run_name() -> str:
    given = flow_run.get_parameters()
    as_of = (given["overrides"] or {}).get("as_of")
    parts = [case_label(given), as_of and f"as of {as_of}", given["what_if"] and f"what if {given['what_if']}"]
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
        announce_failure(request, request.name, failure)
        if not isinstance(failure, SsoaError):
            raise
        # An indented block shows users' text as it is.
        lines = re.split(r"\r\n?|\n", str(failure))[:200]
        _attach(request, "validation", "The run failed.\n\n" + "\n".join(f"    {line}" for line in lines))
        raise
    for topic, markdown in as_markdown(run).items():
        _attach(request, topic, markdown)
    announce_changes(request, request.name, run)
    return run


def _attach(request: Request, topic: str, markdown: str) -> None:
    create_markdown_artifact(markdown, key=_artifact_key(request, topic), description=topic.capitalize())


def _artifact_key(request: Request, topic: str) -> str:
    """A key takes only a to z and digits, so names in other letters are told apart by a hash."""
    name = f"{request.name} {request.what_if or ''}"
    mark = "" if name.isascii() else hash_value(name)[:6]
    return re.sub(r"[^a-z0-9]+", "-", f"{name} {mark} {topic}".lower()).strip("-")
