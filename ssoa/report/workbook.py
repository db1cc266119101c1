"""`orders.xlsx`: a summary, and the orders ready to filter and send."""

from pathlib import Path

from xlsxwriter import Workbook

from ssoa.store.run import Run


def write_workbook(run: Run, path: Path) -> None:
    with Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        book.add_worksheet("Summary")
        sheet = book.add_worksheet("Orders")
        orders = run["orders"].select("supplier", "item", "period", "quantity")
        for at, row in enumerate([orders.columns, *orders.iter_rows()]):
            sheet.write_row(at, 0, row)
