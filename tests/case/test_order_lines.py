"""Lists of order lines as purchasing systems export them. All names and figures are made up."""

from datetime import date

import pytest

from ssoa.tasks.history import STAGE
from tests.case.helpers import of, only, places, read, rows
from tests.support import settings

HEAD = "supplier,item,quantity,due_date"
LINE = ("order_number", "supplier", "item", "quantity", "price", "order_date", "due_date")


def derived(reading, table, *columns, as_of="2026-03"):
    assert of("error", reading.problems) == []
    return STAGE.run(reading.tables, settings(as_of=as_of)).tables[f"derived_{table}"].select(columns).rows()


@pytest.mark.parametrize(
    "text",
    [
        "Purchasing Document;Item;Document Date;Vendor;Material;Order Quantity;Net Price;Price Unit;Delivery Date\n"
        "P1;10;05.01.2026;Alder;B-1;200;250,00;100;20.01.2026",
        "Einkaufsbeleg;Position;Belegdatum;Lieferant;Material;Bestellmenge;BME;Nettopreis;Währung;Liefertermin\n"
        "P1;10;05.01.2026;Alder;B-1;200;ST;2,50;EUR;20.01.2026",
        "PO Number,Line Num,Supplier,Item,UOM,Quantity Ordered,Unit Price,Creation Date,Need-By Date,Promised Date\n"
        "P1,1,Alder,B-1,Each,200,2.5,05-JAN-26,15-JAN-26,20-JAN-26",
        "Date,Document Number,Vendor,Item,Quantity,Item Rate,Amount,Status,Expected Receipt Date,Quantity Billed\n"
        "1/5/2026,P1,Alder,B-1,200,2.50,500.00,Pending Receipt,1/20/2026,0",
        "Document No.,Line No.,Buy-from Vendor No.,Type,No.,Description,Quantity,Direct Unit Cost,Line Discount %,"
        "Order Date,Expected Receipt Date\nP1,10000,Alder,Item,B-1,Bolt,200,3.125,20,2026-01-05,2026-01-20",
        "Order Reference,Vendor,Confirmation Date,Expected Arrival,Status,Order Lines/Product,Order Lines/Quantity,"
        "Order Lines/Unit Price\nP1,Alder,2026-01-05 09:00:00,2026-01-20 09:00:00,Purchase Order,B-1,200.0,2.5",
        "Purchase Order,Date,Required By,Supplier,Item Code,Qty,Rate,Amount,Status\n"
        "P1,05-01-2026,20-01-2026,Alder,B-1,200,2.5,500,To Receive and Bill",
        "|Purch.Doc.|Item |Vendor|Material|Quantity|OUn|Net price|Crcy|Per|Doc. Date |Deliv. Date|\n"
        "|P1        |00010|Alder |B-1     |     200|ST |   250,00|EUR |100|05.01.2026|20.01.2026 |",
        "Date,Document Number,Name,Item,Quantity,Quantity Cancelled,Amount (Foreign Currency),Amount,Item Rate,"
        "Due Date/Receive By\n1/5/2026,P1,Alder,B-1,250,50,625,4,2.5,1/20/2026",
        "N° commande;Date de commande;Fournisseur;Code article;Quantité;Prix unitaire HT;Date de livraison\n"
        "P1;05/01/2026;Alder;B-1;200;2,50;20/01/2026",
        "Pedido;Fecha;Proveedor;Artículo;Cantidad;Importe;Fecha de entrega;Estado\n"
        "P1;05/01/2026;Alder;B-1;200;500,00;20/01/2026;Recibido",
    ],
)
def test_the_usual_lists_need_no_settings_and_each_mapping_is_shown(tmp_path, text):
    reading = read(tmp_path, purchases=text)
    assert rows(reading, "purchases", *LINE) == [("P1", "Alder", "B-1", 200, 2.5, date(2026, 1, 5), date(2026, 1, 20))]
    assert any("as due_date" in note.message for note in of("note", reading.problems))


