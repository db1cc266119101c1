"""What a run in the workbench asks for, and where the plan stands."""

import json
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ssoa import periods
from ssoa.case.changes import Change
from ssoa.errors import InputError, Problem
from ssoa.flows.preview import list_problems
from ssoa.flows.request import Request
from ssoa.history.diff import describe_changes
from ssoa.history.past_run import Passage, PastRun
from ssoa.report.wording import phrases
from ssoa.service.results import Failure, Results, failure_of, results_in
from ssoa.service.runner import Runner
from ssoa.service.scenarios import scenarios_of
from ssoa.service.workbench import Workbench
from ssoa.settings import Settings

_BESIDE_THE_PLAN = {
    "allocation.points": 2,
    **dict.fromkeys(["allocation.rule_costs", "allocation.price_to_win", "allocation.weight_ranges"], False),
    **dict.fromkeys(["selection.enabled", "selection.price", "portfolio.enabled", "network.enabled"], False),
}
# Great Expectations keeps global state.
_CHECKING = threading.Lock()


@dataclass(frozen=True)
class State:
    outdated_by: Sequence[str] = ()
    """What has changed since the current plan was made."""
    failure: Failure | None = None
    """Why the last try at a plan gave none."""


def state_of(bench: Workbench, results: Results | None, runner: Runner) -> State:
    try:
        case = bench.open()
    except InputError as error:
        return State(["the case, which cannot be read now"], Failure(error.message, error.problems))
    failure = runner.failures.get(None)
    if results is None:
        return State(failure=failure)
    current, last = results.current(), results.last_try(None)
    # A fault in the input is on record, and stands only as long as the input does.
    if last and (recorded := failure_of(last)) and (failure is None or failure.problems):
        failure = None if results.changed_since(last, case) else failure or recorded
    return State(results.changed_since(current, case) if current else (), failure)


def check_case(bench: Workbench) -> list[Problem]:
    with _CHECKING:
        return list_problems(request_for(bench))


def request_for(bench: Workbench) -> Request:
    """For the plan itself."""
    return requests_for(bench, [None])[0]


def requests_for(bench: Workbench, asked: Sequence[str | None], if_needed: Sequence[str | None] = ()) -> list[Request]:
    """For what-ifs by name, and for the plan as None. Those of `if_needed` that are not up to date come first."""
    case, base = bench.open(), bench.request
    with results_in(base.out_folder) as results:
        if results and (month := results.month(case)) != case.settings.as_of:
            base = replace(base, overrides={**base.overrides, "as_of": month})
        needed = [one.name for one in scenarios_of(bench, case, results, {}, if_needed) if one.needs_a_run]
    return [base if name is None else _what_if(base, name, bench.open(name).settings) for name in (*needed, *asked)]


def _what_if(base: Request, name: str, settings: Settings) -> Request:
    """A what-if is asked for its recommended plan alone. What that plan depends on is left as it is."""
    needed = {"allocation.points": settings.allocation.adopt, "selection.enabled": settings.allocation.within_selection}
    shortcuts = {setting: value for setting, value in _BESIDE_THE_PLAN.items() if not needed.get(setting)}
    return replace(base, what_if=name, overrides={**base.overrides, **shortcuts}, plan_only=True)


def differences(old: PastRun, new: PastRun) -> list[Passage]:
    """As `ssoa diff` gives them, but for the settings that only make a what-if quick."""
    if new.facts["what_if"] is None:
        return describe_changes(old, new)
    usual, own = old.settings, new.settings
    for section, _, name in (dotted.partition(".") for dotted in _BESIDE_THE_PLAN):
        if name in usual.get(section, ()) and name in own.get(section, ()):
            own[section][name] = usual[section][name]
    return describe_changes(old, replace(new, facts={**new.facts, "settings": json.dumps(own)}))


def plan_from(period: str) -> Change:
    try:
        periods.position(period)
    except ValueError as error:
        raise InputError(f"That cannot be placed in time: {error}.") from error
    return Change(f"Plan from {phrases.period(period)}", {"as_of": period})
