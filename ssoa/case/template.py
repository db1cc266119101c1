"""Writes a case as one workbook: a sheet a table, with a note on each column, and a sheet of settings."""

import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import polars as pl
import yaml

from ssoa.case.configuration.layers import merged, model_at
from ssoa.case.opening import open_case
from ssoa.case.reading import read_tables
from ssoa.dictionary import INPUTS, Column, Table
from ssoa.errors import InputError
from ssoa.settings.sources import WhatIf

_FILLED_IN = ("quoted_", "receipt", "last_paid", "most_bought")
_SHEET_ROWS = 1_048_575
_OF_FILES = ("tables", "reading")
"""Settings about the folder's files, which the workbook replaces."""
_SETTING_COLUMNS = (
    Column("setting", "text", "The setting's dotted name, such as allocation.gap.", required=True),
    Column("value", "text", "Its value, written as in case.yaml."),
    Column("meaning", "text", "What it does. This column is not read."),
)


def write_workbook(case_folder: str | Path, path: str | Path) -> None:
    """A workbook that runs to the same results as the folder."""
    import xlsxwriter

    # The edits go into the settings sheet, so the tables must be written without them.
    case = open_case(case_folder, {"edits": []})
    reading = read_tables(case)
    if errors := [problem for problem in reading.problems if problem.severity == "error"]:
        raise InputError("The case has problems, so no workbook was written.", errors)
    if too_long := [name for name, frame in reading.tables.items() if frame.height > _SHEET_ROWS]:
        raise InputError(f"A sheet holds {_SHEET_ROWS:,} rows, and {too_long[0]} has more. Keep the case as a folder.")
    if variants := [name for name, what_if in case.settings.what_if.items() if _reads_other_files(what_if)]:
        raise InputError(
            f"The what-if {variants[0]!r} reads other files, which a workbook cannot hold. Remove it first."
        )
    values = {key: value for key, value in merged({}, case.origins.document.values).items() if key not in _OF_FILES}
    settings = Table("settings", "The case's settings.", _SETTING_COLUMNS)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_sheet(book, settings, pl.DataFrame(list(_setting_rows(values, ())), settings.schema, orient="row"))
        for name, table in INPUTS.items():
            if name in reading.tables:
                _write_sheet(book, table, reading.tables[name])
    try:
        Path(path).write_bytes(content.getvalue())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Close it, or choose another place.") from None


def _reads_other_files(what_if: WhatIf) -> bool:
    return any(key.split(".")[0] in _OF_FILES for key in what_if.model_extra or {})


def _setting_rows(values: Mapping[str, Any], at: tuple[str, ...]) -> Iterator[tuple[str, str, str | None]]:
    section = model_at(at)
    for key, value in values.items():
        path = (*at, key)
        is_list_of_what_ifs = path == ("what_if",) and not any("." in name for name in value)
        if isinstance(value, dict) and value and (is_list_of_what_ifs or (model_at(path) and path[0] != "what_if")):
            yield from _setting_rows(value, path)
            continue
        text = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=2**31)
        field = section.model_fields.get(key) if section else None
        yield ".".join(path), text.strip()[1:-1], field.description if field else None


def _write_sheet(book: Any, table: Table, frame: pl.DataFrame) -> None:
    sheet = book.add_worksheet(table.name)
    # Names and periods are formatted as text, so that 007 and 2027-05 stay as they are typed.
    formats = {"text": "@", "period": "@", "date": "yyyy-mm-dd"}
    # What reading fills in is not for people to fill.
    shown = (c for c in table.columns if not c.name.startswith(_FILLED_IN) or frame[c.name].count())
    for position, column in enumerate(shown):
        values = frame[column.name]
        longest = values.cast(pl.String).str.len_chars().fill_null(0).to_list()
        style = book.add_format({"num_format": formats.get(column.kind, "General")})
        sheet.set_column(position, position, min(max([len(column.name), *longest]) + 3, 70), style)
        heading = book.add_format({"bold": column.required, "bg_color": "#DDEBDA", "bottom": 1})
        sheet.write_string(0, position, column.name, heading)
        sheet.write_comment(0, position, _note(column), {"x_scale": 2, "y_scale": 1.3})
        if column.choices:
            sheet.data_validation(1, position, _SHEET_ROWS, position, {"validate": "list", "source": [*column.choices]})
        write = (
            sheet.write_number
            if column.is_numeric
            else sheet.write_datetime
            if column.kind == "date"
            else sheet.write_boolean
            if column.kind == "flag"
            else sheet.write_string
        )
        for row, value in enumerate(values, 1):
            # Numbers are written with 16 digits. The few that need 17 go in as text, to come back the same.
            if isinstance(value, float) and float(f"{value:.16g}") != value:
                sheet.write_string(row, position, repr(value), style)
            elif value is not None:
                write(row, position, value, style)
    sheet.freeze_panes(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _note(column: Column) -> str:
    parts = [
        column.meaning.replace("`", ""),
        column.unit and f"Unit: {column.unit}.",
        column.kind == "rate" and "A fraction (0.95) or a percentage (95%).",
        column.choices and f"One of: {', '.join(column.choices)}.",
        column.words and f"Words: {', '.join(column.words)}.",
        "Required." if column.must_be_filled else "May be left empty.",
    ]
    return "\n".join(part for part in parts if isinstance(part, str) and part)
