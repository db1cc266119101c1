"""A past run's inputs and settings as a case folder."""

from collections.abc import Iterator
from pathlib import Path

import yaml

from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.errors import Problem
from ssoa.history.past_run import PastRun
from ssoa.store.files import write_parquet

# The tables are written as they were understood, with columns mapped and a what-if's edits made.
_ALREADY_APPLIED = ("tables", "edits", "what_if")


def restore_case(run: PastRun, folder: Path) -> list[Problem]:
    """Gives the reasons, if any, why a run of the new case may not give the same plan."""
    for name in INPUTS:
        # Edits may have changed the derived tables, which then cannot be derived from the purchases again.
        rows = run.input(name) if run.settings.get("edits") else run[f"input_{name}"]
        if rows.height:
            write_parquet(
                rows.sort(SOURCE_COLUMNS, maintain_order=True).drop(SOURCE_COLUMNS), folder / f"{name}.parquet"
            )
    settings = {name: value for name, value in run.settings.items() if name not in _ALREADY_APPLIED}
    (folder / "case.yaml").write_text(yaml.safe_dump(settings, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return [Problem(caveat, "warning") for caveat in _caveats(run)]


def _caveats(run: PastRun) -> Iterator[str]:
    replan = run.settings["replan"]
    if run.facts["previous_run"] and (replan["frozen_periods"] or replan["change_cost"]):
        yield f"It kept to the plan of run {run.facts['previous_run']}. The new case has no earlier plan to keep to."
    if run.settings.get("edits") and run["derived_offers"].height:
        yield "Its offers were derived from purchases and then edited. As a table, their capacities are hard limits."
