"""Bid sheets and price lists as people lay them out. All names and figures are made up."""

from datetime import date

import pytest

from ssoa.case.validation.relations import check_relations
from tests.case.helpers import of, only, places, read, rows, write_book

BIDS = [("Alder", "Bolt", 10), ("Alder", "Nut", 2), ("Alder", "Pin", 5), ("Birch", "Bolt", 9), ("Birch", "Nut", 3)]


@pytest.mark.parametrize(
    "text",
    [
        "Supplier,Item,Price\nAlder,Bolt,10\n,Nut,2\n,Pin,5\nAlder Total,,17\nBirch,Bolt,9\n,Nut,3\n",
        "Supplier,Item,Price\nAlder,,\n,Bolt,10\n,Nut,2\n,Pin,5\nBirch,,\n,Bolt,9\n,Nut,3\n",
        "Item,Supplier,Price\nBolt,Alder,10\n,Birch,9\nNut,Alder,2\n,Birch,3\nPin,Alder,5\n,Engineer's estimate,1\n",
        "Item,Budget,Last price,Alder,Birch,Best price,Saving %\n"
        "Bolt,8,8,10,9,9,1\nNut,1,1,2,3,2,1\nPin,1,1,5,no bid,5,0\n",
        "Line,Item,Annual volume,Alder,Birch\n,Currency,,EUR,EUR\n1,Bolt,50,10,9\n2,Nut,60,2,3\n3,Pin,70,5,\n",
        "Item,Alder,Birch\nBolt,10,9\nNut,2,3\nPin,5,\n,17,12\n",
        "Item,Qty,Alder,Birch\nBolt,10,10,9\nNut,100,2,3\nPin,1,5,-\nTotal bid,,305,390\nRank,,1,2\n",
        "Item,Alder unit price,Alder total,Birch unit price,Birch total\nBolt,10,100,9,90\nNut,2,20,3,30\nPin,5,50,,\n",
        ",,Engineer's Estimate,,Alder,,Birch,\nDescription,Qty,Unit Price,Amount,Unit Price,Amount,Unit Price,Amount\n"
        "Bolt,10,8,80,10,100,9,90\nNut,10,1,10,2,20,3,30\nPin,10,1,10,5,50,,\nTOTAL,,,100,,170,,120\n",
    ],
)
def test_bids_read_alike_in_any_layout(tmp_path, text):
    assert sorted(rows(read(tmp_path, offers=text), "offers", "supplier", "item", "price")) == BIDS


def test_a_sum_is_known_by_its_values_and_a_supplier_by_more_than_one_word(tmp_path):
    text = "Item,Budget Bolts,Best Fasteners,Pick\nBolt,10,9,9\nNut,2,3,2\nPin,5,6,5\n"
    reading = read(tmp_path, offers=text)
    assert set(rows(reading, "offers", "supplier")) == {"Budget Bolts", "Best Fasteners"}
    assert only(reading.problems, "warning").column == "Pick"


def test_a_quotation_has_its_terms_above_and_its_sums_below(tmp_path):
    text = """Supplier:,Alder Ltd,,Date:,5 Jan 2027
Valid until:,31 March 2027,,,
"All prices in £ per 1000, ex works",,,,
Your part no.,Description,Qty,Price,Total
B-1,Hex bolt,5000,45.00,225.00
,,,Subtotal,225.00
,,,VAT 20%,45.00
Payment: 30 days net,,,,
"""
    found = rows(read(tmp_path, offers=text), "offers", "supplier", "item", "price", "valid_to")
    assert found == [("Alder Ltd", "B-1", 0.045, date(2027, 3, 31))]


def test_one_bidders_lead_time_is_no_bidder(tmp_path):
    text = "Item,Alder price,Alder lead time,Birch price\nBolt,1,10,2\n"
    assert places(read(tmp_path, offers=text).problems) == [(1, "Alder lead time", None)]


@pytest.mark.parametrize(
    ("heading", "cell", "period"),
    [("Month", "12", "2026-12"), ("Monat", "Mai", "2026-05"), ("Week", "2", "2026-01-05")],
)
def test_a_year_may_have_a_column_of_its_own(tmp_path, heading, cell, period):
    assert rows(read(tmp_path, demand=f"Item,Year,{heading},Qty\nBolt,2026,{cell},5\n"), "demand", "period") == [period]


