"""Surveys the sheets of an old .xls workbook."""

import io
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ssoa.case.formats.grid import Area
from ssoa.case.formats.sheet_facts import SheetFacts, sign_in

SIGNATURE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Xls:
    data: bytes

    @cached_property
    def sheets(self) -> dict[str, bool]:
        return {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    @property
    def counts_from_1904(self) -> bool:
        return bool(self._book.datemode)

    def scan(self, sheet: str) -> SheetFacts:
        import xlrd

        cells, found = self._book.sheet_by_name(sheet), SheetFacts()
        formats = {key: sign_in(entry.format_str or "") for key, entry in self._book.format_map.items()}
        signs = {number: formats.get(style.format_key) for number, style in enumerate(self._book.xf_list)}
        for row in range(cells.nrows):
            for column, cell in enumerate(cells.row(row)):
                if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    found.reach(row + 1, column)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    found.faults.setdefault(column, {})[row + 1] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.ctype == xlrd.XL_CELL_NUMBER and (sign := signs.get(cell.xf_index)):
                    found.signs.setdefault(column, {})[row + 1] = sign
        found.merged = [Area(range(top + 1, end + 1), range(*columns)) for top, end, *columns in cells.merged_cells]
        found.hidden_rows = sorted(row + 1 for row, entry in cells.rowinfo_map.items() if entry.hidden)
        found.hidden_columns = [range(at, at + 1) for at, entry in cells.colinfo_map.items() if entry.hidden]
        return found

    def for_calamine(self, sheet: str, found: SheetFacts) -> bytes:
        return self.data

    @cached_property
    def _book(self) -> Any:
        import xlrd

        try:
            return xlrd.open_workbook(
                file_contents=self.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except Exception as error:  # on a damaged file xlrd raises whatever its code runs into
            raise ValueError(f"it is damaged, or has a password: {error}") from None
