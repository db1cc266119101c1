"""CSV and its relatives."""

import io
import re
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import TOP_ROWS, Row, UnreadableError, cell
from ssoa.case.formats.splitting import Splitter, lines_of, records
from ssoa.case.names import OUTER_SPACE
from ssoa.errors import Problem
from ssoa.settings.sources import DecimalMark
from ssoa.wording import counted, heading_key

_SEPARATORS = (",", ";", "\t", "|")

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
        found = records(io.TextIOWrapper(io.BytesIO(self.data), self.encoding), self.separator)
        rows = (Row(line, tuple(text.strip(OUTER_SPACE) for text in cells)) for line, cells in found)
        return list(islice((row for row in rows if row.extent and not _is_hint(row, self.separator)), TOP_ROWS))

    def below(self, header: Row, positions: Sequence[int]) -> tuple[pl.DataFrame, list[Problem]]:
        count = max(self.data.count(b"\n"), self.data.count(b"\r"))
        if count > limits.TABLE_ROWS:
            raise UnreadableError.because(f"The file has more than {limits.TABLE_ROWS:,} lines. Export fewer.")
        if count * len(positions) > limits.TABLE_CELLS:
            raise UnreadableError.because(f"The table has more than {limits.TABLE_CELLS:,} cells. Export less of it.")
        width = len(header.cells)
        padding = max(len(self.top[-1].cells) - width, 0)
        frame, broken = Splitter(self.separator, width, padding, positions).split(lines_of(self.data, self.encoding))
        frame, problems = _without_shifted_rows(frame.filter(pl.col("line") > header.line), header, self.separator)
        broken = [line for line in broken if line > header.line]
        quotes = [Problem(_BROKEN_QUOTES, line=line) for line in broken[: limits.LISTED_PROBLEMS]]
        cells = frame.select("line", *(cell(pl.col(str(position))).alias(str(position)) for position in positions))
        return cells, [*quotes, *_rest_of(len(broken)), *problems]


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


def _without_shifted_rows(frame: pl.DataFrame, header: Row, separator: str) -> tuple[pl.DataFrame, list[Problem]]:
    """A row with a separator too many or too few has its cells under the wrong headings."""
    if not frame["overflows"].any() and (frame["width"] == len(header.cells)).all():
        return frame, []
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
    problems += _rest_of(frame.select(too_long.sum()).item())
    short = frame.filter(pl.col("width") < header.extent)
    if short.height:
        message = (
            f"The row has fewer cells than the header ({counted(short.height, 'such row')} in all). "
            "The last columns are taken as empty: check that no cell before them was left out."
        )
        problems.append(Problem(message, "warning", line=short["line"][0]))
    return frame.filter(~too_long), problems


def _rest_of(count: int) -> list[Problem]:
    return [Problem(summary)] if (summary := limits.unlisted(count)) else []
