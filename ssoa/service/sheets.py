"""A file as its owner sees it: its headings, its first rows, and each problem in its row and cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from ssoa.case import Case, Reading
from ssoa.case.formats.grid import Grid, Row, UnreadableError, text_of
from ssoa.case.layout.header import Header
from ssoa.case.loading import lay_out
from ssoa.case.sources import Source
from ssoa.dictionary import INPUTS
from ssoa.errors import Problem

_SAMPLE_ROWS = 3


@dataclass(frozen=True)
class Sheet:
    """A file or a sheet as it was laid out."""

    grid: Grid = field(repr=False)
    headings: Row
    columns: Mapping[int, str]
    """The column that each position is read as."""
    spread: Mapping[int, str]
    """In a wide table, what the heading at each position is a value of."""

    @property
    def sample(self) -> list[Row]:
        return [row for row in self.grid.top if row.line > self.headings.line][:_SAMPLE_ROWS]

    def rows_at(self, lines: Sequence[int]) -> dict[int, Row]:
        places = range(self.headings.extent)
        below = self.grid.below(self.headings, places)[0].filter(pl.col("line").is_in(lines))
        cells = below.select("line", *(text_of(str(at)).fill_null("").alias(str(at)) for at in places))
        return {line: Row(line, tuple(texts)) for line, *texts in cells.iter_rows()}

    def position_of(self, problem: Problem, row: Row) -> int | None:
        named = [at for at, name in self.columns.items() if name == problem.column]
        named += [at for at, heading in enumerate(self.headings.cells) if heading and heading == problem.column]
        alike = [at for at in self.spread if problem.value and row.cell(at) == problem.value]
        return next(iter(named + alike), None)


@dataclass(frozen=True)
class Placed:
    """A problem in its row and cell."""

    problem: Problem
    headings: Row | None = None
    row: Row | None = None
    position: int | None = None


def sheet_of(case: Case, reading: Reading, table: str, source: Source) -> Sheet | None:
    """Nothing if the file cannot be opened at all."""
    try:
        grid, header = lay_out(case.contents[source.file], source, INPUTS[table], case.settings, reading.tables)
    except UnreadableError:
        return None
    return Sheet(grid, header.row, {at: name for name, at in header.positions.items()}, _spread(header))


def _spread(header: Header) -> dict[int, str]:
    return dict.fromkeys(header.wide.positions, header.wide.across) if header.wide else {}


def placed(case: Case, reading: Reading, problems: Sequence[Problem]) -> list[Placed]:
    found: dict[int, Placed] = {}
    for table, sources in case.sources.items():
        for source in sources:
            own = {at: one for at, one in enumerate(problems) if one.line and _is_in(one, table, source)}
            if own and (sheet := sheet_of(case, reading, table, source)):
                rows = sheet.rows_at([one.line or 0 for one in own.values()])
                for at, one in own.items():
                    if row := rows.get(one.line or 0):
                        found[at] = Placed(one, sheet.headings, row, sheet.position_of(one, row))
    return [found.get(at, Placed(problem)) for at, problem in enumerate(problems)]


def _is_in(problem: Problem, table: str, source: Source) -> bool:
    is_its_sheet = source.sheet is None and (problem.file or "").startswith(f"{source.file}[")
    return problem.table in (table, None) and (problem.file == str(source) or is_its_sheet)