def test_item_is_a_lines_number_only_where_its_values_say_so(tmp_path):
    text = "supplier,Item,Material,quantity,due_date\nAlder,{},Steel,1,2026-01-05\n"
    assert rows(read(tmp_path, purchases=text.format("00010")), "purchases", "item", "line") == [("Steel", "00010")]
    assert rows(read(tmp_path, purchases=text.format("4711")), "purchases", "item") == ["4711"]


def test_a_line_without_a_promised_date_is_due_when_it_was_asked_for(tmp_path):
    text = "supplier,item,quantity,Need-by date,Promised date\nA,B,1,2026-01-05,2026-01-09\nA,B,1,2026-02-05,\n"
    assert rows(read(tmp_path, purchases=text), "purchases", "due_date") == [date(2026, 1, 9), date(2026, 2, 5)]


def test_received_is_a_date_or_a_quantity_by_its_values(tmp_path):
    for cell, expected in (("2026-01-09", (None, date(2026, 1, 9))), ("4", (4, None))):
        reading = read(tmp_path, purchases=f"{HEAD},Received\nAlder,Bolt,5,2026-01-05,{cell}\n")
        assert rows(reading, "purchases", "received", "delivered_date") == [expected]


@pytest.mark.parametrize(
    ("heading", "counts", "void"),
    [
        ("Status", "Closed", "Cancelled"),
        ("Status", "Partially Received", "RFQ Sent"),
        ("Bestellstatus", "offen", "storniert"),
        ("Statut", "", "Annulée"),
        ("Deletion indicator", "", "L"),
        ("Cancelled", "No", "Yes"),
        ("Active", "TRUE", "FALSE"),
    ],
)
def test_a_void_line_is_no_demand_whatever_else_it_holds(tmp_path, heading, counts, void):
    text = f"{HEAD},{heading}\nAlder,Bolt,5,2026-01-05,{counts}\nAlder,Bolt,many,,{void}\n"
    assert rows(read(tmp_path, purchases=text), "purchases", "quantity") == [5]


@pytest.mark.parametrize("status", ["On hold", "Z4", "Partially cancelled"])
def test_an_unknown_status_stops_the_run_until_the_settings_decide(tmp_path, status):
    reading = read(tmp_path, purchases=f"{HEAD},Status\nAlder,Bolt,5,2026-01-05,{status}\n")
    assert places(reading.problems) == [(2, "status", status)]
    assert rows(read(tmp_path, {"tables.purchases.exclude": {"Status": []}}), "purchases", "quantity") == [5]


def test_a_return_is_taken_off_the_latest_lines_before_it(tmp_path):
    days = [("01", 10, ""), ("02", 10, ""), ("03", -15, ""), ("04", 10, ""), ("05", 1, "X")]
    lines = "".join(f"Alder,Bolt,{quantity},2026-{month}-05,{mark}\n" for month, quantity, mark in days)
    reading = read(tmp_path, purchases=f"{HEAD},Returns item\n{lines}Birch,Bolt,-3,2026-01-05,\n")
    assert rows(reading, "purchases", "source_line", "quantity") == [(2, 5), (5, 9)]
    assert only(reading.problems, "warning").line == 7


@pytest.mark.parametrize(
    ("receipts", "parts"),
    [((60, 40), [60, 40]), ((50, 50), [50, 50]), ((30, 30), [30, 70]), ((100, 100), [100]), (("", ""), [100])],
)
def test_one_line_on_two_rows_is_one_demand(tmp_path, receipts, parts):
    lines = "".join(
        f"Alder,Bolt,100,2026-01-10,P1,1,{got},2026-01-{day}\n" for got, day in zip(receipts, (10, 20), strict=True)
    )
    reading = read(tmp_path, purchases=f"{HEAD},PO,Line,Received,Receipt date\n{lines}")
    assert rows(reading, "purchases", "quantity") == parts
    again = tmp_path / "again"
    again.mkdir()
    reading.tables["purchases"].write_parquet(again / "purchases.parquet")
    assert rows(read(again), "purchases", "quantity") == parts


