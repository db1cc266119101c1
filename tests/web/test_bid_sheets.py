"""Returned bid sheets, dropped on their round."""

import pytest

from ssoa.errors import errors_among
from ssoa.flows.tender import write_sheets
from ssoa.service.planning import check_case
from tests.cases import BOLTS
from tests.support import write_case
from tests.web.desk import Tab, contents, words

ALDER = "item,price\nbolt,10\nnut,5\n"


@pytest.fixture
def tab(tmp_path):
    return Tab(write_case(tmp_path / "case", demand=BOLTS["demand"]))


def drop(tab, number, expect=200, **sheets):
    return tab.upload({f"{name}.csv": text for name, text in sheets.items()}, expect, "/start/bids", round=number)


def prices(tab):
    reading = tab.bench.read()[1]
    assert not reading.damaged
    return {
        (supplier, item): price
        for supplier, item, price in reading.tables["offers"]["supplier", "item", "price"].rows()
    }


def test_each_round_builds_on_the_one_before(tab):
    drop(tab, 1, Alder=ALDER)
    drop(tab, 1, Birch="item,price\nbolt,9\n")
    drop(tab, 2, Alder="item,price\nbolt,8\n")
    assert prices(tab) == {("Alder", "bolt"): 8, ("Alder", "nut"): 5, ("Birch", "bolt"): 9}


def test_a_corrected_sheet_takes_the_place_of_the_earlier_ones_which_are_kept(tab):
    sheets = [ALDER, "item,price\nbolt,11\n", "item,price\nbolt,12\n"]
    for sheet in sheets:
        drop(tab, 1, Alder=sheet)
    assert prices(tab) == {("Alder", "bolt"): 12}
    assert sorted(contents(tab.bench.path / "bids/round-1").values()) == [sheet.encode() for sheet in sheets]
    tab.send_form("/start/bids/aside", sheet="round-1/Alder v3.csv")
    tab.send_form("/start/bids/use", sheet="round-1/Alder.csv")
    assert prices(tab) == {("Alder", "bolt"): 10, ("Alder", "nut"): 5}


def test_two_sheets_of_one_bidder_in_one_round_are_an_error_and_no_guess(tab):
    for sheet in (ALDER, "item,price\nbolt,11\n"):
        drop(tab, 1, Alder=sheet)
    tab.send_form("/changes/undo", number=1)
    assert {problem.file for problem in errors_among(check_case(tab.bench))} & {
        "bids/round-1/Alder.csv",
        "bids/round-1/Alder v2.csv",
    }


def test_a_corrected_sheet_is_read_as_the_earlier_one_was(tmp_path):
    settings = "tender: {sheets: [{path: round-1/Alder.csv, columns: {price: Ours}}]}"
    tab = Tab(write_case(tmp_path, demand=BOLTS["demand"], case=settings))
    for price in (1, 2):
        drop(tab, 1, Alder=f"item,Ours\nbolt,{price}\n")
    assert prices(tab) == {("Alder", "bolt"): 2}


def test_a_sheet_that_cannot_be_read_shows_why_and_can_be_set_aside(tab):
    page = drop(tab, 1, Alder=ALDER, Birch="item,price\nbolt,twelve or so\n")
    assert "bids/round-1/Birch.csv, line 2" in words(page)
    tab.send_form("/start/bids/aside", sheet="round-1/Birch.csv")
    assert {supplier for supplier, _ in prices(tab)} == {"Alder"}


def test_a_round_out_of_turn_the_same_sheet_twice_and_a_link_are_refused(tab, tmp_path):
    drop(tab, 1, Alder=ALDER)
    (tmp_path / "elsewhere").mkdir()
    (tab.bench.path / "bids/round-2").symlink_to(tmp_path / "elsewhere")
    for number in (0, 1, 2, 3):
        drop(tab, number, 422, Copy=ALDER)
    assert [file.name for file in tmp_path.rglob("*.csv") if file.stem != "demand"] == ["Alder.csv"]


def test_our_own_sheet_is_not_taken_for_a_price_list(tmp_path):
    tab = Tab(write_case(tmp_path, demand=BOLTS["demand"], suppliers="supplier\nAlder\n"))
    (sheet,) = write_sheets(tab.bench.request).files.values()
    assert "belongs to a round" in words(tab.upload({sheet.name: sheet.read_bytes()}, 422))
    assert tab.bench.changes() == []


def test_the_command_adds_a_sheet_too(tab, tmp_path, cli):
    sheet = write_case(tmp_path / "mail", Alder=ALDER) / "Alder.csv"
    assert cli("edit", tab.bench.path, "--add", sheet, "--round", 1)[0] == 0
    assert prices(tab) == {("Alder", "bolt"): 10, ("Alder", "nut"): 5}
    assert cli("edit", tab.bench.path, "--round", 1)[0] == 2
