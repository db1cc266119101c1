import pickle
import subprocess
import sys
from datetime import date

import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from ssoa.case import open_case, read_orders, read_tables, write_workbook
from ssoa.dictionary import SOURCE_COLUMNS
from ssoa.errors import InputError
from tests.case.helpers import EXAMPLES, example, of, only, places, read, refusal, rows, write_book
from tests.support import PUBLIC, ROOT, SHARED, write_case

OFFERS = "supplier,item,price\nAcme,A,1\n"


def test_opening_a_case_loads_no_heavy_library(tmp_path):
    heavy = {"great_expectations", "pandas", "fastexcel", "duckdb", "charset_normalizer", "pyarrow", "xlsxwriter"}
    script = f"import sys, ssoa.case; ssoa.case.open_case(sys.argv[1]); print(*{heavy} & set(sys.modules))"
    command = [sys.executable, "-c", script, write_case(tmp_path, offers=OFFERS, case="seed: 1")]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == ""


def test_a_file_edited_after_opening_changes_the_next_run_and_not_this_one(tmp_path):
    case = pickle.loads(pickle.dumps(open_case(write_case(tmp_path, offers=OFFERS, case="seed: 1"))))
    later = open_case(write_case(tmp_path, offers=OFFERS.replace("1", "2")))
    assert rows(read_tables(case), "offers", "price") == [1]
    assert [name for name in case.fingerprint if case.fingerprint[name] != later.fingerprint[name]] == ["offers.csv"]


def test_what_looks_like_a_table_or_settings_but_is_not_read_gets_a_warning(tmp_path):
    (tmp_path / "settings.yaml").write_text("seed: 1")
    (tmp_path / "~$offers.xlsx").write_text("")
    reading = read(tmp_path, Offers=OFFERS, demnad="", rules_2027="", holidays="")
    assert [problem.file for problem in of("warning", reading.problems)] == [
        "demnad.csv",
        "rules_2027.csv",
        "settings.yaml",
    ]
    assert only(reading.problems, "note").file == "holidays.csv"


def test_an_empty_case_is_an_error(tmp_path):
    assert "no tables" in only(read(tmp_path).problems).message
    with pytest.raises(InputError, match="no case at"):
        open_case(tmp_path / "absent")


def test_files_that_cannot_be_used_are_all_reported(tmp_path):
    write_case(tmp_path, offers=OFFERS, export="", case="seed: 1\ntables:\n  demand: {path: exprt.csv}")
    (tmp_path / "offers.tsv").touch()
    (tmp_path / "items.xlsb").touch()
    problems = of("error", refusal(tmp_path))
    assert [(problem.file, problem.line) for problem in problems] == [
        ("offers.csv", None),
        ("case.yaml", 3),
        ("items.xlsb", None),
    ]
    assert "Did you mean 'export.csv'" in problems[1].message


def test_a_folder_with_one_workbook_is_that_workbook_unless_it_is_an_export(tmp_path):
    write_book(tmp_path / "erp.xlsx", Offers=[["supplier", "item"], ["S", "A"]], Items=[["item"], ["A"]])
    assert set(read(tmp_path).tables) == {"offers", "items"}
    assert set(read(tmp_path, case="tables: {offers: {path: erp.xlsx}}").tables) == {"offers"}


def assert_same_case(folder, workbook, what_if=None, expected=None):
    before, after = open_case(folder, what_if=what_if), open_case(workbook, what_if=what_if)
    assert after.settings == before.settings
    expected, reading = expected or read_tables(before).tables, read_tables(after)
    assert of("error", reading.problems) == of("warning", reading.problems) == []
    assert reading.tables.keys() == expected.keys()
    for name, frame in expected.items():
        assert_frame_equal(reading.tables[name].drop(SOURCE_COLUMNS), frame.drop(SOURCE_COLUMNS), check_exact=True)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_as_a_workbook_is_the_same_case(tmp_path, name):
    write_workbook(ROOT / "data" / name, tmp_path / "case.xlsx")
    assert_same_case(ROOT / "data" / name, tmp_path / "case.xlsx", expected=example(name))