@pytest.mark.parametrize(("heading", "cells"), [("Incoterm", ("DDP", "EXW Leeds")), ("Comment", ("good", "per 100"))])
def test_free_text_that_bears_on_prices_gets_a_warning(tmp_path, heading, cells):
    text = "supplier,item,price,{}\nAlder,Bolt,1,{}\nBirch,Bolt,1,{}\n".format(heading, *cells)
    assert places(read(tmp_path, offers=text).problems, "warning") == [(3, None, cells[1])]


def test_a_code_beside_a_name_leads_to_that_name(tmp_path):
    reading = read(
        tmp_path, offers="Supplier,Item,Item code,Price\nAlder,Bolt,B-1,2\n", demand="SKU,KW 2/2026\nB-1,5\n"
    )
    assert rows(reading, "demand", "item", "period") == [("Bolt", "2026-01-05")]


def test_a_forgotten_name_is_not_taken_from_above(tmp_path):
    reading = read(tmp_path, offers="supplier,item,price\nAlder,Bolt,1\nAlder,Nut,1\n,Pin,1\n")
    assert reading.tables["offers"]["supplier"].to_list() == ["Alder", "Alder", None]


def test_terms_under_a_tabulation_are_no_item(tmp_path):
    assert places(read(tmp_path, offers="Item,Alder,Birch\nBolt,10,9\nFreight,0,400\n").problems) == [
        (3, None, "Freight")
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Supplier,Item,Quantity,Price\nAlder,Bolt,1-99,10\nAlder,Bolt,100 - 499,9\nAlder,Bolt,500+,8\n",
        "Supplier,Item,Menge,Preis\nAlder,Bolt,ab 500 Stk,8\nAlder,Bolt,bis 99,10\nAlder,Bolt,>99,9\n",
        "Vendor,Product,Min Qty,Price\nAlder,Bolt,1,10\n,,100,9\n,,500,8\n",
        "Supplier,Item,Min qty,Max qty,Price\nAlder,Bolt,1,99,10\nAlder,Bolt,100,499,9\nAlder,Bolt,500,,8\n",
        "Supplier,Item,1-99,100-499,500+\nAlder,Bolt,10,9,8\n",
        "Supplier,Item,Price,Price 100+,Price (500+)\nAlder,Bolt,10,9,8\n",
        "Supplier,Item,1,100,500\nAlder,Bolt,10,9,8\n",
    ],
)
def test_tiers_become_price_breaks(tmp_path, text):
    reading = read(tmp_path, offers=text)
    assert [(price, least or 1) for price, least in rows(reading, "offers", "price", "min_order")] == [(10, 1)]
    assert rows(reading, "offers", "capacity") == [None]
    assert sorted(rows(reading, "price_breaks", "min_quantity", "price")) == [(100, 9), (500, 8)]


def test_the_lowest_tier_is_a_minimum_but_a_quantity_asked_about_is_none(tmp_path):
    reading = read(tmp_path, offers="supplier,item,Qty,price\nAlder,Bolt,50+,9\nBirch,Bolt,50,9\n")
    assert rows(reading, "offers", "min_order") == [50, None]
    assert only(reading.problems, "warning").line == 3


@pytest.mark.parametrize(
    ("table", "heading", "cell"),
    [
        ("offers", "Alloy surcharge", "0.4"),
        ("offers", "Annual rebate", "3%"),
        ("offers", "capcity", "100"),
        ("offers", "New price", "9"),
        ("items", "Reserved", "4"),
        ("offers", "Approval status", "Rejected"),
        ("items", "Stock in Leeds", "70"),
        ("suppliers", "Purchasing block", "X"),
    ],
)
def test_a_column_that_could_change_the_answer_stops_the_run_until_it_is_set_aside(tmp_path, table, heading, cell):
    head, row = {"offers": ("supplier,item,price", "Alder,Bolt,10"), "items": ("item", "Bolt")}.get(
        table, ("supplier", "A")
    )
    assert places(read(tmp_path, **{table: f"{head},{heading}\n{row},{cell}\n"}).problems) == [(1, heading, None)]
    assert read(tmp_path, {f"tables.{table}.ignore": [heading]}).problems == []
    assert of("error", read(tmp_path, **{table: f"{head},{heading}\n{row},\n"}).problems) == []


def test_a_column_that_is_understood_can_be_set_aside_too(tmp_path):
    for columns in ({}, {"initial_stock": "On hand"}):
        source = {"tables.items": {"ignore": ["on hand"], "columns": columns}}
        assert rows(read(tmp_path, source, items="Item,On hand\nBolt,70\n"), "items", "initial_stock") == [None]


