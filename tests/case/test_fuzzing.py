"""Whatever our own parsers are given, they give a value or a refusal. `SSOA_FUZZ_MINUTES=10` runs each that long."""

import csv
import io
import math
import os
import random
import re
import time
from contextlib import suppress
from datetime import date
from functools import wraps

import xlsxwriter
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from ssoa.case import parse_overrides
from ssoa.case.cells.dates import read_date, read_period
from ssoa.case.cells.numbers import read_number
from ssoa.case.cells.readings import CellError
from ssoa.case.configuration.document import Document
from ssoa.case.configuration.resolving import resolve
from ssoa.case.formats import sheet_xml
from ssoa.case.formats.workbook import Workbook
from ssoa.case.loading import load_table
from ssoa.case.sources import Source
from ssoa.case.tidying import tidy
from ssoa.dictionary import INPUTS
from ssoa.errors import InputError
from ssoa.periods import position
from ssoa.settings import Settings
from tests.case.helpers import rewritten

MINUTES = float(os.environ.get("SSOA_FUZZ_MINUTES", 0))


def fuzzed(*strategies, examples=150):
    """Seeded and quick, or else with one fresh seed after another for `MINUTES`."""

    def decorate(check):
        @wraps(check, assigned=("__name__", "__doc__"))
        def test():
            settings(max_examples=examples)(given(*strategies)(check))()
            end = time.monotonic() + 60 * MINUTES
            while time.monotonic() < end:
                longer = settings(max_examples=5 * examples, derandomize=False)
                seed(random.getrandbits(32))(longer(given(*strategies)(check)))()

        del test.__wrapped__  # or pytest takes the check's arguments for fixtures
        return test

    return decorate


def made_of(pieces, most=8):
    """Text from `|`-separated pieces that mean something to a parser, with any character now and then."""
    piece = st.sampled_from(pieces.split("|"))
    return st.lists(st.one_of(piece, piece, piece, piece, st.characters(codec="utf-8")), max_size=most).map("".join)


NUMBERS = made_of("0|1|12|000|999|9999999999999999999|.|,|'| |-|+|(|)|%|e|E308|/|€|$|USD| kg| weeks|*|½|²|٣|１|A|good")
DATES = made_of("2027|27|1|02|13|31|0|9999|46400|-|/|.| |,|T|10:30|May|mär|Q|W|53|week|st|年|Mon|٣|²|m")
ORDERS = st.sampled_from([None, "dmy", "mdy", "ymd"])


@fuzzed(NUMBERS, st.sampled_from([c for table in INPUTS.values() for c in table.columns if c.is_numeric]))
def test_numbers(text, column):
    with suppress(CellError):
        readings = read_number(text, column)
        assert readings
        assert all(map(math.isfinite, readings.values()))


@fuzzed(DATES, ORDERS)
def test_dates(text, order):
    with suppress(CellError):
        assert {type(day) for day in read_date(text, order).values()} == {date}


@fuzzed(DATES, ORDERS)
def test_periods(text, order):
    with suppress(CellError):
        assert {type(position(period)) for period in read_period(text, order).values()} == {int}


def _empty_book():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.add_worksheet("S").write(0, 0, "text", book.add_format({"num_format": "0 €"}))
    return content.getvalue()


BOOK = _empty_book()
CONTENTS = "<v>1</v>|<v>0</v>|<v/>|<v>#N/A</v>|<v>#SPILL!</v>|<v>1e999</v>|<f>1</f>|<f/>|<is><t>1.234</t></is>|\n "
CELLS = st.tuples(
    st.sampled_from([*(f' r="{letter}@"' for letter in "AABBC"), "", ' r="A0"', ' r="c9"', ' r="XFD999999"']),
    st.sampled_from(["", "", ' s="1"', ' s="99"']),
    st.sampled_from(["", "", *(f' t="{kind}"' for kind in ("s", "e", "str", "b", "d", "inlineStr", "x"))]),
    st.lists(st.sampled_from(CONTENTS.split("|")), max_size=2).map("".join),
).map(lambda parts: "<c{}{}{}>{}</c>".format(*parts))
ROWS = st.tuples(
    st.sampled_from([' r="@"', ' r="@"', ' r="@" hidden="1"', "", ' r="-1"']), st.lists(CELLS, max_size=3).map("".join)
).map(lambda parts: "<row{}>{}</row>".format(*parts))
MERGES = st.lists(st.sampled_from(["A1:A3", "B2:C2", "C3:A1", "A1", "A2:XFD1048576", "A9:A12", ":"]), max_size=2)


