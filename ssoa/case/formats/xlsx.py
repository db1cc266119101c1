"""The parts of an .xlsx file: its sheets, its number formats, and how it counts days."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass
from functools import cached_property
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from ssoa.case.formats.sheet_facts import NO_RESULT, SheetFacts, sign_in
from ssoa.case.formats.sheet_xml import scan

WORKBOOK_PART = "xl/workbook.xml"
# calamine gives up on a sheet with any other, such as #SPILL!.
_CLASSIC_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", NO_RESULT}
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_THREE_DECIMALS = re.compile(rb"\.[0-9]{3}\s*</")


@dataclass(frozen=True)
class Xlsx:
    data: bytes
    archive: zipfile.ZipFile

    @cached_property
    def sheets(self) -> dict[str, bool]:
        states = {entry.get("name", ""): entry.get("state", "visible") for entry in self._book.iterfind(".//{*}sheet")}
        return {name: states[name] == "visible" for name in self._parts}

    @property
    def counts_from_1904(self) -> bool:
        return self._says("workbookPr", "date1904")

    def scan(self, sheet: str) -> SheetFacts:
        with self.archive.open(self._parts[sheet]) as xml:
            found = scan(xml, self._signs, is_uncalculated=self._says("calcPr", "fullCalcOnLoad"))
        texts = (self.archive.read(name) for name in self.archive.namelist() if "sharedstrings" in name.lower())
        found.may_have_figures_as_text |= any(map(_THREE_DECIMALS.search, texts))
        return found

    def for_calamine(self, sheet: str, found: SheetFacts) -> bytes:
        """The file with #N/A in place of each newer error. The scan remembers what stood there."""
        newer = {fault for column in found.faults.values() for fault in column.values()} - _CLASSIC_ERRORS
        if not newer:
            return self.data
        errors = re.compile(rb">\s*(?:%b)\s*<" % b"|".join(re.escape(escape(error).encode()) for error in newer))
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as target:
            for name in dict.fromkeys(self.archive.namelist()):
                part = self.archive.read(name)
                target.writestr(name, errors.sub(b">#N/A<", part) if name == self._parts[sheet] else part)
        return copy.getvalue()

    @cached_property
    def _book(self) -> ElementTree.Element:
        return ElementTree.fromstring(self.archive.read(WORKBOOK_PART))

    def _says(self, element: str, switch: str) -> bool:
        return any(entry.get(switch) in ("1", "true") for entry in self._book.iterfind(f"{{*}}{element}"))

    @cached_property
    def _parts(self) -> dict[str, str]:
        """Each worksheet's name, and where the zip file keeps it."""
        links = ElementTree.fromstring(self.archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links if "worksheet" in link.get("Type", "")}
        found = {}
        for sheet in self._book.iterfind(".//{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            if link in targets:
                found[sheet.get("name", "")] = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
        return found

    @cached_property
    def _signs(self) -> dict[str, str]:
        if "xl/styles.xml" not in self.archive.namelist():
            return {}
        styles = ElementTree.fromstring(self.archive.read("xl/styles.xml"))
        own = {entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/*")}
        formats = _BUILT_IN_FORMATS | own
        signs = (sign_in(formats.get(style.get("numFmtId", ""), "")) for style in styles.iterfind("{*}cellXfs/*"))
        return {str(number): sign for number, sign in enumerate(signs) if sign}
