"""The record of a run while it goes, and the tables that tell of it afterwards."""

import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import polars as pl

from ssoa.case import Case
from ssoa.clock import today
from ssoa.dictionary import RESULTS
from ssoa.errors import Problem, SsoaError
from ssoa.store.cache import TableRef
from ssoa.store.succession import Previous
from ssoa.tasks.locate import located
from ssoa.tasks.overdue import overdue_orders
from ssoa.tasks.step import StageResult

_SEVERITIES = ("error", "warning", "note")


@dataclass
class Record:
    case_name: str
    what_if: str | None
    case: Case | None = None
    """Missing until the case's settings have been read."""
    basis: str | None = None
    previous: Previous | None = None
    set_aside: Problem | None = None
    """Why it leaves the current plan in place."""
    published: tuple[Path, ...] = ()
    """The database and the documents, once they are in place."""
    results: list[StageResult] = field(default_factory=list)
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    uuid: str = field(default_factory=lambda: str(uuid.uuid4()))

    @property
    def inputs(self) -> Mapping[str, TableRef]:
        return self.results[0].tables if self.results else {}

    def problems(self, failure: BaseException | None = None) -> list[Problem]:
        """All that the stages found, with its place in the files, the gravest first."""
        found = [*filter(None, [self.set_aside]), *(problem for result in self.results for problem in result.problems)]
        found += overdue_orders(self.results, today())
        if isinstance(failure, SsoaError):
            found += failure.problems
        return sorted(self.locate(found), key=lambda problem: _SEVERITIES.index(problem.severity))

    def locate(self, problems: Iterable[Problem]) -> list[Problem]:
        return located(problems, self.case, self.inputs) if self.case else list(problems)

    def tables(self, failure: BaseException | None = None) -> dict[str, pl.DataFrame]:
        rows = {
            "runs": [self._run_row(failure)],
            "stage_runs": [
                {name: getattr(result, name) for name in RESULTS["stage_runs"].schema} for result in self.results
            ],
            "lineage": [row for result in self.results for row in _lineage_rows(result)],
            "problems": [_problem_row(problem) for problem in self.problems(failure)],
        }
        return {name: RESULTS[name].frame(table) for name, table in rows.items()}

    def _run_row(self, failure: BaseException | None) -> dict[str, object]:
        return {
            "status": "succeeded" if failure is None else "failed",
            "started_at": self.started_at.replace(tzinfo=None),
            "seconds": (datetime.now(UTC) - self.started_at).total_seconds(),
            "case_name": self.case_name,
            "as_of": self.case.settings.as_of if self.case else None,
            "what_if": self.what_if,
            "version": version("ssoa"),
            "settings": self.case.settings.model_dump_json() if self.case else None,
            "error": None if failure is None else describe(failure),
            "uuid": self.uuid,
            "previous_run": self.previous and self.previous.run_id,
            "previous_approval": self.previous and self.previous.approval,
            "set_aside": self.set_aside is not None,
            "basis": self.basis,
        }


def describe(failure: BaseException) -> str:
    if isinstance(failure, SsoaError):
        return " ".join([failure.message, *map(str, failure.problems[:3])])
    return "Interrupted." if isinstance(failure, KeyboardInterrupt) else f"{type(failure).__name__}: {failure}"


def _lineage_rows(result: StageResult) -> list[dict[str, str]]:
    written = {name: table.content_hash for name, table in result.tables.items() if table.rows}
    return [
        {"stage": result.stage, "direction": direction, "dataset": dataset, "content_hash": content_hash}
        for direction, datasets in (("input", result.inputs), ("output", written))
        for dataset, content_hash in datasets.items()
    ]


def _problem_row(problem: Problem) -> dict[str, object]:
    return {
        "severity": problem.severity,
        "file": problem.file or problem.table,
        "line": problem.line,
        "column_name": problem.column or problem.setting,
        "value": problem.value,
        "message": problem.message,
    }
