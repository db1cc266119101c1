"""The expectations that a case adds, in `expectations/<table>.json` or `.yaml`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

from ssoa.case.configuration.document import read_yaml
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.opening import Case
from ssoa.case.sources import table_named
from ssoa.dictionary import INPUTS
from ssoa.errors import Problem
from ssoa.expectations import Expectation
from ssoa.wording import suggestion


@dataclass(frozen=True)
class OwnExpectation:
    table: str
    expectation: Expectation
    """As it was written."""
    parameters: Mapping[str, Any]
    """The suite's values for `$PARAMETER`."""
    file: str
    line: int | None


def read_own_suites(case: Case) -> tuple[list[OwnExpectation], list[Problem]]:
    own: list[OwnExpectation] = []
    problems: list[Problem] = []
    for file in case.suites:
        try:
            own += _read_suite(file, case.contents[file])
        except UnreadableError as error:
            problems += [replace(problem, file=file) for problem in error.problems]
    for file, table in {entry.file: entry.table for entry in own if entry.table not in case.sources}.items():
        problems.append(Problem(f"This suite is not run, because the case has no {table} table.", "warning", file=file))
    return own, problems


def _read_suite(file: str, data: bytes) -> list[OwnExpectation]:
    stem = PurePosixPath(file).stem
    table = table_named(stem)
    if table is None:
        raise UnreadableError.because(f"A suite is named after its table. {suggestion(stem, INPUTS)}")
    # JSON is YAML but for its tabs, and reading it as YAML gives each expectation's line.
    document = read_yaml(data.replace(b"\t", b" ") if file.lower().endswith(".json") else data, file)
    if errors := [problem for problem in document.problems if problem.severity == "error"]:
        raise UnreadableError("The suite cannot be read.", errors)
    entries = document.values.get("expectations")
    if not isinstance(entries, list) or not all(map(_is_expectation, entries)):
        raise UnreadableError.because("A suite holds a list called `expectations`, each with a `type` and `kwargs`.")
    parameters = document.values.get("suite_parameters") or {}
    if not isinstance(parameters, dict):
        raise UnreadableError.because("Write these as `name: value`.", document.line_of("suite_parameters"))
    return [
        OwnExpectation(table, entry, parameters, file, document.line_of(f"expectations.{number}"))
        for number, entry in enumerate(entries)
    ]


def _is_expectation(entry: Any) -> bool:
    return isinstance(entry, dict) and "type" in entry and isinstance(entry.get("kwargs"), dict)
