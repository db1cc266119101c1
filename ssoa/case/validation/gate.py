"""Runs the expectation suites in Great Expectations, and turns each failure into problems with their lines."""

import gc
import logging
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal

import polars as pl

from ssoa.case.memory import MEMORY
from ssoa.case.rows import problems_at, shown, was_unreadable
from ssoa.case.validation.arguments import typed_arguments
from ssoa.case.validation.conditions import rows_meeting
from ssoa.case.validation.own_suites import OwnExpectation
from ssoa.dictionary import INPUTS, Tables
from ssoa.errors import Problem
from ssoa.expectations import Expectation, suite_for
from ssoa.wording import closest, suggestion

# Great Expectations keeps its current context in a global.
_ONE_AT_A_TIME = threading.Lock()

_SEVERITIES: dict[str, Literal["error", "warning", "note"]] = {
    "critical": "error",
    "warning": "warning",
    "info": "note",
}
_HOW_TO_CHOOSE_ROWS = "Compare columns with values, as in: supplier == 'Acme' and price > 10."
_RESULT_FORMAT = {"result_format": "COMPLETE", "partial_unexpected_count": 0, "return_unexpected_index_query": False}


def check_expectations(tables: Tables, own: Sequence[OwnExpectation], errors: Sequence[Problem]) -> list[Problem]:
    problems: list[Problem] = []
    with _ONE_AT_A_TIME, _quiet():
        asset = _dataframe_asset()
        for name, frame in tables.items():
            entries = [entry for entry in own if entry.table == name]
            is_unread = frame.is_empty() and any(error.table == name for error in errors)
            has_passed = not entries and name in MEMORY.passed and MEMORY.passed[name].equals(frame)
            found = [] if is_unread or has_passed else list(_check_table(asset, name, frame, entries, errors))
            if MEMORY.is_on and not (found or errors):
                MEMORY.passed[name] = frame
            problems += found
    return problems


def _check_table(
    asset: Any, name: str, frame: pl.DataFrame, own: list[OwnExpectation], errors: Sequence[Problem]
) -> Iterator[Problem]:
    # Any expectation but "not null" holds for a column that was left out, and each takes its time.
    built_in = [e for e in suite_for(INPUTS[name]) if "null" in e["type"] or frame[e["kwargs"]["column"]].count()]
    # Text is slow to hand over, so only a case's own suite gets the columns that ours does not look at.
    wanted = INPUTS[name].schema if own else dict.fromkeys(e["kwargs"]["column"] for e in built_in)
    data = frame.select(*wanted).to_pandas()
    batch = asset.add_batch_definition_whole_dataframe(name)
    for result in _run(batch, data, [_build(expectation, number) for number, expectation in enumerate(built_in)]):
        yield from _failures(result, name, frame, None, errors)
    for entry in own:
        try:
            yield from _check_own(batch, data, frame, entry, errors)
        except ValueError as error:
            yield Problem(str(error), file=entry.file, line=entry.line)


def _check_own(
    batch: Any, data: Any, frame: pl.DataFrame, entry: OwnExpectation, errors: Sequence[Problem]
) -> Iterator[Problem]:
    expectation, condition = _build_own(entry)
    if condition:
        try:
            data = data[rows_meeting(condition, INPUTS[entry.table], frame).to_numpy()]
        except ValueError as error:
            raise ValueError(f"This row_condition cannot be used: {error}. {_HOW_TO_CHOOSE_ROWS}") from None
        if data.empty:
            yield Problem("No row meets this row_condition.", "note", file=entry.file, line=entry.line)
    try:
        results = _run(batch, data, [expectation])
    except Exception as error:  # Great Expectations catches only some of its own
        raise ValueError(f"This expectation cannot be run: {' '.join(str(error).split())}") from None
    for result in results:
        yield from _failures(result, entry.table, frame, entry, errors)


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("great_expectations")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The import makes hundreds of thousands of lasting objects, which the collector would walk again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _dataframe_asset() -> Any:
    with _no_garbage_collection():
        from great_expectations import get_context
        from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return (
        get_context(project_config=config, mode="ephemeral")
        .data_sources.add_pandas("case")
        .add_dataframe_asset("tables")
    )


