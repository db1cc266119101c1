"""What a worksheet's XML says beyond its values: its extent, errors, formulas without results, merged and hidden cells.

It is searched with patterns, not parsed, because parsing millions of cells in Python takes minutes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from ssoa.case.limits import MEGABYTE

NO_RESULT = "=formula"
"""Stands for a formula that was never calculated, as in a workbook that a script wrote."""

_FILLED = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^<>/]*>')
_CELL, _FORMULA, _VALUE = rb"(?:\w+:)?c", rb"<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?", rb"(?:\w+:)?v"
_ERROR = re.compile(rb'<%b ([^<>]*\bt="e"[^<>/]*)>(?:%b)?<%b>([^<]*)' % (_CELL, _FORMULA, _VALUE))
_EMPTY_OR_ZERO_RESULT = re.compile(
    rb"<%b ([^<>]*)>%b(?:<%b ?(?:/>|>(0?)</%b>))?</%b>" % (_CELL, _FORMULA, _VALUE, _VALUE, _CELL)
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^<>]*\bhidden="(?:1|true)"[^<>/]*>')
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')


@dataclass(frozen=True)
class Area:
    column: int
    first_row: int
    last_row: int


@dataclass
class Survey:
    rows: int = 0
    columns: int = 0
    faults: dict[int, dict[int, str]] = field(default_factory=dict)
    """For a column's position and a row's number, the error that the cell shows."""
    merged: list[Area] = field(default_factory=list)
    hidden_rows: int = 0

    def add_fault(self, attributes: bytes, text: str) -> None:
        if address := _ADDRESS.search(attributes):
            self.faults.setdefault(_position(address[1]), {})[int(address[2])] = text


def survey(xml: IO[bytes], zero_is_no_result: bool) -> Survey:
    found = Survey()
    for piece in _whole_rows(xml):
        if filled := _FILLED.findall(piece):
            found.rows = max(found.rows, *(int(row) for row in {row for _, row in filled}))
            found.columns = max(found.columns, *(_position(letters) + 1 for letters in {left for left, _ in filled}))
        if b't="e"' in piece:
            for attributes, error in _ERROR.findall(piece):
                found.add_fault(attributes, error.decode(errors="replace"))
        if b"<f" in piece or b":f" in piece:
            for attributes, zero in _EMPTY_OR_ZERO_RESULT.findall(piece):
                # A formula may rightly give empty text.
                if b't="str"' not in attributes and (zero_is_no_result or not zero):
                    found.add_fault(attributes, NO_RESULT)
        if b"hidden=" in piece:
            found.hidden_rows += len(_HIDDEN_ROW.findall(piece))
        found.merged += [Area(_position(left), int(first), int(last)) for left, first, last in _MERGED.findall(piece)]
    return found


def _whole_rows(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that end where a row does, so that no cell is cut in two."""
    rest = b""
    while piece := xml.read(8 * MEGABYTE):
        whole, end, after = piece.rpartition(b"row>")
        if end or len(rest) > 8 * MEGABYTE:
            yield rest + whole + end
            rest = b""
        rest += after
    yield rest


def _position(letters: bytes) -> int:
    """0 for column A, 26 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
