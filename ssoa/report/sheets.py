"""Filling a worksheet with paragraphs and lists, in which text stays text."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

TEXT, WHOLE, CENTS, PRICE = "@", "#,##0", "#,##0.00", "#,##0.00##"
_LINE_HEIGHT = 15


@dataclass(frozen=True)
class Column:
    heading: str
    cells: pl.Series
    number_format: str = TEXT


class Sheet:
    """A worksheet that is filled from the top down."""

    def __init__(self, book: Any, name: str, widths: Sequence[int] = ()) -> None:
        self._book, self._widths = book, widths
        self.cells = book.add_worksheet(name)
        self.cells.fit_to_pages(1, 0)
        for at, width in enumerate(widths):
            self.cells.set_column(at, at, width)
        self.row = 0

    def paragraph(self, text: str, **font: object) -> None:
        """Across all the columns that were given a width."""
        style = self._book.add_format({"text_wrap": True, "valign": "top", **font})
        self.cells.merge_range(self.row, 0, self.row, len(self._widths) - 1, "", style)
        write_text(self.cells, self.row, 0, text, style)
        # Excel does not fit a merged row to its text.
        self.cells.set_row(self.row, _LINE_HEIGHT * (1 + len(text) // (sum(self._widths) - 10)) + 3)
        self.row += 1

    def table(self, columns: Sequence[Column]) -> None:
        for at, column in enumerate(columns):
            align = "left" if column.number_format == TEXT else "right"
            heading = {"bold": True, "font_color": "white", "bg_color": "#17324d", "align": align}
            write_text(self.cells, self.row, at, column.heading, self._book.add_format(heading))
            style = self._book.add_format({"num_format": column.number_format})
            for row, value in enumerate(column.cells, self.row + 1):
                if isinstance(value, str):
                    write_text(self.cells, row, at, value, style)
                elif isinstance(value, date):
                    self.cells.write_datetime(row, at, value, style)
                elif value is not None:
                    self.cells.write_number(row, at, value, style)
        self.row += len(columns[0].cells) + 2


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never a formula, a link or a number."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass this through as XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)


def write_list(sheet: Sheet, columns: Sequence[Column]) -> None:
    for at, column in enumerate(columns):
        longest = max(map(len, column.cells.drop_nulls()), default=0) if column.number_format == TEXT else 12
        sheet.cells.set_column(at, at, min(max(longest, len(column.heading) + 2), 60) + 3)
    sheet.table(columns)
    sheet.cells.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
    sheet.cells.freeze_panes(1, 0)
    sheet.cells.repeat_rows(0)
    sheet.cells.set_landscape()


def heading_of(column: str) -> str:
    return column.replace("_", " ").capitalize().replace("Co2", "CO₂").replace("co2", "CO₂")
