"""Excel workbooks. fastexcel gives the values; what it passes over in silence is looked up in the sheet's XML."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Literal
from xml.etree import ElementTree

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import FrameGrid, UnreadableError, cell
from ssoa.case.formats.sheet_xml import Area, Survey, survey
from ssoa.errors import Problem
from ssoa.wording import counted, heading_key

OTHER_FORMAT = "This format is not read. Save it as .xlsx, .csv or .parquet."

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    KeyError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Workbook:
    data: bytes

    @cached_property
    def sheets(self) -> dict[str, str]:
        """Each worksheet's name, and where the zip file keeps it."""
        with self._archive() as archive:
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links if "worksheet" in link.get("Type", "")}
            found = {}
            for sheet in _entries(archive):
                link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
                if link in targets:
                    found[sheet.get("name", "")] = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
            return found

    @cached_property
    def hidden(self) -> set[str]:
        with self._archive() as archive:
            return {sheet.get("name", "") for sheet in _entries(archive) if sheet.get("state", "visible") != "visible"}

    def sheet_named(self, name: str) -> str | None:
        if name in self.sheets:
            return name
        return next((sheet for sheet in self.sheets if heading_key(sheet) == heading_key(name)), None)

    def grid(self, sheet: str) -> FrameGrid:
        with self._archive() as archive, archive.open(self.sheets[sheet]) as xml:
            # A script's workbook asks to be calculated when it is opened, and until then has 0 for every result.
            found = survey(xml, zero_is_no_result=b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"))
        if found.rows * found.columns > limits.TABLE_CELLS:
            raise UnreadableError.because(
                f"The sheet spans {found.rows:,} rows and {found.columns:,} columns, more than "
                f"{limits.TABLE_CELLS:,} cells. Delete stray cells far from the table, or export it as CSV."
            )
        frame = _with_faults(self._values(sheet), found)
        return FrameGrid(_with_merged_cells(frame, found.merged), remarks=tuple(self._unseen(sheet, found)))

    def _unseen(self, sheet: str, found: Survey) -> Iterator[Problem]:
        """People hide or filter what they do not want, and then take it to be gone."""
        if sheet in self.hidden:
            yield Problem("This sheet is hidden, but it is read. Delete or rename it to leave it out.", "warning")
        if found.hidden_rows:
            rows = counted(found.hidden_rows, "hidden or filtered row")
            yield Problem(f"The sheet has {rows}. All rows are read: delete those that should not count.", "warning")

    def _values(self, sheet: str) -> pl.DataFrame:
        texts = self._read_as("string", sheet)
        # As text a number is rounded to nine decimals, so the sheet is read as numbers too.
        numbers = self._read_as("float", sheet)
        # That also converts text that looks like a number. Where it matters (is the text `1.234` a thousand?),
        # a third reading tells them apart, since only true numbers convert to booleans.
        matters = any(column.str.contains(r"^-?[1-9]\d{0,2}\.\d{3}$").any() for column in texts)
        stored = self._read_as("boolean", sheet) if matters else numbers
        columns = {name: _cells(texts[name], numbers[name], stored[name].is_not_null()) for name in texts.columns}
        return pl.DataFrame({"line": pl.int_range(1, texts.height + 1, eager=True), **columns})

    def _read_as(self, dtype: Literal["string", "float", "boolean"], sheet: str) -> pl.DataFrame:
        import fastexcel

        try:
            loaded = fastexcel.read_excel(self.data).load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype)
            names = {column.name: str(column.absolute_index) for column in loaded.selected_columns}
            return loaded.to_polars().rename(names)
        except fastexcel.FastExcelError as error:
            raise _damaged(error) from None

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                if sum(part.file_size for part in archive.infolist()) > limits.EXPANDED_WORKBOOK_BYTES:
                    most = limits.EXPANDED_WORKBOOK_BYTES // limits.MEGABYTE
                    raise UnreadableError.because(
                        f"The workbook unpacks to over {most:,} MB. Export its tables as CSV."
                    )
                if "xl/workbook.xml" not in archive.namelist():
                    raise UnreadableError.because(OTHER_FORMAT)
                yield archive
        except UnreadableError:
            raise
        except _DAMAGE as error:
            raise _damaged(error) from None


def _entries(archive: zipfile.ZipFile) -> Iterable[ElementTree.Element]:
    return ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")


def _damaged(error: Exception) -> UnreadableError:
    cause = str(error).partition("\n")[0]
    return UnreadableError.because(
        f"This is not a readable workbook ({cause}). Save it again as .xlsx, without a password."
    )


def _cells(text: pl.Series, number: pl.Series, is_stored: pl.Series) -> pl.Series:
    is_number = pl.lit(is_stored) & ~pl.lit(text).is_in(["true", "false"])
    return pl.select(cell(pl.lit(text).str.strip_suffix(" 00:00:00"), pl.when(is_number).then(number))).to_series()


def _with_faults(frame: pl.DataFrame, found: Survey) -> pl.DataFrame:
    """A column for every position from A, in which an error or a formula without a result shows as text."""
    last = max([found.columns, *(int(name) + 1 for name in frame.columns[1:])])
    lines = pl.DataFrame({"line": pl.int_range(1, max(found.rows, frame.height) + 1, eager=True)})
    absent = [str(position) for position in range(last) if str(position) not in frame.columns]
    frame = lines.join(frame, on="line", how="left", maintain_order="left")
    frame = frame.with_columns(cell(pl.lit(None)).alias(name) for name in absent)
    for position, faults in found.faults.items():
        name, fault = str(position), pl.col("line").replace_strict(faults, default=None, return_dtype=pl.String)
        frame = frame.with_columns(pl.when(fault.is_null()).then(name).otherwise(cell(fault)).alias(name))
    return frame.select("line", *map(str, range(last)))


def _with_merged_cells(frame: pl.DataFrame, merged: Iterable[Area]) -> pl.DataFrame:
    """A cell that is merged downwards holds for each of its rows, though the file keeps it only in the first."""
    origins: dict[str, list[int]] = {}
    for area in merged:
        if area.last_row > area.first_row and str(area.column) in frame.columns:
            rows = origins.setdefault(str(area.column), list(range(frame.height)))
            for row in range(area.first_row, min(area.last_row, frame.height)):
                rows[row] = area.first_row - 1
    return frame.with_columns(frame[name].gather(rows) for name, rows in origins.items())
