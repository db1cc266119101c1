"""CSV and its relatives.

The standard library's reader is used, not Polars', because it tells on which line each row starts and how many
cells it has, and takes inch marks, bare carriage returns and title rows in its stride.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import TOP_ROWS, Row, UnreadableError, cell
from ssoa.case.names import OUTER_SPACE, counted, heading_key
from ssoa.errors import Problem
from ssoa.settings.sources import DecimalMark

_SEPARATORS = (",", ";", "\t", "|")

# Few enough rows that Python's garbage collector has little to walk through, and enough to make Polars' overhead small.
_BATCH_ROWS = 5_000

_BROKEN_QUOTES = (
    "A quotation mark opens a cell here, but does not close at the cell's end. "
    'Remove it, or put the whole cell in quotation marks and double the ones inside: "12"" pipe".'
)


@dataclass(frozen=True)
class TextGrid:
    data: bytes
    encoding: str
    separator: str

    @property
    def usual_decimal(self) -> DecimalMark | None:
        return "point" if self.separator == "," else None

    @cached_property
    def top(self) -> Sequence[Row]:
        rows = (Row(line, tuple(text.strip(OUTER_SPACE) for text in cells)) for line, cells in self._records([]))
        return list(islice((row for row in rows if row.extent and not _is_hint(row, self.separator)), TOP_ROWS))

    def below(self, header: Row, positions: Sequence[int]) -> tuple[pl.DataFrame, list[Problem]]:
        broken: list[int] = []
        records = (record for record in self._records(broken) if record[0] > header.line)
        batches = [_batch([], positions, header)]
        while batch := list(islice(records, _BATCH_ROWS)):
            batches.append(_batch(batch, positions, header))
            if batch[-1][0] > limits.TABLE_ROWS:
                raise UnreadableError.because(f"The file has more than {limits.TABLE_ROWS:,} lines. Export fewer.")
        frame = pl.concat(batches, rechunk=True)
        frame, problems = _without_shifted_rows(frame, header, self.separator)
        quotes = [Problem(_BROKEN_QUOTES, line=line) for line in broken if line > header.line]
        cells = frame.select("line", *(cell(pl.col(str(position))).alias(str(position)) for position in positions))
        return cells, [*quotes[: limits.LISTED_PROBLEMS], *problems]

    def _records(self, broken: list[int]) -> Iterator[tuple[int, list[str]]]:
        """Each record with the line on which it starts. The lines of records that cannot be read go to `broken`."""
        text = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, newline="")
        reader = csv.reader(text, delimiter=self.separator, skipinitialspace=True, strict=True)
        line = 1
        while True:
            try:
                for cells in reader:
                    # A table that was pasted from a chat or a web page keeps its code fence.
                    if cells and not cells[0].startswith("```"):
                        yield line, cells
                    line = reader.line_num + 1
                return
            except csv.Error:
                broken.append(line)
                line = reader.line_num + 1


def read_delimited(data: bytes, encoding: str, expected: Set[str]) -> TextGrid:
    """The file split by whichever separator brings out most of the `expected` headings, or else the evenest rows."""

    def fit(grid: TextGrid) -> tuple[int, int]:
        named = [(len(expected & set(map(heading_key, row.cells))), len(row.cells)) for row in grid.top]
        headings, width = max(named, default=(0, 0))
        widths = Counter(len(row.cells) for row in grid.top if len(row.cells) > 1)
        # A table of one column has no separator, whatever its cells hold.
        return headings, 0 if headings == width == 1 else max(widths.values(), default=0)

    return max((TextGrid(data, encoding, separator) for separator in _SEPARATORS), key=fit)


def _is_hint(row: Row, separator: str) -> bool:
    """Excel's `sep=;` line."""
    return row.line == 1 and re.fullmatch(r"(?i)sep=.?", separator.join(row.cells)) is not None


def _batch(records: list[tuple[int, list[str]]], positions: Sequence[int], header: Row) -> pl.DataFrame:
    width = len(header.cells)
    widths = [len(cells) for _, cells in records]
    rows = [cells if len(cells) >= width else cells + [""] * (width - len(cells)) for _, cells in records]
    return pl.DataFrame(
        [
            pl.Series("line", [line for line, _ in records], pl.Int64),
            pl.Series("width", widths, pl.Int64),
            pl.Series("overflows", [len(row) > width and any(map(str.strip, row[width:])) for row in rows], pl.Boolean),
            *(pl.Series(str(position), [row[position] for row in rows], pl.String) for position in positions),
        ]
    )


def _without_shifted_rows(frame: pl.DataFrame, header: Row, separator: str) -> tuple[pl.DataFrame, list[Problem]]:
    """A row with a separator too many or too few has its cells under the wrong headings."""
    texts = pl.exclude("line", "width", "overflows")
    frame = frame.filter(pl.any_horizontal(texts.str.strip_chars(OUTER_SPACE) != "") | pl.col("overflows"))
    # Some programs end every row but the header with a separator.
    padded = pl.col("width").min() > len(header.cells)
    allowed = pl.when(padded).then(pl.col("width").min()).otherwise(len(header.cells))
    too_long = pl.col("overflows") | (pl.col("width") > allowed)
    problems = [
        Problem(
            f"The row has {width} cells, but the header has {len(header.cells)}. "
            f"Put quotation marks around any cell that holds a {separator!r}.",
            line=line,
        )
        for line, width in frame.filter(too_long).select("line", "width").head(limits.LISTED_PROBLEMS).iter_rows()
    ]
    short = frame.filter(pl.col("width") < header.extent)
    if short.height:
        message = (
            f"The row has fewer cells than the header ({counted(short.height, 'such row')} in all). "
            "The last columns are taken as empty: check that no cell before them was left out."
        )
        problems.append(Problem(message, "warning", line=short["line"][0]))
    return frame.filter(~too_long), problems
