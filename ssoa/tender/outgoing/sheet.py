"""The workbook that one supplier fills in."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from ssoa.dictionary.tender import BID_SHEET_NAME, BREAKS, NOTES_SHEET_NAME
from ssoa.report.sheets import write_text
from ssoa.tender.outgoing.enquiry import Enquiry, Line

_HEADER_ROW = 4
_LONGEST_LIST = 255
"""Excel's limit on the letters of a list to choose from."""


@dataclass(frozen=True)
class _Column:
    heading: str
    shows: str | None = None
    """The part of a `Line` that it shows."""
    width: int = 12
    check: Mapping[str, Any] = field(default_factory=dict)
    """What may be typed. Only the bidder's columns have it."""
    number_format: str = "General"


def bid_sheet(enquiry: Enquiry, supplier: str, lines: Sequence[Line], remarks: Sequence[str] = ()) -> bytes:
    """It has no hidden part and no property, and is not locked: a bidder may sort it, and add rows and columns."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(BID_SHEET_NAME)
        bold = book.add_format({"bold": True})
        write_text(sheet, 0, 0, f"Request for bids, round {enquiry.round}", book.add_format({"bold": True, "size": 14}))
        write_text(sheet, 1, 0, "Supplier:", bold)
        write_text(sheet, 1, 1, supplier, bold)
        write_text(sheet, 2, 0, f"Please read the sheet {NOTES_SHEET_NAME}, and fill in the yellow cells.", None)
        columns = list(_columns(enquiry, lines))
        for at, column in enumerate(columns):
            _write_column(book, sheet, at, column, lines)
        sheet.set_row(_HEADER_ROW, 32)
        sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(lines), len(columns) - 1)
        sheet.freeze_panes(_HEADER_ROW + 1, 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:B1048576"})
        notes, wrapped = book.add_worksheet(NOTES_SHEET_NAME), book.add_format({"text_wrap": True, "valign": "top"})
        notes.set_column(0, 0, 110)
        for row, text in enumerate([*remarks, *_notes(enquiry)]):
            write_text(notes, 2 * row, 0, text, wrapped)
        for page in (sheet, notes):
            page.set_landscape()
            page.fit_to_pages(1, 0)
    return content.getvalue()


def _columns(enquiry: Enquiry, lines: Sequence[Line]) -> Iterator[_Column]:
    def width(name: str, least: int) -> int:
        return min(max([least, *(len(getattr(line, name) or "") + 2 for line in lines)]), 50)

    def number(rule: str, says: str) -> dict[str, Any]:
        return {"validate": "decimal", "criteria": rule, "value": 0, "error_message": says}

    yield _Column("Item", "item", width("item", 12), number_format="@")
    yield _Column("Description", "description", width("description", 14), number_format="@")
    is_whole = all(line.quantity == round(line.quantity) for line in lines)
    yield _Column("Quantity asked", "quantity", number_format="#,##0" if is_whole else "#,##0.00")
    yield _Column("Unit", "unit", 8)
    if any(line.last_bid for line in lines):
        yield _Column("Your last bid", "last_bid", width("last_bid", 14))
        yield _Column("Your standing", "standing", width("standing", 14))
    yield _Column("Price", check={"validate": "custom", "error_message": 'Give a price above 0, or write "no bid".'})
    currencies = {"validate": "list", "source": list(enquiry.currencies), "error_type": "warning"}
    has_list = 0 < len(",".join(enquiry.currencies)) <= _LONGEST_LIST
    code = {"validate": "length", "criteria": "==", "value": 3}
    advice = {"error_message": "Give the code of a currency that the buyer accepts."}
    yield _Column("Currency", "currency", 11, (currencies if has_list else code) | advice)
    for heading in ("Min order", "Capacity", "Lead time (days)", "CO2"):
        yield _Column(heading, check=number(">=", "Give a number, 0 or more."))
    day = {"validate": "date", "criteria": ">", "value": date(2000, 1, 1), "error_message": "Give a date."}
    yield _Column("Valid until", check=day, number_format="yyyy-mm-dd")
    for name in (name for names in BREAKS for name in names):
        yield _Column(name.replace("_", " ").capitalize(), check=number(">", "Give a number above 0."))


def _write_column(book: Any, sheet: Any, at: int, column: _Column, lines: Sequence[Line]) -> None:
    heading = {"bold": True, "font_color": "white", "bg_color": "#17324d", "text_wrap": True, "valign": "top"}
    to_fill = {"bg_color": "#fff9db", "border": 1, "border_color": "#d9d9d9"} if column.check else {"indent": 1}
    style = book.add_format({"num_format": column.number_format, **to_fill})
    sheet.set_column(at, at, column.width)
    write_text(sheet, _HEADER_ROW, at, column.heading, book.add_format(heading))
    for row, line in enumerate(lines, _HEADER_ROW + 1):
        value = getattr(line, column.shows) if column.shows else None
        if isinstance(value, str):
            write_text(sheet, row, at, value, style)
        else:
            sheet.write(row, at, value, style)
    if check := dict(column.check):
        if check["validate"] == "custom":
            first = xl_rowcol_to_cell(_HEADER_ROW + 1, at)
            check["value"] = f'=IF(ISNUMBER({first}),{first}>0,LOWER(TRIM({first}))="no bid")'
        sheet.data_validation(_HEADER_ROW + 1, at, _HEADER_ROW + len(lines), at, check)


def _notes(enquiry: Enquiry) -> Iterator[str]:
    yield f"The quantities are what we expect to need in {enquiry.horizon}. They are no commitment to buy."
    if enquiry.round > 1:
        yield 'Fill in only what changes. An empty cell leaves your earlier bid as it is, and "no bid" withdraws it.'
    yield "Price: for one unit of the item, in the row's currency. Leave it empty for an item that you do not offer."
    yield "Min order: the fewest units of one order."
    yield f"Capacity: the most units that you can deliver in {enquiry.period}. Empty means no limit."
    yield "Lead time: calendar days from order to delivery."
    yield f"CO2: {enquiry.co2_unit} for one unit."
    yield "Valid until: the last day of delivery that the bid holds for."
    units = "all its units" if enquiry.discounts == "all_units" else "the units above that"
    yield f"Breaks: an order of at least the quantity has the lower price on {units}. New breaks replace all earlier."
    yield "Please leave your name and the items' names as they are."
