"""The example, played from the empty sheets to the notices."""

import csv
import re
import shutil
import zipfile
from types import SimpleNamespace

import openpyxl
import polars as pl
import pytest

import ssoa
from ssoa.errors import InputError
from ssoa.flows.request import Request
from ssoa.flows.tender import write_feedback, write_sheets
from ssoa.tender.outgoing.outbox import file_name
from ssoa.tender.outliers import outliers
from tests.support import ROOT, tables, write_case

EXAMPLE = ROOT / "data" / "tender"
SUPPLIERS = ["Alder", "Birch", "Cedar", "Damson", "Elm"]
QUICK = {"allocation.points": 2, "allocation.weight_ranges": False, "tender.time_limit": 3600}
HEADER = 5

# In one process, so that the example is played once.
pytestmark = pytest.mark.xdist_group("tender")


def rows_of(path):
    head, *rows = list(openpyxl.load_workbook(path)["Bid"].values)[HEADER - 1 :]
    return {row[0]: dict(zip(head, row, strict=True)) for row in rows}


def text_of(path):
    with zipfile.ZipFile(path) as book:
        return "".join(book.read(part).decode() for part in book.namelist())


def answer(written, case):
    """Each supplier types the example's bids into the sheet that it got."""
    folder = case / "bids" / f"round-{written.round}"
    folder.mkdir(parents=True)
    for number, (supplier, path) in enumerate(written.files.items()):
        book = openpyxl.load_workbook(path)
        columns, rows = {c.value: c.column for c in book["Bid"][HEADER]}, {c.value: c.row for c in book["Bid"]["A"]}
        for bid in csv.DictReader((EXAMPLE / "bids" / folder.name / f"{supplier}.csv").read_text().splitlines()[2:]):
            for heading, text in bid.items():
                value = float(text) if re.fullmatch(r"[\d.]+", text) else text or None
                book["Bid"].cell(rows[bid["Item"]], columns[heading], value)
        book.save(folder / f"reply {number}.xlsx")


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    case = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("tender") / "case", ignore=shutil.ignore_patterns("bids"))
    sheets = write_sheets(Request(case))
    answer(sheets, case)
    first = ssoa.run(case, overrides=QUICK | {"allocation.price_to_win": False})
    feedback = write_feedback(Request(case))
    answer(feedback, case)
    with pytest.raises(InputError, match="have changed"):
        write_feedback(Request(case))
    return SimpleNamespace(
        case=case, sheets=sheets, first=first, feedback=feedback, last=ssoa.run(case, overrides=QUICK)
    )


def test_the_sheets_ask_for_every_item_in_checked_cells(played):
    assert list(played.sheets.files) == SUPPLIERS
    assert played.sheets.folder == played.case / "results" / "tender" / "round-1"
    rows = rows_of(played.sheets.files["Alder"])
    assert (len(rows), rows["FILM"]["Quantity asked"], rows["FILM"]["Unit"]) == (12, 9500, "kg")
    sheet = openpyxl.load_workbook(played.sheets.files["Alder"])["Bid"]
    checked = [
        c.value
        for c in sheet[HEADER]
        if any(c.offset(1).coordinate in v for v in sheet.data_validations.dataValidation)
    ]
    assert checked == [cell.value for cell in sheet[HEADER]][4:]


def test_a_slip_is_called_out_at_its_line(played):
    slip = played.first["bids"].drop_nulls("outlier")
    assert slip["supplier", "item", "outlier", "cell"].rows() == [("Elm", "CORNER", "low", "E10")]
    assert played.first["problems"].filter(severity="warning", file=slip["file"][0], line=10).height == 1
    assert played.last["bids"]["outlier"].count() == 0


def test_no_sheet_holds_anything_of_a_rival(played):
    for written in (played.sheets, played.feedback):
        for supplier, path in written.files.items():
            assert [name for name in SUPPLIERS if name in text_of(path)] == [supplier]
            assert {sheet.sheet_state for sheet in openpyxl.load_workbook(path)} == {"visible"}


def test_feedback_gives_a_suppliers_own_rank_bid_and_weakest_criteria(played):
    rows, bids = rows_of(played.feedback.files["Damson"]), played.first["bids"].filter(supplier="Damson")
    for item, rank, price in bids["item", "rank", "price"].rows():
        assert (rows[item]["Your standing"], rows[item]["Price"]) == (f"Rank {rank}", None)
        assert rows[item]["Your last bid"] == f"{price / 1.15:.6g} GBP"
    assert {row["Currency"] for row in rows.values()} == {"GBP"}
    assert "Recycled content, Labour and Energy" in text_of(played.feedback.files["Damson"])


def test_the_second_round_gives_the_examples_award_and_moves(played, tmp_path):
    example = ssoa.run(EXAMPLE, tmp_path, QUICK | {"allocation.price_to_win": False})
    assert played.last["orders"].equals(example["orders"])
    assert played.last["allocation_summary"]["cost"][0] < played.first["allocation_summary"]["cost"][0]
    assert played.last["bid_moves"].filter(supplier="Birch")["withdrawn"].item() == 1
    assert (played.last["bid_moves"].remove(supplier="Elm")["change"] < 0).all()
    assert played.last["bid_items"].filter(bids=1)["item"].to_list() == ["COOL"]
    losing = played.last["bids"].filter(~pl.col("winner"))
    assert played.last["price_to_win"]["price_basis"].to_list() == ["exact"] * len(losing)
    assert played.first["price_to_win"].is_empty()