def _surveyed(xml, first_piece):
    usual, sheet_xml._FIRST_PIECE = sheet_xml._FIRST_PIECE, first_piece
    try:
        return sheet_xml.scan(io.BytesIO(xml), {"1": "€"}, is_uncalculated=True)
    finally:
        sheet_xml._FIRST_PIECE = usual


@fuzzed(st.lists(ROWS, max_size=5), MERGES, st.sampled_from(["", "", "", "", "<", "<!-- -->", "&x;"]), examples=60)
def test_sheet_xml(lines, merges, damage):
    first = '<row r="1"><c r="B1"><v>1</v></c></row>'
    body = "".join(line.replace("@", str(number)) for number, line in enumerate(lines, 2))
    areas = "".join(f'<mergeCell ref="{area}"/>' for area in merges)
    xml = f"<sheetData>{first}{body}{damage}</sheetData><mergeCells>{areas}</mergeCells>".encode()
    data = rewritten(BOOK, lambda part: re.sub(rb"<sheetData>.*</sheetData>", lambda _: xml, part))
    with suppress(InputError):
        assert Workbook(data).grid("S").top
        # Plain rows are skipped only after the first piece, and skipping them must change nothing.
        assert _surveyed(b"<w>%b</w>" % xml, len(first) + 14) == _surveyed(b"<w>%b</w>" % xml, 10**6)


HEADINGS = sorted({column.name for table in INPUTS.values() for column in table.readable.values()})
PLAIN = "|||supplier|item|price|quantity|period|Alder|Bolt|Total|1|2.5|-3|0|2027-01|2027-02-03"
UNTIDY = (
    "Vendor|Material|Qty|Unit|Currency|Status|Discount %|Price (EUR/kg)|Unit price|Line total|Date|Received|"
    "Q1 2027|Jan|1-99|100+|* note|Supplier:|n/a|-|no bid|cancelled|box|kg|£5|12 pcs|46400|A+|5%"
)
WORDS = st.one_of(
    st.sampled_from(PLAIN.split("|")),
    st.sampled_from(UNTIDY.split("|")),
    st.sampled_from(HEADINGS),
    NUMBERS,
)
TRADE = ["offers", "demand", "purchases", "open_orders", "price_breaks"]


@fuzzed(
    st.sampled_from([*INPUTS, *TRADE * 4]),
    st.integers(0, 4),
    st.lists(st.lists(WORDS, min_size=1, max_size=7), min_size=1, max_size=6),
    examples=60,
)
def test_layout(name, given_columns, lines):
    table, text = INPUTS[name], io.StringIO()
    lines[0] = [*table.schema.names()[:given_columns], *lines[0]]
    csv.writer(text).writerows((line + [""] * len(lines[0]))[: len(lines[0])] for line in lines)
    frame, problems = load_table(text.getvalue().encode(), Source("a.csv"), table, Settings(), {})
    tables, more = tidy({name: frame}, Settings())
    assert tables[name].select(table.schema.names()).schema == table.schema
    assert tables[name].height or problems or more


NAMES = made_of(
    "allocation.|demand.|tables.|offers.|what_if.|edits|reading.|gap|points|objectives|cost|as_of|seed|path|columns|"
    "encoding|exclude|currency|0|a|.",
    4,
)
VALUES = made_of("{|}|[|]|: |, |- |1|0.5|1e999|.nan|5%|null|true|a|cost|drop|scale|by|&a |*a|!!x |<<|'|\"|\\|\n|? |#|%")


@fuzzed(st.lists(st.tuples(NAMES, VALUES).map("=".join) | NAMES, max_size=3))
def test_settings_on_the_command_line(assignments):
    with suppress(InputError):
        found, _ = resolve(Document(), parse_overrides(assignments), None)
        assert found.model_dump_json()
