"""Surveys the XML of an .xlsx worksheet.

An XML parser that calls Python for each of millions of cells is slow. So rows that a strict pattern shows to hold
nothing but plain values are counted without it, and it gets all the rest.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

from ssoa.case.formats.grid import Area
from ssoa.case.formats.sheet_facts import NO_RESULT, SheetFacts
from ssoa.case.limits import MEGABYTE

_FIRST_PIECE, _PIECE = 16_000, 4 * MEGABYTE
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,8})")
_PLAIN_ROW = (
    rb'(<row r="([1-9][0-9]{0,6})"(?: (?!hidden="[1t]|xmlns)[\w:]++="[^"<>]*+")*+>(?:'
    rb'<c r="(?:%b)\2"(?: s="[0-9]++")?(?: t="(?:s|n|b|str|inlineStr)")?(?: s="[0-9]++")?>'
    rb"(?:<v>[^<>]++</v>"
    rb'|<f(?: \w++="[^"<>]*+")*+(?:/>|>[^<>]*+</f>)<v>(?=[0.-]*+[1-9A-Za-z])[^<>]++</v>'
    rb'|<is><t(?: xml:space="preserve")?>[^<>]*+</t></is>)</c>'
    rb'|<c r="[A-Z]{1,3}\2"(?: s="[0-9]++")?(?: t="n")? ?/>'
    rb")*+</row>)"
)
_TRUE = ("1", "true")


def scan(xml: IO[bytes], signs: Mapping[str, str], is_uncalculated: bool) -> SheetFacts:
    """`signs` are those of the cell styles, by number. Raises `ValueError` or `ExpatError` on broken XML."""
    reader = _Reader(signs, is_uncalculated)
    parser = new_parser()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    is_plain_xml = True
    for piece in _whole_rows(xml):
        reader.found.may_have_tiny_numbers |= any(sign in piece for sign in (b"0.00000", b"E-", b"e-"))
        # In a comment or in CDATA, what looks like a row is none.
        is_plain_xml = is_plain_xml and b"<!" not in piece
        first, *rest = _plain_rows(reader.found.columns).split(piece) if is_plain_xml else [piece]
        parser.Parse(first)
        for number, after in zip(rest[1::3], rest[2::3], strict=True):
            if after:
                reader.row = int(number)
                parser.Parse(after)
        reader.row = int(rest[-2]) if rest and not rest[-1] else reader.row
        reader.take_plain(rest[0::3], rest[1::3])
    parser.Parse(b"", True)
    return reader.found


def new_parser() -> expat.XMLParserType:
    """Names come as `namespace name`. No spreadsheet declares entities, which can expand without end."""

    def refuse(*_: object) -> None:
        raise ValueError("its XML has a document type")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartDoctypeDeclHandler = refuse
    parser.buffer_text = True
    return parser


@dataclass
class _Cell:
    kind: str
    style: str
    has_formula: bool = False
    value: str | None = None


class _Reader:
    def __init__(self, signs: Mapping[str, str], is_uncalculated: bool) -> None:
        self.found = SheetFacts(may_have_figures_as_text=False, may_have_tiny_numbers=False)
        self.row, self._column = 0, -1
        self._signs, self._is_uncalculated = signs, is_uncalculated
        self._cell: _Cell | None = None
        self._in_value = False
        styles = "|".join(signs).encode()
        self._signed = re.compile(rb'<c r="([A-Z]+)([0-9]+)"(?: t="\w+")? s="(%b)"(?: t="\w+")?>' % styles)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if tag == "c":
            self.row, self._column = _place(attributes["r"]) if "r" in attributes else (self.row, self._column + 1)
            self._cell = _Cell(attributes.get("t", "n"), attributes.get("s", "0"))
        elif self._cell:
            self._cell.has_formula |= tag == "f"
            if tag in ("v", "t"):
                self._cell.value, self._in_value = self._cell.value or "", True
        else:
            self._start_outside_cells(tag, attributes)

    def text(self, data: str) -> None:
        if self._in_value and self._cell:
            self._cell.value = (self._cell.value or "") + data

    def end(self, name: str) -> None:
        self._in_value = False
        if (cell := self._cell) and name.rpartition(" ")[2] == "c":
            self._cell = None
            fault = self._fault(cell)
            if fault or cell.value is not None:
                self.found.reach(self.row, self._column)
                self.found.may_have_figures_as_text |= cell.kind in ("str", "inlineStr")
            if fault:
                self.found.faults.setdefault(self._column, {})[self.row] = fault
            elif cell.value and cell.style in self._signs:
                self.found.signs.setdefault(self._column, {})[self.row] = self._signs[cell.style]

    def take_plain(self, rows: list[bytes], numbers: list[bytes]) -> None:
        if filled := [int(number) for row, number in zip(rows, numbers, strict=True) if b"</c>" in row]:
            self.found.reach(max(filled), 0)
        text = b"".join(rows)
        self.found.may_have_figures_as_text |= b'tr"' in text  # t="str" or t="inlineStr"
        for letters, row, style in self._signed.findall(text) if self._signs else ():
            self.found.signs.setdefault(_position(letters.decode()), {})[int(row)] = self._signs[style.decode()]

    def _start_outside_cells(self, tag: str, attributes: dict[str, str]) -> None:
        is_hidden = attributes.get("hidden") in _TRUE
        if tag == "row":
            self.row, self._column = _place(f"A{attributes.get('r', self.row + 1)}")[0], -1
            self.found.hidden_rows += [self.row] * is_hidden
        elif tag == "col" and is_hidden:
            self.found.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell" and ":" in attributes.get("ref", ""):
            (top, left), (bottom, right) = map(_place, attributes["ref"].split(":"))
            self.found.merged.append(Area(range(top, bottom + 1), range(left, right + 1)))

    def _fault(self, cell: _Cell) -> str | None:
        value = (cell.value or "").strip()
        if cell.kind == "e":
            return value or (NO_RESULT if cell.has_formula else "#N/A")
        if not cell.has_formula:
            return None
        # A script's workbook asks to be calculated when it is opened, and until then has 0 for every result.
        if self._is_uncalculated and re.fullmatch(r"(0(\.0*)?)?", value):
            return NO_RESULT
        # A formula may rightly give empty text, but then that text is stored.
        return NO_RESULT if cell.value is None or not (value or cell.kind in ("str", "inlineStr")) else None


def _plain_rows(columns: int) -> re.Pattern[bytes]:
    """Rows no wider than those seen so far, so that only the parser finds the sheet's width."""
    names = [_letters(position) for position in range(min(columns, 26 * 27))]
    lasts = {name[:-1]: name[-1] for name in names}
    letters = "|".join(f"{first}[A-{last}]" for first, last in lasts.items())
    return re.compile(_PLAIN_ROW % (letters or "(?!)").encode())


def _whole_rows(xml: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that end where a row does, if one ends in them."""
    rest, size = b"", _FIRST_PIECE
    while piece := xml.read(size):
        whole, end, after = (rest + piece).rpartition(b"</row>")
        yield whole + end if end else after
        rest, size = after if end else b"", _PIECE
    yield rest


def _place(address: str) -> tuple[int, int]:
    match = _ADDRESS.fullmatch(address)
    if match is None:
        raise ValueError(f"{address[:20]!r} is no cell")
    return int(match[2]), _position(match[1].upper())


def _position(letters: str) -> int:
    """0 for column A, 26 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