def test_quarters_are_periods_unless_they_add_up_months(tmp_path):
    reading = read(tmp_path, demand="item,Jan 27,Feb 27,Mar 27,Q1 2027,2027-Q2,3Q27,FY2027\nBolt,1,2,3,6,7,8,21\n")
    assert rows(reading, "demand", "period") == ["2027-01", "2027-02", "2027-03", "2027-04", "2027-07"]
    assert rows(reading, "demand", "quantity") == [1, 2, 3, 7, 8]


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        ("item,period,quantity\nBolt,46400,1\nBolt,46407,1\n", ["2027-01-13", "2027-01-20"]),
        ("item,46388,46419\nBolt,1,1\n", ["2027-01", "2027-02"]),
        ("item,period,quantity\nBolt,7,1\nBolt,46400,1\n", ["7", "46400"]),
    ],
)
def test_a_date_that_lost_its_format_is_still_one(tmp_path, text, periods):
    assert rows(read(tmp_path, demand=text), "demand", "period") == periods


def test_serial_numbers_count_from_the_workbooks_own_first_day(tmp_path):
    from openpyxl.utils.datetime import CALENDAR_MAC_1904

    book = write_book(tmp_path / "demand.xlsx", demand=[["item", "period", "quantity"], ["Bolt", 46388 - 1462, 1]])
    book.epoch = CALENDAR_MAC_1904
    book.save(tmp_path / "demand.xlsx")
    assert rows(read(tmp_path), "demand", "period") == ["2027-01"]


def test_a_footnote_about_terms_is_a_warning(tmp_path):
    reading = read(
        tmp_path, offers="supplier,item,price\nAlder,Bolt,10*\n,,\n* plus a steel surcharge,,\nSource: tender,,\n"
    )
    assert rows(reading, "offers", "price") == [10]
    assert only(reading.problems, "warning").line == 4


def test_letter_grades_keep_their_order_and_do_not_mix_with_numbers(tmp_path):
    grades = "".join(f"S{n},{grade}\n" for n, grade in enumerate(["A+", "a", "B-", "C", "F"]))
    scores = rows(read(tmp_path, suppliers=f"supplier,ESG rating\n{grades}"), "suppliers", "sustainability")
    assert scores == sorted(set(scores), reverse=True)
    mixed = read(tmp_path, suppliers="supplier,sustainability\nS1,A\nS2,80\n")
    assert places(mixed.problems) == [(2, "sustainability", "A")]


def test_a_list_may_leave_suppliers_out_but_a_slip_is_an_error(tmp_path):
    reading = read(tmp_path, suppliers="supplier\nAlder\nCedar\n", offers="supplier,item\nAlder,A\nBirch,A\nCeder,A\n")
    problems = check_relations(reading.tables, [])
    assert places(problems, "warning") == [(3, "supplier", "Birch")]
    assert places(problems) == [(4, "supplier", "Ceder")]


@pytest.mark.parametrize(
    ("other", "warnings"),
    [
        ("ALDER  TOOLS ltd", 0),
        ("Alder Tools Limited", 1),
        ("Alder Tolls Ltd.", 1),
        ("Alder Tools 2 Ltd", 0),
        ("Birch Ltd", 0),
    ],
)
def test_names_that_only_look_alike_get_a_warning(tmp_path, other, warnings):
    reading = read(tmp_path, offers=f"supplier,item\nAlder Tools Ltd,Bolt\n{other},Nut\n")
    assert len(of("warning", reading.problems)) == warnings


def test_aliases_follow_a_chain_but_not_a_circle(tmp_path):
    offers = "supplier,item\nAT,M8\nalder ltd,Nut\n"
    reading = read(tmp_path, offers=offers, aliases="name,same_as\nAT,Alder Ltd\nAlder Ltd,Alder\nm8,Bolt\n")
    assert rows(reading, "offers", "supplier", "item") == [("Alder", "Bolt"), ("Alder", "Nut")]
    assert len(places(read(tmp_path, aliases="name,same_as\nAT,Alder\nAlder,AT\n").problems)) == 2


def test_a_description_leads_to_its_code(tmp_path):
    reading = read(
        tmp_path,
        offers="Vendor no,Vendor name,Part,Description,Price\n100,Alder,B-1,Hex bolt,2\n",
        suppliers="Supplier,Risk\nalder,1\n",
        demand="Description,Jan 2027\nHex bolt,5\n",
    )
    assert (rows(reading, "suppliers", "supplier"), rows(reading, "demand", "item")) == (["100"], ["B-1"])
    assert rows(reading, "descriptions", "supplier", "item", "description") == [
        ("100", None, "Alder"),
        (None, "B-1", "Hex bolt"),
    ]