def test_only_what_came_by_the_due_date_is_service_and_only_the_rest_is_coming(tmp_path):
    text = f"""{HEAD},order_date,price,order_number,line,received,delivered_date
Alder,Bolt,100,2026-01-10,2026-01-02,2,P1,1,60,2026-01-09
Alder,Bolt,100,2026-01-10,2026-01-02,2,P1,1,30,2026-01-19
Alder,Bolt,100,2026-02-10,2026-01-02,2,P2,1,0,
Alder,Bolt,100,2026-03-10,2026-02-02,2,P3,1,70,2026-02-20
Alder,Bolt,100,2026-03-10,2026-02-02,2,P3,2,25,
"""
    reading = read(tmp_path, purchases=text)
    assert derived(reading, "service_history", "period", "service") == [("2026-01", 0.6), ("2026-02", 0)]
    assert derived(reading, "open_orders", "order_number", "line", "quantity") == [
        ("P2", "1", 100),
        ("P3", "1", 30),
        ("P3", "2", 75),
    ]


def test_open_orders_keep_their_rest_in_the_planned_period(tmp_path):
    text = """PO,Vendor,Part,Due date,Qty,Received,Status
P1,Alder,Bolt,2027-01-20,100,60,Open
P2,Alder,Bolt,2027-01-21,100,100,Open
P3,Alder,Bolt,2027-01-22,100,60,Closed
P4,Alder,Bolt,2027-02-23,100,,Open
"""
    reading = read(tmp_path, open_orders=text, demand="item,2027-01,2027-02\nBolt,1,1\n")
    assert rows(reading, "open_orders", "order_number", "period", "quantity") == [
        ("P1", "2027-01", 40),
        ("P4", "2027-02", 100),
    ]


def test_a_date_that_stands_in_for_the_due_date_shows_no_punctuality_and_no_lead_time(tmp_path):
    reading = read(
        tmp_path, purchases="supplier,item,quantity,price,Order date,Received\nAlder,Bolt,5,2,2026-02-25,0\n"
    )
    assert derived(reading, "offers", "on_time_rate", "lead_time") == [(None, None)]
    assert derived(reading, "demand_history", "period", "quantity") == [("2026-02", 5)]


def test_a_derived_offer_keeps_its_pack_its_currency_and_its_freight(tmp_path):
    text = f"{HEAD},price,unit,currency,freight\nAlder,Bolt,4,2026-02-05,40,box of 50,GBP,8\n"
    reading = read(tmp_path, {"currency": "EUR"}, purchases=text, exchange_rates="currency,rate\nGBP,1.25\n")
    terms = ("price", "freight", "order_multiple", "quoted_currency", "quoted_rate")
    assert derived(reading, "offers", *terms) == [(1, 0.05, 50, "GBP", 1.25)]


def test_an_orders_own_fields_may_stand_on_its_first_line_only(tmp_path):
    text = """Order,Vendor,Due date,Status,Product,Quantity
P1,Alder,2026-01-05,Open,Bolt,1
,,,,Nut,2
P2,Alder,2026-02-05,Cancelled,Bolt,4
,,,,Nut,8
,,,,,15
"""
    assert rows(read(tmp_path, purchases=text), "purchases", "supplier", "quantity") == [("Alder", 1), ("Alder", 2)]


@pytest.mark.parametrize(
    ("heading", "cell", "coming"),
    [
        *(("Status", word, [5]) for word in ("To be delivered", "Not yet received", "Part Received", "Undelivered")),
        *(("Status", word, []) for word in ("Deactivated", "Désactivé", "Disapproved", "Replaced", "To be approved")),
        *(("Active", word, []) for word in ("Expired", "Blocked", "Closed")),
        *(("Cancelled", word, [5]) for word in ("N/A", "NULL", "00.00.0000")),
    ],
)
def test_a_word_is_not_taken_for_its_opposite(tmp_path, heading, cell, coming):
    reading = read(tmp_path, open_orders=f"supplier,item,period,quantity,{heading}\nAlder,Bolt,1,5,{cell}\n")
    assert rows(reading, "open_orders", "quantity") == coming


def test_a_cell_that_says_nothing_marks_no_return(tmp_path):
    reading = read(tmp_path, purchases=f"{HEAD},Return\nAlder,Bolt,5,2026-01-05,\nAlder,Bolt,2,2026-01-06,N/A\n")
    assert rows(reading, "purchases", "quantity") == [5, 2]
