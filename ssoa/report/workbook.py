"""`orders.xlsx`: a summary, the orders ready to filter and send, and the savings and emissions."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter import Workbook

from ssoa.report.bid_lists import bid_lists
from ssoa.report.wording import phrases
from ssoa.report.wording.changes import changes_of
from ssoa.report.wording.decision import Decision, run_title, shown_measures
from ssoa.report.wording.grid import first_rows
from ssoa.report.wording.orders import full_names, in_time_order, orders_in_full, supplier_totals
from ssoa.report.wording.other_plans import presence
from ssoa.report.wording.problems import messages
from ssoa.report.wording.terms import by_weight
from ssoa.store.run import Run

SHEET_ROWS = 1_048_575
"""What a sheet holds under its headings."""

_WHOLE, _CENTS, _TEXT = "#,##0", "#,##0.00", "@"
_SUMMARY_WIDTHS = (36, 18, 18, 18, 18, 12)
_MORE_SHEETS = {
    "Savings": {"item": _TEXT}
    | dict.fromkeys(
        ("quantity", "baseline_spend", "plan_spend", "saving", "price_effect", "mix_effect", "surplus_effect"), _CENTS
    )
    | dict.fromkeys(("baseline_score", "plan_score", "baseline_co2", "plan_co2"), _CENTS),
    "Emissions": dict.fromkeys(("supplier", "item", "category", "source"), _TEXT)
    | dict.fromkeys(("quantity", "spend", "factor", "co2", "committed_co2"), f"{_CENTS}##"),
}
_LINE_HEIGHT = 15
_HOW_TO_CHECK = (
    "To try other orders, edit the sheet Orders and run `ssoa check CASE orders.xlsx{}`, with the run's other options. "
    "That prices them afresh; the prices and totals in this workbook do not follow your edits."
)


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: pl.Series
    number_format: str = _TEXT


def write_workbook(run: Run, decision: Decision, path: Path) -> None:
    # Built in memory, so that a full disk is an OSError and leaves no temporary files.
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _write_summary(_Sheet(book, "Summary"), run, decision)
        _write_orders(_Sheet(book, "Orders"), orders_in_full(run))
        for name, formats in _MORE_SHEETS.items():
            if len(rows := run[name.lower()].head(SHEET_ROWS)):
                columns = [
                    _Column(_heading(key), rows[key], style) for key, style in formats.items() if rows[key].count()
                ]
                _write_list(_Sheet(book, name), columns)
        for name, listed in bid_lists(run):
            _write_list(_Sheet(book, name), [_Column(*column) for column in listed])
        if len(told := by_weight(run["term_outcomes"]).head(SHEET_ROWS)):
            columns = [_Column("Supplier", told["supplier"]), _Column("Amount", told["amount"], _CENTS)]
            _write_list(_Sheet(book, "Terms"), [*columns, _Column("Outcome", told["description"])])
    path.write_bytes(content.getvalue())


class _Sheet:
    """A worksheet that is filled from the top down."""

    def __init__(self, book: Any, name: str) -> None:
        self._book = book
        self.cells = book.add_worksheet(name)
        self.cells.fit_to_pages(1, 0)
        self.row = 0

    def paragraph(self, text: str, **font: object) -> None:
        style = self._book.add_format({"text_wrap": True, "valign": "top", **font})
        self.cells.merge_range(self.row, 0, self.row, len(_SUMMARY_WIDTHS) - 1, "", style)
        write_text(self.cells, self.row, 0, text, style)
        # Excel does not fit a merged row to its text.
        self.cells.set_row(self.row, _LINE_HEIGHT * (1 + len(text) // (sum(_SUMMARY_WIDTHS) - 10)) + 3)
        self.row += 1

    def table(self, columns: Sequence[_Column]) -> None:
        for at, column in enumerate(columns):
            align = "left" if column.number_format == _TEXT else "right"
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


def _write_summary(sheet: _Sheet, run: Run, decision: Decision) -> None:
    sheet.cells.hide_gridlines(2)
    for at, width in enumerate(_SUMMARY_WIDTHS):
        sheet.cells.set_column(at, at, width)
    changes = changes_of(run, 0)
    warnings, more = messages(run, "warning", 5)
    rest = f"The report has {phrases.counted(more, 'more warning')}." if more else ""
    cut = first_rows(SHEET_ROWS, max(run["orders"].height, run["site_orders"].height), "orders")
    sheet.paragraph(run_title(run), font_color="#5b6875")
    sheet.paragraph(decision.headline, bold=True)
    for line in filter(
        None, [decision.total, decision.trade_off, decision.reason, presence(run), changes.summary if changes else ""]
    ):
        sheet.paragraph(line)
    for line in filter(None, [*decision.cautions, cut, *warnings, rest]):
        sheet.paragraph(line, font_color="#9a4a00")
    sheet.row += 1
    for table in (_suppliers(run), _against_the_cheapest(decision), _costs(run, decision)):
        sheet.table(table)
    as_of = run.settings.as_of
    sheet.paragraph(_HOW_TO_CHECK.format(f" --as-of {as_of}" if as_of else ""), font_color="#5b6875")


def _suppliers(run: Run) -> list[_Column]:
    totals = supplier_totals(run["orders"])
    return [
        _Column("Supplier", totals["supplier"].replace(full_names(run))),
        _Column("Items", totals["items"], _WHOLE),
        _Column("Units", totals["quantity"], _units_format(totals["quantity"])),
        _Column("Spend", totals["spend"], _CENTS),
        *([_Column("Already ordered", totals["committed"], _CENTS)] if totals["committed"].sum() else []),
        _Column("Share", totals["share"], "0.0%"),
    ]


def _against_the_cheapest(decision: Decision) -> list[_Column]:
    known = shown_measures(decision)
    chosen, cheapest = (
        pl.Series([plan[name] for name in known], dtype=pl.Float64) for plan in (decision.plan, decision.cheapest)
    )
    return [
        _Column("Measure", pl.Series(list(map(phrases.heading, known)))),
        _Column("This plan", chosen, _CENTS),
        _Column("Cheapest plan", cheapest, _CENTS),
        _Column("Difference", chosen - cheapest, f"+{_CENTS};-{_CENTS};0"),
    ]


def _costs(run: Run, decision: Decision) -> list[_Column]:
    costs = run["plan_costs"].filter(plan=decision.plan["plan"]).sort("cost", descending=True)
    names = pl.Series(list(map(phrases.component, costs["component"])), dtype=pl.String)
    return [_Column("Cost", names), _Column("Amount", costs["cost"], _CENTS)]


def _write_orders(sheet: _Sheet, orders: pl.DataFrame) -> None:
    orders = in_time_order(orders, "supplier", "item").head(SHEET_ROWS)
    units = _units_format(orders["quantity"])
    columns = [
        _Column("Supplier", orders["supplier"]),
        _Column("Item", orders["item"]),
        *([_Column("Site", orders["site"])] if "site" in orders.columns else []),
        _Column("Period", orders["period"]),
        _Column("Quantity", orders["quantity"], units),
        _Column("Unit price", orders["unit_price"], f"{_CENTS}##"),
        _Column("Spend", orders["spend"], _CENTS),
    ]
    if "freight" in orders.columns and orders["freight"].sum():
        columns.append(_Column("Freight", orders["freight"], _CENTS))
    if orders["order_by"].count():
        columns.append(_Column("Order by", orders["order_by"], "yyyy-mm-dd"))
    if orders["committed"].sum():
        committed = orders["committed"].fill_null(0)
        columns.append(_Column("Already committed", committed, units))
        columns.append(_Column("Still to order", orders["quantity"] - committed, units))
    formats = {"quoted_quantity": _units_format(orders["quoted_quantity"]), "quoted_price": f"{_CENTS}##"}
    for name in (name for name in phrases.DETAILS if orders[name].count()):
        columns.append(_Column(phrases.DETAILS[name], orders[name], formats.get(name, _TEXT)))
    _write_list(sheet, columns)


def _heading(column: str) -> str:
    return column.replace("_", " ").capitalize().replace("Co2", "CO₂").replace("co2", "CO₂")


def _write_list(sheet: _Sheet, columns: Sequence[_Column]) -> None:
    for at, column in enumerate(columns):
        longest = max(map(len, column.cells.drop_nulls()), default=0) if column.number_format == _TEXT else 12
        sheet.cells.set_column(at, at, min(max(longest, len(column.heading) + 2), 60) + 3)
    sheet.table(columns)
    sheet.cells.autofilter(0, 0, len(columns[0].cells), len(columns) - 1)
    sheet.cells.freeze_panes(1, 0)
    sheet.cells.repeat_rows(0)
    sheet.cells.set_landscape()


def _units_format(quantities: pl.Series) -> str:
    return _WHOLE if (quantities == quantities.round()).all() else _CENTS
