"""Where a problem's row stands in today's files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

import polars as pl

from ssoa.case import Case
from ssoa.errors import Problem
from ssoa.store.cache import TableRef


def located(problems: Iterable[Problem], case: Case, inputs: Mapping[str, TableRef]) -> list[Problem]:
    """The problems with their file, line and value filled in, each once."""

    @cache
    def rows_of(table: str) -> pl.DataFrame:
        return inputs[table].load().sort("source_line", maintain_order=True)

    @cache
    def first_rows(table: str, columns: tuple[str, ...]) -> dict[tuple[object, ...], int]:
        keys = rows_of(table).select(columns).rows()
        return {key: index for index, key in reversed(list(enumerate(keys)))}

    def locate(problem: Problem) -> Problem:
        if problem.file is None and problem.table and problem.table in inputs and inputs[problem.table].rows:
            rows = rows_of(problem.table)
            indexes = first_rows(problem.table, tuple(problem.row)) if problem.row else {}
            index = indexes.get(tuple(problem.row.values()))
            return replace(problem, file=rows["source_file"][0]) if index is None else _at(problem, rows[index])
        if problem.file is None and problem.setting and (place := case.locate_setting(problem.setting)):
            return replace(problem, file=place[0], line=place[1])
        return problem

    return list({str(problem): problem for problem in map(locate, problems)}.values())


def _at(problem: Problem, row: pl.DataFrame) -> Problem:
    cell = row[problem.column].item() if problem.column in row.columns else None
    shown = f"{cell:.12g}" if isinstance(cell, float) else None if cell is None else str(cell)
    return replace(
        problem, file=row["source_file"].item(), line=row["source_line"].item(), value=problem.value or shown
    )
