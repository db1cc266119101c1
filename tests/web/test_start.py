"""Bringing files, and correcting how they are read."""

import re

import pytest

from ssoa.case import open_case, read_tables, write_workbook
from ssoa.errors import InputError
from tests.cases import BOLTS, bolts
from tests.support import write_case
from tests.web.desk import Tab, contents, rows, words

QUOTES = "Vendor;Part;Tag;Unit price\nCheap;bolt;3;10,50\nGreen;bolt;4;20,25\n"
NEEDS = "Item,2027-01,2027-02\nbolt,100,120\n"


def tables_of(case):
    return read_tables(open_case(case)).tables


def test_dropped_files_become_a_case_that_the_commands_read(tmp_path):
    tab = Tab(tmp_path / "new")
    assert not (tmp_path / "new").exists()
    page = tab.upload({"quotes.csv": QUOTES, "forecast.csv": NEEDS})
    assert {row[0]: row[3] for row in rows(page, "<h2>Tables")} == {"Offers": "2", "Demand": "2"}
    assert tables_of(tmp_path / "new")["offers"]["price"].to_list() == [10.5, 20.25]


def test_a_file_that_gave_no_table_is_told_apart_from_one_that_was_replaced(tmp_path):
    tab = Tab(tmp_path)
    tab.upload({"quotes.csv": QUOTES, "notes.csv": "Aa,Bb\nx,y\n"})
    assert [change.note for change in tab.bench.changes()] == ["Read offers from quotes.csv"]
    page = tab.upload({"quotes.csv": QUOTES})
    assert [row[0] for row in rows(page, "Not used")] == ["notes.csv"]
    assert [row[0] for row in rows(page, "no longer read")] == ["workbench/uploads/1/quotes.csv"]


def test_an_example_is_copied_only_into_an_empty_case(tmp_path):
    tab = Tab(tmp_path)
    tab.send_form("/start/example", 422, name="../showcase")
    tab.send_form("/start/example", name="medical-device")
    before = contents(tmp_path)
    tab.send_form("/start/example", 422, name="showcase")
    assert contents(tmp_path) == before
    assert len(tables_of(tmp_path)["offers"]) == 6


def test_a_column_is_corrected_from_its_menu_and_the_correction_undone(tmp_path):
    tab = Tab(tmp_path)
    tab.upload({"quotes.csv": QUOTES})
    page = tab.show("/start/columns", table="offers")
    was = re.findall(r'name="was" value="(.*?)"', page.text)
    assert was == ["supplier", "item", "?", "price"]
    headings = ["Vendor", "Part", "Tag", "Unit price"]
    tab.send_form("/start/columns", table="offers", heading=headings, was=was, column=["supplier", "item", "price", ""])
    assert tables_of(tmp_path)["offers"]["price"].to_list() == [3, 4]
    tab.send_form("/changes/undo", number=2)
    assert tables_of(tmp_path)["offers"]["price"].to_list() == [10.5, 20.25]


def test_a_file_that_is_not_recognised_is_given_its_table_and_columns(tmp_path):
    tab = Tab(tmp_path)
    page = tab.upload({"x.csv": "Aa,Bb,Cc\nCheap,bolt,7\n"})
    (source,) = re.findall(r'name="source" value="(.*?)"', page.text)
    page = tab.send_form("/start/take", source=source, table="offers")
    assert [row[0] for row in rows(page)] == ["Aa", "Bb", "Cc"]
    menus = {"heading": ["Aa", "Bb", "Cc"], "was": ["?"] * 3, "column": ["supplier", "item", "price"]}
    tab.send_form("/start/columns", table="offers", **menus)
    assert tables_of(tmp_path)["offers"]["supplier", "item", "price"].rows() == [("Cheap", "bolt", 7)]


def test_exports_that_lie_in_the_folder_come_with_their_likely_table(tmp_path):
    page = Tab(write_case(tmp_path, quotes=QUOTES, zzz="Aa,Bb\nx,y\n")).show("/start")
    assert re.findall(r'value="(\w+)" selected', page.text) == ["offers"]


def test_a_file_is_taken_for_another_table_than_its_name_says(tmp_path):
    case = bolts(tmp_path)
    before, tab = contents(case), Tab(case)
    tab.send_form("/start/move", table="demand", other="demand_history")
    assert "demand" not in tables_of(case)
    assert len(tables_of(case)["demand_history"]) == 6
    assert contents(case) == before


def test_a_newer_file_takes_the_place_of_the_users_own_without_replacing_it(tmp_path):
    case = bolts(tmp_path)
    before, tab = contents(case), Tab(case)
    tab.upload({"offers.csv": BOLTS["offers"].replace("5.5", "6")})
    assert (tables_of(case)["offers"]["price"][-1], contents(case)) == (6, before)
    tab.send_form("/changes/undo", number=1)
    assert tables_of(case)["offers"]["price"][-1] == 5.5


def test_a_newer_export_with_the_same_headings_keeps_the_corrections(tmp_path):
    settings = "tables: {offers: {columns: {price: Tag}, ignore: [Unit price], exclude: {Vendor: Green}}}"
    tab = Tab(case := bolts(tmp_path, offers=QUOTES, case=settings))
    tab.upload({"quotes.csv": QUOTES.replace(";3;", ";5;")})
    assert tables_of(case)["offers"]["supplier", "price"].rows() == [("Cheap", 5)]
    tab.upload({"quotes.csv": BOLTS["offers"]})
    assert len(tables_of(case)["offers"]) == 4


@pytest.mark.parametrize(("old", "new"), [("Green,nut,5.5", "Green,nut,ask"), ("Green,nut,5.5", "Green,nut,-5.5")])
def test_a_problem_is_shown_in_its_row_and_cell(tmp_path, old, new):
    page = Tab(bolts(tmp_path, offers=BOLTS["offers"].replace(old, new))).show("/start/problems")
    assert rows(page) == [["5", *new.split(","), "100"]]
    assert re.findall("<mark>(.*?)</mark>", page.text) == new.split(",")[2:]


def test_a_problem_in_a_wide_table_is_shown_in_its_cell(tmp_path):
    page = Tab(bolts(tmp_path, demand="item,2027-01,2027-02\nbolt,5,lots\nnut,1,2\n")).show("/start/problems")
    assert re.findall("<mark>(.*?)</mark>", page.text) == ["lots"]


def test_settings_that_cannot_be_read_are_shown_with_their_line(tmp_path):
    assert "case.yaml, line 2" in words(Tab(bolts(tmp_path, case="seed: 1\nsede: 2\n")).show("/start"))


def test_an_uploaded_case_is_confined_for_the_commands_too(tmp_path):
    (tmp_path / "private.csv").write_text(BOLTS["offers"])
    Tab(tmp_path / "new").upload({"case.yaml": "tables: {offers: {path: ../private.csv}}", "demand.csv": NEEDS})
    with pytest.raises(InputError, match="confined"):
        open_case(tmp_path / "new")


def test_a_workbook_with_settings_is_a_whole_case_and_keeps_its_changes_beside_it(tmp_path):
    write_workbook(bolts(tmp_path), book := tmp_path / "mine.xlsx")
    Tab(tmp_path / "new").upload({"mine.xlsx": book.read_bytes()})
    assert open_case(tmp_path / "new").settings.allocation.points == 3
    Tab(book).send_form("/priorities/worth", premium=25, carbon=0, unit="tonnes")
    assert open_case(book, confined=True).settings.allocation.score_premium == 0.25
    assert (tmp_path / "mine.workbench" / "changes.yaml").exists()
