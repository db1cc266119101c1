"""The gate: the expectation suites, the checks across tables, and each later stage's own checks."""

from collections.abc import Sequence
from dataclasses import replace

from ssoa.beside import checker
from ssoa.case.validation.gate import check_expectations
from ssoa.case.validation.own_suites import read_own_suites
from ssoa.case.validation.relations import check_relations
from ssoa.dictionary import INPUTS, Tables
from ssoa.errors import Problem, errors_among, stop_at_errors
from ssoa.expectations.suites import looks_sound
from ssoa.settings import Settings
from ssoa.tasks import terms
from ssoa.tasks.stage import Outcome, Stage
from ssoa.tasks.step import StageResult, Step, Workspace, setting_ingredients
from ssoa.wording import counted

# The other what-ifs cannot make this one wrong.
_SETTINGS = tuple(name for name in Settings.model_fields if name != "what_if")

_passed: set[tuple[str, str]] = set()
"""The name and content hash of each table that has passed its built-in suite in this process."""


def validate_step(workspace: Workspace, ingested: StageResult, stages: Sequence[Stage]) -> Step:
    tables = {name: table.content_hash for name, table in ingested.tables.items()}
    # Problems name their lines, so this stage depends on the files themselves and not only on their content.
    settings = {**setting_ingredients(workspace.case.settings, _SETTINGS), "the files": ingested.cache_key}
    return Step("validate", tables, settings, lambda: _find_problems(workspace, ingested, stages))


def refuse_errors(problems: Sequence[Problem]) -> None:
    wrong = f"The input has {counted(len(errors_among(problems)), 'error')}. Nothing was planned."
    stop_at_errors(problems, wrong, infeasible="No plan can meet the limits of this case.")


def _find_problems(workspace: Workspace, ingested: StageResult, stages: Sequence[Stage]) -> Outcome:
    tables = {name: table.load() for name, table in ingested.tables.items()}
    found = _first_findings(workspace, ingested, tables)
    damaged = {problem.table for problem in (*ingested.problems, *found) if problem.severity == "error"}
    sound = {name: rows for name, rows in tables.items() if name not in damaged}
    if terms.STAGE in stages and damaged.isdisjoint(terms.STAGE.reads):
        sound = dict(terms.as_in_force(sound, workspace.case.settings))
    for stage in stages:
        if damaged.isdisjoint(stage.reads):
            found += stage.find_problems(sound, workspace.case.settings)
    if workspace.case.settings.scoring.floors and not any("supplier_pillars" in stage.writes for stage in stages):
        found.append(
            Problem("No criteria are scored, so no supplier can be held to a floor.", setting="scoring.floors")
        )
    if not stages and not damaged:
        found.append(_nothing_to_do(list(tables)))
    severities = [problem.severity for problem in (*ingested.problems, *found)]
    counts = [counted(severities.count(kind), kind) for kind in ("error", "warning") if kind in severities]
    return Outcome({}, ", ".join(counts) or "no problems", found)


def _first_findings(workspace: Workspace, ingested: StageResult, tables: Tables) -> list[Problem]:
    """Tables that look sound go on while the suites run beside the stages. `await_verdict` then has the last word."""
    gate, beside = _gate(workspace, ingested), checker.get()
    is_plain = not (workspace.case.suites or errors_among(ingested.problems))
    sound = (looks_sound(INPUTS[name], rows) for name, rows in tables.items())
    if beside and is_plain and gate.look_up(workspace)[0] is None and all(sound):
        beside.ask({name: table.path for name, table in ingested.tables.items()})
        return check_relations(tables, [])
    return list(gate.run(workspace).problems)


def await_verdict(workspace: Workspace, ingested: StageResult) -> None:
    """Nothing is published before the suites have passed."""
    is_pending = (beside := checker.get()) and beside.is_asked
    refuse_errors(_gate(workspace, ingested).run(workspace if is_pending else replace(workspace, force=False)).problems)


def _gate(workspace: Workspace, ingested: StageResult) -> Step:
    """Cached apart, because it depends on no setting and Great Expectations takes seconds to load."""

    def check() -> Outcome:
        tables = {name: table.load() for name, table in ingested.tables.items()}
        errors = errors_among(ingested.problems)
        if (beside := checker.get()) and (verdict := beside.verdict()) is not None:
            return Outcome({}, "", verdict + check_relations(tables, errors))
        return Outcome({}, "", _run_suites(workspace, ingested, tables) + check_relations(tables, errors))

    return Step("expectations", {"the files": ingested.cache_key}, {}, check)


def _run_suites(workspace: Workspace, ingested: StageResult, tables: Tables) -> list[Problem]:
    own, unreadable = read_own_suites(workspace.case)
    errors = errors_among(ingested.problems)
    contents = {name: (name, table.content_hash) for name, table in ingested.tables.items()}
    settled = set() if workspace.force else {name for name in tables if contents[name] in _passed}
    settled -= {entry.table for entry in own}
    unsettled = {name: rows for name, rows in tables.items() if name not in settled}
    found = check_expectations(unsettled, own, errors) if unsettled else []
    if not (found or errors):
        _passed.update(contents.values())
    return unreadable + found


def _nothing_to_do(given: Sequence[str]) -> Problem:
    return Problem(
        f"There is nothing to work out from {', '.join(given) or 'empty tables'} with these settings. An order plan "
        "needs `offers` with `demand` or `demand_history`, or else `purchases`. `ssoa new` makes an example."
    )
