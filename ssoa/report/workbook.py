"""`orders.xlsx`: a summary, the orders ready to filter and send, and the savings and emissions."""

from io import BytesIO
from pathlib import Path

import polars as pl
from xlsxwriter import Workbook

from ssoa.report.bid_lists import bid_lists
from ssoa.report.sheets import CENTS, PRICE, TEXT, WHOLE, Column, Sheet, heading_of, write_list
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

_SUMMARY_WIDTHS = (36, 18, 18, 18, 18, 12)
_MORE_SHEETS = {
    "Savings": {"item": TEXT}
    | dict.fromkeys(
        ("quantity", "baseline_spend", "plan_spend", "saving", "price_effect", "mix_effect", "surplus_effect"), CENTS
    )
    | dict.fromkeys(("baseline_score", "plan_score", "baseline_co2", "plan_co2"), CENTS),
    "Emissions": dict.fromkeys(("supplier", "item", "category", "source"), TEXT)
    | dict.fromkeys(("quantity", "spend", "factor", "co2", "committed_co2"), PRICE),
}
_HOW_TO_CHECK = (
    "To try other orders, edit the sheet Orders and run `ssoa check CASE orders.xlsx{}`, with the run's other options. "
    "That prices them afresh; the prices and totals in this workbook do not follow your edits."
)


def write_workbook(run: Run, decision: Decision, path: Path) -> None:
    # Built in memory, so that a full disk is an OSError and leaves no temporary files.
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _write_summary(Sheet(book, "Summary", _SUMMARY_WIDTHS), run, decision)
        _write_orders(Sheet(book, "Orders"), orders_in_full(run))
        for name, formats in _MORE_SHEETS.items():
            if len(rows := run[name.lower()].head(SHEET_ROWS)):
                columns = [
                    Column(heading_of(key), rows[key], style) for key, style in formats.items() if rows[key].count()
                ]
                write_list(Sheet(book, name), columns)
        for name, columns in bid_lists(run):
            write_list(Sheet(book, name), columns)
        if len(told := by_weight(run["term_outcomes"]).head(SHEET_ROWS)):
            columns = [Column("Supplier", told["supplier"]), Column("Amount", told["amount"], CENTS)]
            write_list(Sheet(book, "Terms"), [*columns, Column("Outcome", told["description"])])
    path.write_bytes(content.getvalue())


def _write_summary(sheet: Sheet, run: Run, decision: Decision) -> None:
    sheet.cells.hide_gridlines(2)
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


def _suppliers(run: Run) -> list[Column]:
    totals = supplier_totals(run["orders"])
    has_committed = float(totals["committed"].sum()) >= phrases.HALF_A_CENT
    return [
        Column("Supplier", totals["supplier"].replace(full_names(run))),
        Column("Items", totals["items"], WHOLE),
        Column("Units", totals["quantity"], _units_format(totals["quantity"])),
        Column("Spend", totals["spend"], CENTS),
        *([Column("Already ordered", totals["committed"], CENTS)] if has_committed else []),
        Column("Share", totals["share"], "0.0%"),
    ]


def _against_the_cheapest(decision: Decision) -> list[Column]:
    known = shown_measures(decision)
    chosen, cheapest = (
        pl.Series([plan[name] for name in known], dtype=pl.Float64) for plan in (decision.plan, decision.cheapest)
    )
    return [
        Column("Measure", pl.Series(list(map(phrases.heading, known)))),
        Column("This plan", chosen, CENTS),
        Column("Cheapest plan", cheapest, CENTS),
        Column("Difference", chosen - cheapest, f"+{CENTS};-{CENTS};0"),
    ]


def _costs(run: Run, decision: Decision) -> list[Column]:
    costs = run["plan_costs"].filter(plan=decision.plan["plan"]).sort("cost", descending=True)
    names = pl.Series(list(map(phrases.component, costs["component"])), dtype=pl.String)
    return [Column("Cost", names), Column("Amount", costs["cost"], CENTS)]


def _write_orders(sheet: Sheet, orders: pl.DataFrame) -> None:
    orders = in_time_order(orders, "supplier", "item").head(SHEET_ROWS)
    units = _units_format(orders["quantity"])
    columns = [
        Column("Supplier", orders["supplier"]),
        Column("Item", orders["item"]),
        *([Column("Site", orders["site"])] if "site" in orders.columns else []),
        Column("Period", orders["period"]),
        Column("Quantity", orders["quantity"], units),
        Column("Unit price", orders["unit_price"], PRICE),
        Column("Spend", orders["spend"], CENTS),
    ]
    if "freight" in orders.columns and orders["freight"].sum():
        columns.append(Column("Freight", orders["freight"], CENTS))
    if orders["order_by"].count():
        columns.append(Column("Order by", orders["order_by"], "yyyy-mm-dd"))
    if orders["committed"].sum():
        committed = orders["committed"].fill_null(0)
        columns.append(Column("Already committed", committed, units))
        columns.append(Column("Still to order", orders["quantity"] - committed, units))
    formats = {"quoted_quantity": _units_format(orders["quoted_quantity"]), "quoted_price": PRICE}
    for name in (name for name in phrases.DETAILS if orders[name].count()):
        columns.append(Column(phrases.DETAILS[name], orders[name], formats.get(name, TEXT)))
    write_list(sheet, columns)


def _units_format(quantities: pl.Series) -> str:
    return WHOLE if (quantities == quantities.round()).all() else CENTS
