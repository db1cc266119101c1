"""Published runs as the workbench shows them, and whether they still answer for the case as it is."""

import json
from collections import OrderedDict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from ssoa.case import Case
from ssoa.case.changes import is_of_changes
from ssoa.case.opening import without_what_ifs
from ssoa.errors import InputError, Problem
from ssoa.history.changes import setting_changes
from ssoa.history.past_run import PastRun
from ssoa.periods import is_before
from ssoa.settings import Settings
from ssoa.store.comparison import is_outdated
from ssoa.store.history import History, Row, reading
from ssoa.store.names import DATABASE
from ssoa.store.run import Run
from ssoa.store.schema import PUBLISHED

# A published run never changes, so its tables are kept for the next page.
_KEPT_RUNS = 12
_tables: OrderedDict[str, dict[str, pl.DataFrame]] = OrderedDict()


@dataclass(frozen=True)
class Failure:
    message: str
    problems: Sequence[Problem] = ()


@dataclass(frozen=True)
class _OnDemand(Mapping[str, pl.DataFrame]):
    run: PastRun

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.run[table]

    def __iter__(self) -> Iterator[str]:
        return iter(PUBLISHED)

    def __len__(self) -> int:
        return len(PUBLISHED)


@dataclass(frozen=True)
class Results:
    history: History
    out: Path

    @cached_property
    def runs(self) -> pl.DataFrame:
        return self.history.runs()

    def past(self, facts: Row) -> PastRun:
        key = f"{self.out} {facts['run_id']} {facts['started_at']}"
        loaded = _tables[key] = _tables.pop(key, {})
        if len(_tables) > _KEPT_RUNS:
            _tables.popitem(last=False)
        return PastRun(self.history, facts, loaded)

    def numbered(self, run_id: int) -> PastRun:
        return self.past(PastRun.numbered(self.history, run_id).facts)

    def current(self) -> PastRun | None:
        return self.past(facts) if (facts := self.history.current()) else None

    def last_try(self, what_if: str | None) -> PastRun | None:
        """The latest run of the base case or a what-if, even if it failed."""
        own = self.runs.filter(pl.col("what_if").eq_missing(what_if))
        return self.past(own.row(-1, named=True)) if len(own) else None

    def in_full(self, run: PastRun) -> Run:
        """As the report's wording takes it."""
        return Run(run.facts["run_id"], self.out, Settings.model_validate(run.settings), _OnDemand(run))

    def month(self, case: Case) -> str | None:
        """The period to plan from: the case's own, unless a command or the schedule has planned a later one."""
        own, planned = case.settings.as_of, (self.history.current() or {}).get("as_of")
        return planned if planned and (own is None or is_before(own, planned)) else own

    def changed_since(self, run: PastRun, case: Case) -> list[str]:
        """What has changed since a run of the base case, or of a what-if. `case` is the base case."""
        read = run["lineage"].filter(stage="ingest", direction="input").select("dataset", "content_hash").rows()
        before = without_what_ifs({name: digest for name, digest in read if not name.startswith("setting ")})
        files = sorted(name for name in {*before, *case.basis} if before.get(name) != case.basis.get(name))
        changed = ["your changes" if is_of_changes(name) else name for name in files]
        settings = json.loads(case.settings.model_dump_json())
        if run.facts["what_if"] is None:
            if not changed and run.facts["settings"]:
                now = Settings.model_validate(run.settings).model_dump(mode="json")
                changed += setting_changes(now | {"as_of": None}, settings | {"as_of": None})
        elif is_outdated(self.history, run.facts, settings["what_if"]):
            changed.append("the what-if, or the plan that it builds on")
        has_own_month = "as_of" in settings["what_if"].get(run.facts["what_if"], {})
        if not changed and not has_own_month and run.facts["as_of"] != self.month(case):
            changed.append("the period to plan from")
        return changed


def failure_of(run: PastRun) -> Failure | None:
    if run.facts["status"] == "succeeded":
        return None
    problems = [
        Problem(row["message"], file=row["file"], line=row["line"], column=row["column_name"], value=row["value"])
        for row in run["problems"].filter(severity="error").iter_rows(named=True)
    ]
    message = run.facts["error"] or "The run failed."
    return Failure(f"{message.partition('. ')[0].rstrip('.')}." if problems else message, problems)


@contextmanager
def results_in(out: Path) -> Iterator[Results | None]:
    """Nothing before the first run."""
    if not (out / DATABASE).exists():
        yield None
        return
    with reading(out) as history:
        yield Results(history, out)


def required(results: Results | None) -> tuple[Results, PastRun]:
    """The results with their current run."""
    if results is None or (run := results.current()) is None:
        raise InputError("There is no plan yet. Make one first.")
    return results, run
