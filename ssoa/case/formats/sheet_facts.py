"""What a sheet says beyond its values: its extent, errors, signs in number formats, merged and hidden cells."""

import re
from dataclasses import dataclass, field

from ssoa.case import limits
from ssoa.case.formats.grid import Area, UnreadableError

NO_RESULT = "=formula"
"""Stands for a formula that was never calculated, as in a workbook that a script wrote."""

# `[$€-407]`, "quoted text" and \escaped letters are shown. `[Red]`, and the padding after `_` or `*`, are not.
_FORMAT_PART = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|([$%]|[^\x00-\x7f])')
_SCALE = re.compile(r"(?i:\b([kmb]|tsd|mio|thousands?|millions?)\b\.?|^k|'?000s?|^T(?=[A-Z]{3}|[$€£]|$))")


@dataclass
class SheetFacts:
    """Rows are numbered from 1 as in the sheet, and columns from 0."""

    rows: int = 0
    columns: int = 0
    faults: dict[int, dict[int, str]] = field(default_factory=dict)
    """For a column and a row, the error that the cell shows."""
    signs: dict[int, dict[int, str]] = field(default_factory=dict)
    """For a column and a row, what the cell's format shows beside the figure: `€`, `%` or `kg`."""
    merged: list[Area] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    may_have_figures_as_text: bool = True
    may_have_tiny_numbers: bool = True

    def reach(self, row: int, column: int) -> None:
        """Notes a filled cell."""
        self.rows, self.columns = max(self.rows, row), max(self.columns, column + 1)
        if self.rows * self.columns > limits.TABLE_CELLS or self.columns > limits.SHEET_COLUMNS:
            raise UnreadableError.because(
                f"The sheet spans {self.rows:,} rows and {self.columns:,} columns, and the limit is "
                f"{limits.TABLE_CELLS:,} cells. Delete stray cells far from the table, or export it as CSV."
            )


def sign_in(number_format: str) -> str:
    """What a number format shows beside a positive figure."""
    positive = number_format.partition(";")[0]
    sign = "".join(map("".join, _FORMAT_PART.findall(positive))).strip(" \u00a0()-+")
    # `0,"k"` shows 12000 as 12k, and the figure that is stored is whole.
    return _SCALE.sub("", sign).strip() if re.search(r"[0#],+(?![0#,])", positive) else sign
