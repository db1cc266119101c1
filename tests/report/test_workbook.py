from datetime import datetime

import openpyxl

from ssoa.case import open_case, read_orders
from ssoa.report import workbook, write_documents
from tests.report.runs import ORDER_PLAN, SCORES, rows, run_of, with_awkward_names
from tests.support import write_case


def book_of(run, folder):
    write_documents(run, folder)
    return openpyxl.load_workbook(folder / "orders.xlsx")


def test_the_orders_can_be_filtered_and_say_when_and_how_much_to_order(tmp_path):
    book = book_of(run_of(ORDER_PLAN), tmp_path)
    headings, first, *_ = book["Orders"].values
    assert book.sheetnames == ["Summary", "Orders"]
    assert book["Orders"].auto_filter.ref == "A1:I4"
    assert dict(zip(headings, first, strict=True)) == {
        "Supplier": "Ash",
        "Item": "Bolt",
        "Period": "2027-01",
        "Quantity": 100,
        "Unit price": 10,
        "Spend": 1000,
        "Order by": datetime(2026, 12, 20),
        "Already committed": 40,
        "Still to order": 60,
    }


def test_the_summary_has_the_decision_and_its_figures_as_numbers(tmp_path):
    lines = list(book_of(run_of(ORDER_PLAN), tmp_path)["Summary"].values)
    assert lines[1][0].startswith("Buy from Birch, Ash and Cedar")
    assert ("Cost", 5250, 5000, 250, None, None) in lines


def test_names_stay_text_and_the_orders_read_back(tmp_path):
    run = with_awkward_names(run_of(ORDER_PLAN))
    book = book_of(run, tmp_path)
    assert not [cell for sheet in book for line in sheet for cell in line if cell.data_type == "f" or cell.hyperlink]
    case = write_case(tmp_path / "case", offers=run["orders"].select("supplier", "item").write_csv())
    read, problems = read_orders(tmp_path / "orders.xlsx", open_case(case))
    columns = ["supplier", "item", "period", "quantity"]
    assert sorted(read[columns].rows()) == sorted(run["orders"][columns].rows())
    assert [problem for problem in problems if problem.severity != "note"] == []


def test_numbered_periods_are_in_the_order_of_time(tmp_path):
    orders = rows("supplier item period quantity spend", *(("Ash", "Bolt", period, 1, 1) for period in ("10", "9")))
    assert [line[2] for line in book_of(run_of(ORDER_PLAN, orders=orders), tmp_path)["Orders"].values][1:] == [
        "9",
        "10",
    ]


def test_orders_that_overflow_a_sheet_are_said_to_be_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2)
    summary = book_of(run_of(ORDER_PLAN), tmp_path)["Summary"]
    assert any("first 2 of 3" in str(line[0]) for line in summary.values)


def test_a_plan_without_orders_still_has_its_workbook(tmp_path):
    book = book_of(run_of(ORDER_PLAN, orders=[], plan_orders=[]), tmp_path)
    assert book["Summary"]["A2"].value.startswith("Order nothing")
    assert book["Orders"].max_row == 1


def test_there_is_no_workbook_without_an_order_plan(tmp_path):
    assert write_documents(run_of(SCORES), tmp_path) == [tmp_path / "report.html"]
