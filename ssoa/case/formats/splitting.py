"""Splits delimited text into cells, and tells on which line each row starts and how many cells it has.

Polars is fast, but tells neither, and misreads inch marks and bare carriage returns. So it gets only the lines that a
pattern shows to be one whole row of the usual width. The standard library's reader takes the rest.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import polars as pl

Record = tuple[int, list[str]]
"""A row's first line, and its cells."""

# A table that was pasted from a chat or a web page keeps its code fence.
_FENCE = "```"
_BATCH_LINES = 100_000
# Few enough that Python's garbage collector has little to walk through.
_BATCH_RECORDS = 5_000


def lines_of(data: bytes, encoding: str) -> pl.Series:
    """The lines without their ends, be those CR, LF or both."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding)
    pieces = iter(lambda: text.read(2**22) + text.readline(), "")
    # The empty first line keeps Polars from taking the text's first bytes for a mark of compression.
    split = (pl.read_lines(f"\n{piece}".encode()).to_series()[1:] for piece in pieces)
    return pl.concat([pl.Series(dtype=pl.String), *split]).alias("text")


def records(lines: Iterable[str], separator: str) -> Iterator[Record]:
    """Every row that can be read, from lines that keep their ends."""
    remaining, line = iter(lines), 1
    while True:
        cells, length = _next_record(remaining, separator)
        if not length:
            return
        if cells:
            yield line, cells
        line += length


def _next_record(lines: Iterator[str], separator: str) -> tuple[list[str] | None, int]:
    """The next row's cells, or None if its quotation marks are broken, and how many lines it took."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader, [])
    except csv.Error:
        return None, reader.line_num
    return [] if cells and cells[0].startswith(_FENCE) else cells, reader.line_num


@dataclass(frozen=True)
class Splitter:
    separator: str
    width: int
    """The header's number of cells."""
    padding: int
    """The separators that most rows have after those cells."""
    positions: Sequence[int]

    def split(self, lines: pl.Series) -> tuple[pl.DataFrame, list[int]]:
        """Each row's `line`, `width`, whether it `overflows`, and its text at each position; and the broken lines."""
        numbered = lines.to_frame().with_columns(line=pl.int_range(1, pl.len() + 1)).filter(pl.col("text") != "")
        is_plain = numbered["text"].str.contains(self._plain_row) & ~numbered["text"].str.contains(_FENCE, literal=True)
        continued: list[int] = []
        broken: list[int] = []
        others = self._records_from(numbered["line"].filter(~is_plain), lines, continued, broken)
        batches = [self._from_records([])]
        while batch := list(islice(others, _BATCH_RECORDS)):
            batches.append(self._from_records(batch))
        plain = numbered.filter(is_plain & ~pl.col("line").is_in(continued))
        batches += map(self._from_plain, plain.iter_slices(_BATCH_LINES))
        return pl.concat(batches).sort("line"), broken

    @property
    def _plain_row(self) -> str:
        mark = re.escape(self.separator).replace("\\\t", "\\t")
        cell = f'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
        # A pattern grows with its count, and a very wide table has few rows anyway.
        return f"^{cell}(?:{mark}{cell}){{{self.width - 1}}}{mark * self.padding}$" if self.width <= 500 else "^$"

    def _records_from(
        self, starts: Iterable[int], lines: pl.Series, continued: list[int], broken: list[int]
    ) -> Iterator[Record]:
        """Notes the lines that continue a row, and those of rows that cannot be read."""
        for start in starts:
            if continued and start <= continued[-1]:
                continue
            onwards = (f"{lines.item(index)}\n" for index in range(start - 1, len(lines)))
            cells, length = _next_record(onwards, self.separator)
            continued += range(start + 1, start + length)
            if cells is None:
                broken.append(start)
            elif cells:
                yield start, cells

    def _from_records(self, batch: list[Record]) -> pl.DataFrame:
        rows = [cells + [""] * (self.width - len(cells)) for _, cells in batch]
        return pl.DataFrame(
            [
                pl.Series("line", [line for line, _ in batch], pl.Int64),
                pl.Series("width", [len(cells) for _, cells in batch], pl.Int64),
                pl.Series("overflows", [any(map(str.strip, row[self.width :])) for row in rows], pl.Boolean),
                *(pl.Series(str(position), [row[position] for row in rows], pl.String) for position in self.positions),
            ]
        )

    def _from_plain(self, plain: pl.DataFrame) -> pl.DataFrame:
        width = self.width + self.padding
        text = io.BytesIO()
        text.write(f"{self.separator.join(map(str, range(width)))}\n".encode())
        plain.select("text").write_csv(text, include_header=False, quote_style="never")
        wanted = [str(position) for position in self.positions]
        cells = pl.read_csv(text.getvalue(), separator=self.separator, columns=wanted, infer_schema=False)
        return plain.select("line", width=pl.lit(width, pl.Int64), overflows=False).hstack(cells[wanted].fill_null(""))
