"""Workbooks. calamine gives the values; what it passes over in silence comes from a scan of the sheet."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

import polars as pl

from ssoa.case import limits
from ssoa.case.formats import ods, xls, xlsx
from ssoa.case.formats.grid import Area, FrameGrid, UnreadableError, cell
from ssoa.case.formats.sheet_facts import SheetFacts
from ssoa.errors import Problem
from ssoa.wording import counted, heading_key

OTHER_FORMAT = "This format is not read. Save it as .xlsx, .csv or .parquet."

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    ExpatError,
    LookupError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", xls.SIGNATURE))


@dataclass(frozen=True)
class Workbook:
    data: bytes
    _grids: dict[str, FrameGrid] = field(default_factory=dict, repr=False)

    @property
    def sheets(self) -> list[str]:
        with _naming_damage():
            return list(self._file.sheets)

    @property
    def hidden(self) -> set[str]:
        return {sheet for sheet in self.sheets if not self._file.sheets[sheet]}

    def sheet_named(self, name: str) -> str | None:
        if name in self.sheets:
            return name
        return next((sheet for sheet in self.sheets if heading_key(sheet) == heading_key(name)), None)

    def grid(self, sheet: str) -> FrameGrid:
        if sheet not in self._grids:
            with _naming_damage():
                found = self._file.scan(sheet)
                data = self._file.for_calamine(sheet, found)
            self._grids[sheet] = FrameGrid(
                _with_merged_cells(_cells(*_values(data, sheet, found), found), found.merged),
                problems=tuple(self._unseen(sheet, found)),
                merged=tuple(found.merged),
                hidden_columns=tuple(found.hidden_columns),
                counts_from_1904=self._file.counts_from_1904,
            )
        return self._grids[sheet]

    def _unseen(self, sheet: str, found: SheetFacts) -> Iterator[Problem]:
        """People hide or filter what they do not want, and then take it to be gone."""
        if sheet in self.hidden:
            yield Problem("This sheet is hidden, but it is read. Delete or rename it to leave it out.", "warning")
        if hidden := [row for row in found.hidden_rows if row <= found.rows]:
            rows = counted(len(hidden), "hidden or filtered row")
            message = f"The sheet has {rows}, from here on. All rows are read: delete those that should not count."
            yield Problem(message, "warning", line=hidden[0])

    @cached_property
    def _file(self) -> xlsx.Xlsx | xls.Xls | ods.Ods:
        if self.data.startswith(xls.SIGNATURE):
            return xls.Xls(self.data)
        archive = zipfile.ZipFile(io.BytesIO(self.data))
        if sum(part.file_size for part in archive.infolist()) > limits.EXPANDED_WORKBOOK_BYTES:
            most = limits.EXPANDED_WORKBOOK_BYTES // limits.MEGABYTE
            raise UnreadableError.because(f"The workbook unpacks to over {most:,} MB. Export its tables as CSV.")
        if xlsx.WORKBOOK_PART in archive.namelist():
            return xlsx.Xlsx(self.data, archive)
        if ods.CONTENT_PART in archive.namelist():
            return ods.Ods(self.data, archive)
        raise UnreadableError.because(OTHER_FORMAT)


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except UnreadableError:
        raise
    except _DAMAGE as error:
        raise _damaged(error) from None


def _damaged(error: BaseException) -> UnreadableError:
    cause = str(error).partition("\n")[0]
    return UnreadableError.because(f"This is not a readable workbook ({cause}). Save it again as .xlsx.")


def _values(data: bytes, sheet: str, found: SheetFacts) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The sheet as text, as numbers, and with a value wherever a number is stored as one."""
    texts = _read_as("string", data, sheet)
    # As text a number is rounded to nine decimals. Where that may have cut one short, the sheet is read as numbers too.
    if found.may_have_tiny_numbers or any(column.str.contains(r"\.[0-9]{7}").any() for column in texts):
        numbers = _read_as("float", data, sheet)
    else:
        numbers = texts.cast(pl.Float64, strict=False)
    # That also converts text that looks like a number. Where it matters (is the text `1.234` a thousand?),
    # a third reading tells them apart, since only true numbers convert to booleans.
    doubtful = (column.str.contains(r"^-?[1-9]\d{0,2}\.\d{3}$").any() for column in texts)
    matters = found.may_have_figures_as_text and any(doubtful)
    return texts, numbers, _read_as("boolean", data, sheet) if matters else numbers


def _read_as(dtype: Literal["string", "float", "boolean"], data: bytes, sheet: str) -> pl.DataFrame:
    import fastexcel

    try:
        loaded = fastexcel.read_excel(data).load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype)
        names = {column.name: str(column.absolute_index) for column in loaded.selected_columns}
        return loaded.to_polars().rename(names)
    except BaseException as error:
        # A panic in Rust is no `Exception`, and its class cannot be imported.
        if isinstance(error, fastexcel.FastExcelError) or type(error).__name__ == "PanicException":
            raise _damaged(error) from None
        raise


def _cells(texts: pl.DataFrame, numbers: pl.DataFrame, stored: pl.DataFrame, found: SheetFacts) -> pl.DataFrame:
    """A column for every position from A, in which an error or a formula without a result shows as text."""
    height = max(found.rows, texts.height)
    lines = pl.int_range(1, height + 1, eager=True)

    def column(frame: pl.DataFrame, position: int, dtype: type[pl.DataType]) -> pl.Expr:
        given = frame.get_column(str(position), default=pl.Series(dtype=dtype))
        return pl.lit(given.extend_constant(None, height - given.len()))

    def noted(notes: Mapping[int, Mapping[int, str]], position: int) -> pl.Expr:
        if position not in notes:
            return pl.lit(None, pl.String)
        return pl.lit(lines.replace_strict(notes[position], default=None, return_dtype=pl.String))

    def cells(position: int) -> pl.Expr:
        text, fault = column(texts, position, pl.String), noted(found.faults, position)
        is_stored = column(stored, position, pl.Float64).is_not_null() & ~text.is_in(["true", "false"])
        number = pl.when(is_stored & fault.is_null()).then(column(numbers, position, pl.Float64))
        return cell(pl.coalesce(fault, text.str.strip_suffix(" 00:00:00")), number, noted(found.signs, position))

    width = max([found.columns, *(int(name) + 1 for name in texts.columns)])
    return pl.select(pl.lit(lines).alias("line"), *(cells(position).alias(str(position)) for position in range(width)))


def _with_merged_cells(frame: pl.DataFrame, merged: Iterable[Area]) -> pl.DataFrame:
    """A cell that is merged downwards holds for each of its rows, though the file keeps it only in the first."""
    origins: dict[str, list[int]] = {}
    for area in merged:
        if len(area.lines) > 1 and (name := str(area.positions.start)) in frame.columns:
            rows = origins[name] if name in origins else origins.setdefault(name, list(range(frame.height)))
            covered = range(area.lines.start, min(area.lines[-1], frame.height))
            rows[covered.start : covered.stop] = [area.lines.start - 1] * len(covered)
    return frame.with_columns(frame[name].gather(rows) for name, rows in origins.items())
