"""Surveys the sheets of an OpenDocument workbook."""

import zipfile
from dataclasses import dataclass
from functools import cached_property

from ssoa.case.formats.grid import Area
from ssoa.case.formats.sheet_facts import NO_RESULT, SheetFacts
from ssoa.case.formats.sheet_xml import new_parser

CONTENT_PART = "content.xml"
_HIDDEN = ("collapse", "filter")
_CELLS = ("table-cell", "covered-table-cell")
_SHEET_ROWS = 2**20


@dataclass(frozen=True)
class Ods:
    data: bytes
    archive: zipfile.ZipFile
    counts_from_1904: bool = False

    @property
    def sheets(self) -> dict[str, bool]:
        return self._content.in_view

    def scan(self, sheet: str) -> SheetFacts:
        return self._content.facts[sheet]

    def for_calamine(self, sheet: str, found: SheetFacts) -> bytes:
        return self.data

    @cached_property
    def _content(self) -> "_Reader":
        reader, parser = _Reader(), new_parser()
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler = reader.text
        with self.archive.open(CONTENT_PART) as xml:
            parser.ParseFile(xml)
        return reader


class _Reader:
    def __init__(self) -> None:
        self.facts: dict[str, SheetFacts] = {}
        self.in_view: dict[str, bool] = {}
        self._found = SheetFacts()
        self._style, self._hidden_styles = "", set[str]()
        # One element may stand for many equal rows or columns.
        self._rows, self._columns = range(1, 1), range(0)
        self._cell: dict[str, str] = {}
        self._text = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, given = name.rpartition(" ")[2], {key.rpartition(" ")[2]: value for key, value in attributes.items()}
        is_hidden = given.get("visibility") in _HIDDEN
        if tag == "style":
            self._style = given.get("name", "")
        elif tag == "table-properties" and given.get("display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "table":
            self._found = self.facts[given.get("name", "")] = SheetFacts()
            self.in_view[given.get("name", "")] = given.get("style-name") not in self._hidden_styles
            self._rows, self._columns = range(1, 1), range(0)
        elif tag == "table-row":
            self._rows, self._columns = _next(self._rows, given.get("number-rows-repeated")), range(0)
            self._found.hidden_rows += range(self._rows.start, min(self._rows.stop, _SHEET_ROWS)) if is_hidden else ()
        elif tag == "table-column":
            self._columns = _next(self._columns, given.get("number-columns-repeated"))
            self._found.hidden_columns += [self._columns] * is_hidden
        elif tag in _CELLS:
            self._columns = _next(self._columns, given.get("number-columns-repeated"))
            # LibreOffice marks an error with a second `value-type`, in a namespace of its own.
            kinds = [value for key, value in attributes.items() if key.endswith(" value-type")]
            self._cell, self._text = given | ({"value-type": "error"} if "error" in kinds else {}), ""
        elif tag == "p":
            self._cell["shown"] = ""

    def text(self, data: str) -> None:
        self._text += data

    def end(self, name: str) -> None:
        if name.rpartition(" ")[2] not in _CELLS:
            return
        cell, found, kind = self._cell, self._found, self._cell.get("value-type")
        if "number-rows-spanned" in cell or "number-columns-spanned" in cell:
            rows = _next(range(self._rows.start), cell.get("number-rows-spanned"))
            found.merged.append(Area(rows, _next(range(self._columns.start), cell.get("number-columns-spanned"))))
        if kind or "formula" in cell:
            found.reach(self._rows[-1], self._columns[-1])
        if fault := self._fault():
            self._note(found.faults, fault)
        elif sign := "%" if kind == "percentage" else cell.get("currency"):
            self._note(found.signs, sign)

    def _fault(self) -> str | None:
        kind, text = self._cell.get("value-type"), self._text.strip()
        if kind == "error" or ("formula" in self._cell and text.startswith(("#", "Err:"))):
            return text if text.startswith("#") else "#VALUE!"
        return NO_RESULT if "formula" in self._cell and not kind and "shown" not in self._cell else None

    def _note(self, notes: dict[int, dict[int, str]], text: str) -> None:
        for column in self._columns:
            notes.setdefault(column, {}).update(dict.fromkeys(self._rows, text))


def _next(last: range, count: str | None) -> range:
    return range(last.stop, last.stop + max(int(count or 1), 1))
