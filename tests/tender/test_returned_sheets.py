"""Sheets come back as suppliers really save them."""

import io
from datetime import date

import openpyxl
import pytest

from ssoa.case import open_case, read_tables, validate
from ssoa.errors import InputError
from ssoa.tender.outgoing.enquiry import Enquiry, Line
from ssoa.tender.outgoing.sheet import bid_sheet
from tests.support import write_case

LINES = [
    Line("007", "Washer", 1000, "pcs", "EUR"),
    Line("Bolt", "Hex bolt", 100, "pcs", "EUR"),
    Line("Wire", None, 50, "kg", "EUR"),
]
ENQUIRY = Enquiry(1, LINES, {}, {}, "Jul 2027", "all", ["EUR", "GBP"], "kg", "all_units")
HEADER = 5


@pytest.fixture
def case(tmp_path):
    return write_case(
        tmp_path,
        suppliers="supplier\nAlder\nBirch",
        items="item,unit\n007,pcs\nBolt,pcs\nWire,kg",
        demand="item,period,quantity\n007,2027-07,1000\nBolt,2027-07,100\nWire,2027-07,50",
        exchange_rates="currency,rate\nGBP,1.25",
        case="currency: EUR\n",
    )


def put(case, name, content):
    path = case / "bids" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def filled(supplier, cells, change=lambda sheet: None):
    """`cells` has a value for each item and heading."""
    book = openpyxl.load_workbook(io.BytesIO(bid_sheet(ENQUIRY, supplier, LINES)))
    sheet = book["Bid"]
    columns, rows = {c.value: c.column for c in sheet[HEADER]}, {c.value: c.row for c in sheet["A"]}
    for (item, heading), value in cells.items():
        sheet.cell(rows[item], columns[heading], value)
    change(sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def read(case, **overrides):
    opened = open_case(case, overrides)
    reading = read_tables(opened)
    return reading.tables, reading.problems


def prices(tables):
    return {(supplier, item): price for supplier, item, price in tables["offers"]["supplier", "item", "price"].rows()}


def of(problems, severity):
    return [problem for problem in problems if problem.severity == severity]


def test_every_cell_of_a_renamed_sheet_counts_and_the_price_is_traced(case):
    terms = {"Price": 8, "Currency": "GBP", "Min order": 10, "Capacity": 90, "Lead time (days)": 14, "CO2": 0.3}
    terms |= {"Valid until": date(2027, 12, 31), "Break 1 quantity": 50, "Break 1 price": 7.2}
    put(case, "round-1/Copy of RFQ (2).xlsx", filled("Alder", {("Bolt", h): value for h, value in terms.items()}))
    tables, problems = read(case)
    columns = ("supplier", "item", "price", "min_order", "capacity", "lead_time", "co2", "valid_to")
    assert tables["offers"][columns].rows() == [("Alder", "Bolt", 10, 10, 90, 14, 0.3, date(2027, 12, 31))]
    assert tables["price_breaks"]["min_quantity", "price"].rows() == [(50, 9)]
    assert tables["bid_history"]["file", "cell"].rows() == [("bids/round-1/Copy of RFQ (2).xlsx[Bid]", "E7")]
    assert of(problems, "error") + of(problems, "warning") == []


def test_an_untidy_sheet_reads_like_a_clean_one(case):
    def untidy(sheet):
        for first, last in zip(sheet[6], sheet[8], strict=True):
            first.value, last.value = last.value, first.value
        sheet.insert_cols(3, 2)
        sheet["C5"], sheet["C7"], sheet["D5"], sheet["D7"] = "Our article", "HB-8", "Sustainability", 1
        sheet.insert_rows(7)
        sheet["A10"], sheet["G10"] = "Pallet charge", 40

    cells = {("007", "Price"): "0,05", ("Bolt", "Price"): "£ 8", ("Wire", "Price"): "2000 EUR", ("Wire", "Unit"): "t"}
    put(case, "round-1/a.xlsx", filled("alder ", cells | {("Bolt", "Lead time (days)"): "2 weeks"}, untidy))
    tables, problems = read(case)
    assert prices(tables) == {("Alder", "007"): 0.05, ("Alder", "Bolt"): 10, ("Alder", "Wire"): 2}
    assert tables["offers"].filter(item="Bolt")["lead_time", "sustainability"].row(0) == (14, None)
    assert dict(tables["bid_history"]["item", "cell"].rows()) == {"Wire": "G6", "Bolt": "G8", "007": "G9"}
    assert {p.column for p in of(problems, "warning")} == {"sustainability", "item"}
    assert of(problems, "error") == []


def test_a_sheet_saved_as_csv_and_a_suppliers_own_quote_are_read(case):
    sheet = openpyxl.load_workbook(io.BytesIO(filled("Alder", {("Bolt", "Price"): "9,5"})))["Bid"]
    put(case, "round-1/x.csv", "\r\n".join(";".join(str(cell or "") for cell in row) for row in sheet.values))
    put(case, "Round 1/Birch/quote.csv", "Part no,MOQ,Unit price\nBolt,1,9\nBolt,80,8.5\n")
    tables, _ = read(case)
    assert prices(tables) == {("Alder", "Bolt"): 9.5, ("Birch", "Bolt"): 9}
    assert tables["price_breaks"]["supplier", "min_quantity", "price"].rows() == [("Birch", 80, 8.5)]


def test_the_latest_bid_stands_cell_by_cell(case):
    head = "item,price,currency,lead time,break 1 quantity,break 1 price\n"
    put(case, "round-1/Alder.csv", head + "007,1,,5,500,0.5\nBolt,8,GBP,7,50,7.6\nWire,3,,9,,")
    put(case, "round-1/Birch.csv", head + "007,0,,,,\nBolt,11,,3,,\nWire,4,,2,,")
    put(case, "round-2/Alder.csv", head + "007,,,6,,\nBolt,7.2,,,,\nWire,no bid,,,,")
    put(case, "round-2/Birch.csv", "item,price,status\nBolt,11,withdrawn\nWire,,")
    put(case, "round-10/Alder.csv", head + "Wire,2.5,,,,")
    tables, problems = read(case)
    assert set(tables["offers"]["supplier", "item", "price", "lead_time"].rows()) == {
        ("Alder", "007", 1, 6),
        ("Alder", "Bolt", 9, 7),
        ("Alder", "Wire", 2.5, None),
        ("Birch", "Wire", 4, 2),
    }
    assert tables["price_breaks"]["item", "price"].rows() == [("007", 0.5)]
    assert tables["bid_history"].filter(supplier="Alder", item="Wire")["round", "price"].rows() == [
        (1, 3),
        (2, None),
        (10, 2.5),
    ]
    assert len(of(problems, "warning")) == 4


def test_a_suppliers_latest_terms_of_payment_hold_for_all_its_items(case):
    put(case, "round-1/Alder.csv", "item,price,payment_days\nBolt,9,30\nWire,3,30")
    put(case, "round-2/Alder.csv", "item,price,payment_days\nBolt,8,60")
    tables, problems = read(case, **{"allocation.cost_of_capital": 0.1})
    assert (tables["suppliers"]["payment_days"].to_list(), of(problems, "error")) == ([60, None], [])


def test_a_bid_replaces_an_offer_and_keeps_the_buyers_own_figures(case):
    write_case(case, offers="supplier,item,price,quality\nAlder,Bolt,12,4\nAlder,Wire,3,2\nBirch,Bolt,,5")
    put(case, "round-1/Alder.csv", "item,price\nBolt,9")
    tables, problems = read(case)
    assert tables["offers"].sort("item")["item", "price", "quality"].rows() == [("Bolt", 9, 4), ("Wire", 3, 2)]
    assert [(p.file, p.line) for p in of(problems, "warning")] == [("offers.csv", 3)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("Birch.xlsx", b"PK\x03\x04 cut short"),
        ("Birch.pdf", b"%PDF-1.7"),
        ("Birch.csv", "item,price\nBolt,on request"),
        ("Birch.csv", "item,price,surcharge\nBolt,9,2"),
        ("Birch.csv", "item,price,break 1 price\nBolt,9,8"),
        ("Birch.csv", "item,price\nBoltt,9"),
        ("Birch.csv", "item,Alder,Birch\nBolt,9,8"),
        ("new.csv", "supplier,item,price\nAlder Fasteners Ltd,Bolt,9"),
        ("Birch.xlsx", filled("Birch", {("Bolt", "Price"): "=4*2"})),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_one_unreadable_sheet_is_named_and_can_be_set_aside(case, name, content):
    put(case, "round-1/Alder.csv", "item,price\nBolt,10")
    put(case, f"round-1/{name}", content)
    errors = of(read(case)[1], "error")
    assert {error.file.partition("[")[0] for error in errors} == {f"bids/round-1/{name}"}
    tables, problems = read(case, **{"tender.set_aside": [f"round-1/{name}"]})
    assert (prices(tables), of(problems, "error")) == ({("Alder", "Bolt"): 10}, [])
    assert [problem.file for problem in of(problems, "warning")] == [f"bids/round-1/{name}"]


def test_one_file_can_have_settings_of_its_own(case):
    put(case, "round-1/Alder.csv", 'item,price,surcharge\nBolt,"1,250",2')
    assert all("tables.offers" not in error.message for error in of(read(case)[1], "error"))
    sheets = [{"path": "round-1/Alder.csv", "decimal": "comma", "ignore": ["surcharge"]}]
    assert prices(read(case, **{"tender.sheets": sheets})[0]) == {("Alder", "Bolt"): 1.25}


def test_two_different_bids_in_one_round_are_refused(case):
    put(case, "round-1/Alder.csv", "item,price\nBolt,10")
    put(case, "round-1/Alder v2.csv", "item,price\nBolt,9")
    assert [error.table for error in of(validate(open_case(case), read(case)[0]), "error")] == ["bid_history"]


def test_a_sheet_outside_the_rounds_is_not_passed_over(case):
    put(case, "round-1/Alder.csv", "item,price\nBolt,10")
    put(case, "Birch.csv", "item,price\nBolt,9")
    with pytest.raises(InputError) as raised:
        read(case)
    assert [problem.file for problem in raised.value.problems] == ["bids/Birch.csv"]


def test_a_folder_of_bids_that_the_settings_take_offers_from_has_no_rounds(case):
    put(case, "round-1/Alder.csv", "item,price\nBolt,10")
    assert "bid_history" not in read(case, **{"tables.offers.path": "bids/round-1"})[0]
