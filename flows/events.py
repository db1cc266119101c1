"""Events for Prefect's automations, which can mail them."""

from prefect.events import emit_event

from ssoa.flows.request import Request
from ssoa.report.wording.actions import actions_summary
from ssoa.report.wording.changes import changes_of
from ssoa.store.run import Run
from ssoa.tasks.record import describe

# Prefect drops an event that is too large.
_LONGEST = 4_000


def announce_failure(request: Request, case_name: str, failure: BaseException) -> None:
    _emit("ssoa.plan.failed", request, case_name, describe(failure), as_of=request.overrides.get("as_of"))


def announce_changes(request: Request, case_name: str, run: Run) -> None:
    """If the plan's orders differ from those of the plan that it builds on."""
    if run["plan_changes"].height and not run["runs"]["set_aside"].item() and (changes := changes_of(run, 0)):
        about = {"as_of": run.settings.as_of, "run_id": run.run_id, "actions": actions_summary(run["actions"])}
        _emit("ssoa.plan.changed", request, case_name, changes.summary, **about)


def _emit(event: str, request: Request, case_name: str, message: str, **about: object) -> None:
    if request.what_if is None:
        resource = {"prefect.resource.id": f"ssoa.case.{case_name[:200]}", "prefect.resource.name": case_name[:200]}
        emit_event(
            event, resource, payload={"message": message[:_LONGEST], "results": str(request.out_folder), **about}
        )