def test_the_report_and_the_workbook_compare_the_bids(played):
    page, book = played.last.files
    assert "Items by suppliers" in page.read_text()
    head, *rows = openpyxl.load_workbook(book)["Bid comparison"].values
    shown = {(name, row[0]): row[head.index(name)] for row in rows for name in SUPPLIERS if row[head.index(name)]}
    assert shown == {row[:2]: row[2] for row in played.last["bids"]["supplier", "item", "landed_cost"].rows()}


def test_notices_follow_an_approval_and_a_template_can_be_replaced(played, cli, tmp_path):
    assert cli("tender", "notices", played.case)[0] == 2
    assert cli("approve", played.case, "--by", "Purchasing")[0] == 0
    assert cli("tender", "notices", played.case)[0] == 0
    texts = {path.stem: path.read_text() for path in (played.case / "results" / "tender" / "notices").iterdir()}
    orders = played.last["orders"]
    assert set(texts) == {f"{name} - {'award' if name in orders['supplier'] else 'regret'}" for name in SUPPLIERS}
    assert all([name for name in SUPPLIERS if name in text] == [stem.split()[0]] for stem, text in texts.items())
    for quantity, price in orders.filter(supplier="Damson")["quantity", "unit_price"].rows():
        assert re.search(rf"{quantity:,.0f} \w+ at {price / 1.15:.6g}0* GBP", texts["Damson - award"])
    (played.case / "notices").mkdir()
    (played.case / "notices" / "regret.txt").write_text("Sorry\n$supplier.__class__ {{ 7 * 7 }} $winner")
    code, said = cli("tender", "notices", played.case)
    assert (code, "notices/regret.txt, line 2" in said) == (2, True)
    (played.case / "notices" / "regret.txt").write_bytes("Désolé, $supplier.name {{ 7 * 7 }}".encode("utf-16"))
    cli("tender", "notices", played.case, "--to", tmp_path / "post")
    assert (tmp_path / "post" / "Elm - regret.txt").read_text() == "Désolé, Elm.name {{ 7 * 7 }}\n"


def two_bidders(folder, rival):
    case = write_case(
        folder,
        items="item,description\nBolt,As bought from Birch\nNut,=1+1\nPin,",
        demand="item,period,quantity\nBolt,1,100\nNut,1,100\nPin,1,5",
        case="allocation: {price_to_win: false, weight_ranges: false}",
    )
    write_case(
        case / "bids" / "round-1", Alder="item,price\nBolt,0.10\nNut,5", Birch=f"item,price,description\n{rival}"
    )
    ssoa.run(case)
    return case


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return [two_bidders(tmp_path_factory.mktemp("two"), rival) for rival in ("Bolt,0.099,Mine\nNut,5,", "Bolt,0.04,")]


def test_a_sheet_is_the_same_whatever_the_rival_bid_on_its_side(cases, cli):
    """A gap, a tie, a count of bidders or a price to win would each tell these two apart."""
    for show, standings in (("rank", ["Rank 2", "Rank 1", None]), ("band", ["Middle group", "Leading group", None])):
        for case in cases:
            assert cli("tender", "feedback", case, "--show", show, "--to", case / show)[0] == 0
        first, second = (re.sub(r"\d{4}-\d\d-\d\dT[\d:]+Z", "", text_of(case / show / "Alder.xlsx")) for case in cases)
        assert (first, "Birch" in first, "<f>" in first) == (second, False, False)
        assert [row["Your standing"] for row in rows_of(cases[0] / show / "Alder.xlsx").values()] == standings


def test_an_item_without_a_bid_does_not_hold_up_the_award(cases):
    approval = ssoa.approve(cases[1])
    assert set(approval["approved_orders"]["item"]) == {"Bolt", "Nut"}


def test_documents_never_overwrite_others(tmp_path):
    case = write_case(tmp_path, suppliers="supplier\nAlder", demand="item,period,quantity\nBolt,1,5")
    write_sheets(Request(case)).files["Alder"].write_text("filled in where it lay")
    assert (write_sheets(Request(case)).kept / "Alder.xlsx").read_text() == "filled in where it lay"
    with pytest.raises(InputError):
        write_sheets(Request(case), to=case)


def test_the_sheets_ask_for_emissions_in_the_unit_that_is_set(tmp_path):
    case = write_case(tmp_path, suppliers="supplier\nAlder", demand="item,period,quantity\nBolt,1,5")
    text = text_of(write_sheets(Request(case, overrides={"tender.co2_unit": "t CO2e"})).files["Alder"])
    assert re.findall(r"CO2: (.*?) for one unit", text) == ["t CO2e"]


def test_any_name_gets_a_plain_file_of_its_own():
    names = [file_name(name) for name in ("../A", "..\\A", "A", "A.", "nul", "Müller & Co", "x" * 300, "..")]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"\w[\w &-]{0,60}", name) and name != "nul" for name in names)


@pytest.mark.parametrize(
    ("prices", "far"), [([10, 11, 1000], [1000]), ([3, 10, 11], [3]), ([4, 10, 11], []), ([1, 3.1], [1, 3.1])]
)
def test_one_wild_price_does_not_make_the_others_outliers(prices, far):
    offers = tables(offers=[{"supplier": str(price), "item": "A", "price": float(price)} for price in prices])
    assert outliers(offers["offers"])["price"].to_list() == far