def test_a_workbook_keeps_text_exact_numbers_edits_and_what_ifs(tmp_path):
    folder = write_case(
        tmp_path / "folder",
        offers="supplier,item,period,price\n=A1,007,2027-05,0.30000000000000004\nno,1e9,,1.234\n",
        purchases="supplier,item,quantity,due_date\nno,007,1,2027-01-05\n",
        case="edits: [{scale: price, by: 2}]\nwhat_if:\n  'v1.5: x':\n    seed: 3\n    edits: [drop: {item: 007}]",
    )
    write_workbook(folder, tmp_path / "case.xlsx")
    assert_same_case(folder, tmp_path / "case.xlsx")
    assert_same_case(folder, tmp_path / "case.xlsx", "v1.5: x")
    sheet = openpyxl.load_workbook(tmp_path / "case.xlsx")["offers"]
    assert sheet["A2"].data_type == "s"
    assert "money a unit" in sheet["D1"].comment.text
    assert all(heading.comment for heading in sheet[1])


def test_orders_are_read_from_an_edited_workbook_in_the_cases_spelling(tmp_path):
    case = open_case(write_case(tmp_path / "case", offers=OFFERS, demand="item,period,quantity\nA,2027-05,1\n"))
    header = ["Supplier", "Item", "Period", "Quantity", "Unit price"]
    lines = [
        ["Plan"],
        header,
        ["ACME", "a", date(2027, 5, 1), 5, 1],
        ["ACME", "a", "2027-05", 5],
        ["Total", None, None, 10],
    ]
    write_book(tmp_path / "mine.xlsx", Summary=[header], Orders=lines)
    orders, problems = read_orders(tmp_path / "mine.xlsx", case)
    assert of("error", problems) == []
    assert orders.rows() == [("Acme", "A", "2027-05", 5, None, "mine.xlsx[Orders]", line) for line in (3, 4)]


def test_unusable_order_lines_are_each_reported_once(tmp_path):
    case = open_case(
        write_case(tmp_path, offers=OFFERS, orders="supplier,item,period,quantity\nS,A,1,x\nS,,1,2\nS,A,1,-2\n")
    )
    expected = [(2, "quantity", "x"), (3, "item", None), (4, "quantity", "-2")]
    assert places(read_orders(tmp_path / "orders.csv", case)[1]) == expected
    assert "no such file" in only(read_orders(tmp_path / "absent.csv", case)[1]).message


@pytest.mark.public
def test_usaid_delivery_history_reads_as_published():
    reading = read_tables(open_case(SHARED / "cases" / "health-commodities"))
    late = pl.col("delivered_date") > pl.col("due_date")
    totals = reading.tables["purchases"].select(
        pl.len(), pl.col("supplier", "item").n_unique(), pl.sum("quantity"), late.sum()
    )
    assert totals.row(0) == (4920, 72, 174, 54_655_144, 259)
    assert reading.damaged == set()


@pytest.mark.public
def test_car_part_sales_read_as_published(tmp_path):
    reading = read(tmp_path, {"tables.demand_history.path": PUBLIC / "real-histories" / "carparts.csv"})
    history = reading.tables["demand_history"]
    assert (history.height, history["quantity"].sum()) == (2674 * 51, 66_194)
    assert (history["period"].min(), history["period"].max(), reading.damaged) == ("1998-01", "2002-03", set())
    assert history["quantity"].has_nulls()


def test_a_workbook_or_settings_that_are_passed_over_get_a_warning(tmp_path):
    write_book(tmp_path / "case.xlsx", offers=[["supplier", "item"], ["S", "A"]])
    write_book(tmp_path / "my orders.xlsx", Sheet=[["supplier"]])
    assert rows(read(tmp_path, case="seed: 1"), "offers", "item") == ["A"]
    assert only(open_case(tmp_path / "case.xlsx").notices, "warning").file == "case.yaml"
    assert only(read(tmp_path, offers=OFFERS).problems, "warning").file == "case.xlsx"


def test_extensions_may_be_in_capitals(tmp_path):
    (tmp_path / "OFFERS.CSV").write_text(OFFERS)
    write_book(tmp_path / "Items.XLSX", Sheet=[["item"], ["A"]])
    assert set(read(tmp_path).tables) == {"offers", "items"}


def test_a_cancelled_line_among_a_buyers_own_orders_is_not_taken_for_an_order(tmp_path):
    orders = "supplier,item,period,quantity,Status\nAcme,A,1,5,Cancelled\n"
    case = open_case(write_case(tmp_path, offers=OFFERS, orders=orders))
    assert only(read_orders(tmp_path / "orders.csv", case)[1]).column == "Status"