def _build(expectation: Expectation, number: int) -> Any:
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    known = {key: expectation[key] for key in ("description", "severity") if expectation.get(key)}
    arguments = dict(expectation["kwargs"])
    return ExpectationConfiguration(expectation["type"], arguments, meta={"number": number}, **known).to_domain_obj()


def _build_own(entry: OwnExpectation) -> tuple[Any, Any]:
    """The expectation, and apart from it its row condition."""
    from great_expectations.expectations.registry import list_registered_expectation_implementations

    kind, kinds = str(entry.expectation["type"]), list_registered_expectation_implementations()
    if kind not in kinds:
        raise ValueError(f"There is no expectation {kind!r}. Did you mean {closest(kind, kinds, similarity=0)!r}?")
    try:
        arguments = typed_arguments(entry.expectation["kwargs"], INPUTS[entry.table], entry.parameters)
        condition, _ = arguments.pop("row_condition", None), arguments.pop("condition_parser", None)
        expectation = _build({**entry.expectation, "kwargs": arguments}, 0)
    except Exception as error:  # Great Expectations raises many kinds for arguments that do not fit
        raise ValueError(f"This expectation's kwargs do not fit it: {' '.join(str(error).split())}") from None
    columns = INPUTS[entry.table].schema
    if (column := getattr(expectation, "column", None)) and column not in columns:
        raise ValueError(f"{entry.table} has no column {column!r}. {suggestion(column, columns)}")
    return expectation, condition


def _run(batch: Any, data: Any, suite: list[Any]) -> list[Any]:
    """The results of the expectations that failed, in the suite's order."""
    from great_expectations import ExpectationSuite
    from great_expectations.validator.v1_validator import Validator

    validator = Validator(batch, _RESULT_FORMAT, {"dataframe": data})
    results = validator.validate_expectation_suite(ExpectationSuite(batch.name, suite)).results
    return sorted((r for r in results if not r.success), key=lambda result: result.expectation_config.meta["number"])


def _failures(
    result: Any, table: str, frame: pl.DataFrame, origin: OwnExpectation | None, errors: Sequence[Problem]
) -> Iterator[Problem]:
    config = result.expectation_config
    column = config.kwargs.get("column") or config.kwargs.get("column_A")
    severity = _SEVERITIES[str(getattr(config.severity, "value", config.severity))]
    if crash := _crash(result):
        if origin is None:
            raise RuntimeError(f"{config.type} failed to run on {table}.{column}: {crash}")
        yield Problem(f"This expectation cannot be run: {crash}", file=origin.file, line=origin.line)
        return
    message = config.description or f"This does not meet {config.type} {_arguments(origin)}."
    message += f" ({origin.file}, line {origin.line})" if origin else ""
    if indices := result.result.get("unexpected_index_list"):
        rows = frame[indices]
        rows = rows.filter(~was_unreadable(frame, table, column, errors)) if column else rows
        yield from problems_at(rows, table, column, lambda _: message, severity)
    else:
        whole = Problem(message, severity, table, column=column, value=shown(result.result.get("observed_value")))
        yield replace(whole, file=frame["source_file"][0] if frame.height else None)


def _crash(result: Any) -> str | None:
    info = result.exception_info or {}
    entries = [info] if "raised_exception" in info else info.values()
    return next((str(entry["exception_message"]) for entry in entries if entry["raised_exception"]), None)


def _arguments(origin: OwnExpectation | None) -> str:
    given = origin.expectation["kwargs"] if origin else {}
    return "with " + ", ".join(f"{name} {value}" for name, value in given.items())
