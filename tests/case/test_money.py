"""Currencies, discounts and totals. All names and figures are made up."""

import pytest
import xlsxwriter

from tests.case.helpers import of, only, places, read, rows, write_book

RATES = "currency,rate\nGBP,1.25\nUSD,0.8\n"
IN_EUROS = {"currency": "EUR"}


@pytest.mark.parametrize(
    "offers",
    [
        "supplier,item,price,currency\nAlder,Bolt,10,EUR\nBirch,Bolt,8,gbp\n",
        "supplier,item,price,Währung\nAlder,Bolt,10,Euro\nBirch,Bolt,8,British Pound\n",
        "supplier,item,price\nAlder,Bolt,€10\nBirch,Bolt,£8.00\n",
        "supplier,item,price\nAlder,Bolt,10\nBirch,Bolt,8 GBP\n",
        "supplier,item,price\nAlder,Bolt,10 €\nBirch,Bolt,$12.50\n",
        "item,Alder (EUR),Birch (GBP)\nBolt,10,8\n",
        "item,Alder,Birch\n,EUR,GBP\nBolt,10,8\n",
        "supplier,item,Price (GBP)\nAlder,Bolt,8\nBirch,Bolt,8\n",
        "supplier,item,Unit price £\nAlder,Bolt,8\nBirch,Bolt,8\n",
        "All prices in GBP\nsupplier,item,price\nAlder,Bolt,8\nBirch,Bolt,8\n",
        "Currency:,GBP,\nsupplier,item,price\nAlder,Bolt,8\nBirch,Bolt,8\n",
        "supplier,item,price\nAlder,Bolt,800\nBirch,Bolt,800\n* Prices in GBP per 100,,\n",
    ],
)
def test_a_currency_counts_wherever_it_is_written(tmp_path, offers):
    reading = read(tmp_path, IN_EUROS, offers=offers, exchange_rates=RATES)
    assert rows(reading, "offers", "supplier", "price") == [("Alder", 10), ("Birch", 10)]
    assert only(read(tmp_path / "unrated", IN_EUROS, offers=offers).problems).value in ("GBP", "$")


def test_formats_name_currencies_but_a_column_of_currencies_wins(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "offers.xlsx") as book:
        sheet, pounds = book.add_worksheet(), book.add_format({"num_format": "[$£-809]#,##0.00"})
        sheet.write_row(0, 0, ["supplier", "item", "price", "currency"])
        for row in range(1, 301):
            sheet.write_row(row, 0, ["Alder", f"Part {row}", None, "USD" if row == 1 else None])
            sheet.write(row, 2, 10, pounds)
    reading = read(tmp_path, IN_EUROS, exchange_rates=RATES)
    assert rows(reading, "offers", "price") == [8, *[12.5] * 299]
    assert places(reading.problems, "warning") == [(2, "price", None)]


def test_every_table_with_money_is_converted(tmp_path):
    reading = read(
        tmp_path,
        IN_EUROS,
        exchange_rates=RATES,
        suppliers="supplier,order_cost,capacity,currency\nAlder,40,40,GBP\n",
        items="item,Shortage cost (kGBP)\nBolt,4\n",
        price_breaks="supplier,item,min_quantity,price\nAlder,Bolt,4,£4\n",
        rules="rule,measure,max,currency\nbudget,spend,400,GBP\nunits,quantity,400,GBP\n",
        lanes="source,target,cost,currency\nA,B,4,GBP\n",
    )
    assert rows(reading, "suppliers", "order_cost", "capacity") == [(50, 40)]
    assert rows(reading, "items", "shortage_cost") == [5000]
    assert rows(reading, "price_breaks", "min_quantity", "price") == [(4, 5)]
    assert rows(reading, "rules", "max") == [500, 400]
    assert rows(reading, "lanes", "cost") == [5]


def test_currencies_may_not_differ_between_tables_either(tmp_path):
    files = {"offers": "supplier,item,price\nAlder,Bolt,£1\n", "suppliers": "supplier,order_cost\nAlder,€9\n"}
    assert only(read(tmp_path, **files).problems).value == "GBP"


def test_the_currency_without_a_rate_is_the_cases_own(tmp_path):
    reading = read(tmp_path, offers="supplier,item,price\nAlder,Bolt,CHF 1\nBirch,Bolt,£4\n", exchange_rates=RATES)
    assert rows(reading, "offers", "price", "quoted_currency") == [(1, None), (5, "GBP")]
    assert rows(reading, "exchange_rates", "currency", "rate")[-1] == ("CHF", 1)


def test_a_rate_for_the_cases_own_currency_is_refused(tmp_path):
    reading = read(tmp_path, {"currency": "£"}, offers="supplier,item,price\nAlder,Bolt,1\n", exchange_rates=RATES)
    assert places(reading.problems) == [(2, "rate", None)]


def test_a_rate_that_runs_another_way_is_never_applied(tmp_path):
    offers = "supplier,item,price\nAlder,Bolt,£8\n"
    for rates in ("From currency,To currency,Rate\nGBP,USD,1.3\n", "Currency,Rate (per EUR)\nGBP,0.8\n"):
        assert len(places(read(tmp_path, IN_EUROS, offers=offers, exchange_rates=rates).problems)) == 1
    both = "From currency,To currency,Rate\nGBP,USD,1.3\nGBP,EUR,1.25\n"
    assert rows(read(tmp_path, IN_EUROS, exchange_rates=both), "offers", "price") == [10]


def test_an_edit_of_a_rate_reaches_the_prices(tmp_path):
    edits = [
        {"scale": "exchange_rates.rate", "by": "+20%", "where": {"currency": "GBP"}},
        {"add": "exchange_rates", "row": {"currency": "CHF", "rate": "2"}},
        {"scale": "price", "by": 2},
    ]
    offers = "supplier,item,price\nAlder,Bolt,£8\nBirch,Bolt,CHF 1\n"
    reading = read(tmp_path, {**IN_EUROS, "edits": edits}, offers=offers, exchange_rates=RATES)
    assert rows(reading, "offers", "price") == [24, 4]


def test_a_dollar_sign_is_the_cases_own_dollar_and_else_must_be_clear(tmp_path):
    files = {"offers": "supplier,item,price\nAlder,Bolt,$10\n", "exchange_rates": "currency,rate\nUSD,1.4\nAUD,0.9\n"}
    assert rows(read(tmp_path, {"currency": "CAD"}, **files), "offers", "price") == [10]
    assert only(read(tmp_path, IN_EUROS).problems).value == "$"


def test_an_order_line_takes_the_rate_of_its_day(tmp_path):
    lines = "".join(f"Alder,Bolt,1,2026-{month}-15,2026-12-01,£10\n" for month in ("01", "03", "04", "07"))
    reading = read(
        tmp_path,
        IN_EUROS,
        purchases=f"supplier,item,quantity,order_date,due_date,price\n{lines}",
        exchange_rates="currency,rate,period\nGBP,1.1,\nGBP,1.3,2026-06\nGBP,1.2,2026-03\n",
    )
    assert rows(reading, "purchases", "price") == [11, 12, 12, 13]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Price,Discount", "10,20%"),
        ("Listenpreis,Rabatt %", "10,20"),
        ("List price,Net price,Discount %", "10,8,20"),
        ("Price list rate,Discount (%),Rate", "10,20,8"),
        ("Price,Negotiated price", "10,8"),
        ("Price,Negotiated price", "8,"),
        ("Quantity,Total price", "50,400"),
        ("List price,Quantity,Net amount", "10,50,400"),
        ("Price,Discount,Quantity,Line total", "8.5,0.5,10,80"),
        ("Price (cents)", "800"),
        ("Price per 100", "800"),
        ("Price,Per", '"8000.00","1,000"'),
        ("Price", "800 per 100"),
        ("price_unit", "8"),
    ],
)
def test_the_price_is_what_is_paid_for_one_unit(tmp_path, headings, cells):
    reading = read(tmp_path, offers=f"supplier,item,{headings}\nAlder,Bolt,{cells}\n")
    assert rows(reading, "offers", "price") == [8]


def test_a_net_price_that_the_settings_name_takes_no_second_discount(tmp_path):
    offers = "supplier,item,List price,Discount %,Net price\nAlder,Bolt,10,20,8\n"
    assert rows(read(tmp_path, {"tables.offers.columns.price": "Net price"}, offers=offers), "offers", "price") == [8]


def test_a_bare_discount_above_one_may_be_money_and_so_needs_the_setting(tmp_path):
    assert places(read(tmp_path, offers="supplier,item,price,Discount\nAlder,Bolt,10,2\n").problems) == [
        (2, "discount", "2")
    ]
    assert rows(read(tmp_path, {"tables.offers.columns.discount_percent": "Discount"}), "offers", "price") == [9.8]


def test_the_price_that_makes_the_lines_total_is_chosen_and_one_that_does_not_is_refused(tmp_path):
    head, line = "supplier,item,quantity,due_date,Line total,Unit price", "Alder,Bolt,4,2026-01-05,120,0.3"
    assert rows(read(tmp_path, purchases=f"{head},Pack price\n{line},30\n"), "purchases", "price") == [30]
    assert places(read(tmp_path, purchases=f"{head}\n{line}\n").problems) == [(2, "price", None)]


def test_no_bid_is_no_offer_and_does_not_fall_back_on_another_price(tmp_path):
    offers = "supplier,item,period,price\nAlder,Bolt,,5\nAlder,Bolt,2,no bid\nBirch,Bolt,,0.00\nCedar,Bolt,,N/A\n"
    reading = read(tmp_path, offers=offers)
    assert rows(reading, "offers", "supplier", "period", "price", "capacity") == [
        ("Alder", None, 5, None),
        ("Alder", "2", None, 0),
    ]
    assert len(of("warning", reading.problems)) == 1


def test_freight_above_the_price_needs_saying_what_it_is_for(tmp_path):
    assert places(read(tmp_path, offers="supplier,item,price,Freight\nAlder,Bolt,2,150\n").problems) == [
        (2, "freight", None)
    ]
    for column in ("delivery_cost", "freight"):
        assert rows(read(tmp_path, {f"tables.offers.columns.{column}": "Freight"}), "offers", column) == [150]


@pytest.mark.parametrize("form", ["Prices in USD unless stated\n{}", "{}* Prices in USD unless stated\n"])
def test_a_title_or_a_footnote_gives_the_currency_of_the_rows_that_name_none(tmp_path, form):
    offers = form.format("supplier,item,price,currency\nAlder,Bolt,10,EUR\nBirch,Bolt,10,\nBirch,Nut,4,\n")
    reading = read(tmp_path, {"currency": "EUR"}, offers=offers, exchange_rates="currency,rate\nUSD,0.5\n")
    assert rows(reading, "offers", "price") == [10, 5, 2]


def test_a_groups_currency_beats_that_of_the_title(tmp_path):
    offers = "Prices in USD\nsupplier,item,price,currency\nAlder,Bolt,10,EUR\n,Nut,4,\nBirch,Bolt,10,\n"
    reading = read(tmp_path, {"currency": "EUR"}, offers=offers, exchange_rates="currency,rate\nUSD,0.5\n")
    assert rows(reading, "offers", "price") == [10, 4, 5]


@pytest.mark.parametrize(
    ("title", "lines"),
    [
        ("Prices in EUR thousands", [1]),
        ("Prices in EUR plus freight", [1]),
        ("Prices in EUR per thousand", []),
    ],
)
def test_what_else_a_title_says_beside_its_currency_gets_a_warning(tmp_path, title, lines):
    reading = read(tmp_path, offers=f"{title}\nSupplier: Alder Freight\nitem,price\nBolt,10\n")
    assert [warning.line for warning in of("warning", reading.problems)] == lines


@pytest.mark.parametrize(("price", "lines"), [("10", [3]), ("10 EUR", [])])
def test_a_bare_price_of_a_supplier_that_is_listed_with_another_currency_gets_a_warning(tmp_path, price, lines):
    reading = read(
        tmp_path,
        {"currency": "EUR"},
        suppliers="supplier,currency\nAlder,€\nBirch,USD\n",
        offers=f"supplier,item,price\nAlder,Bolt,10\nBirch,Bolt,{price}\n",
    )
    assert [warning.line for warning in of("warning", reading.problems)] == lines


@pytest.mark.parametrize(
    ("heading", "cell", "shown", "price"),
    [
        ("price", 12, '0.0 "ct"', 0.12),
        ("price", 12, '0 "k€"', 12_000),
        ("price", 12_000, '#,##0, "TEUR"', 12_000),
        ("price", 2_000_000, '0.0,, "Mio. €"', 2_000_000),
        ("price", "12 ct", '0.0 "ct"', 0.12),
        ("price (ct)", "12 ct", "General", 0.12),
        ("price (ct)", 12, '0.0 "ct"', 0.12),
    ],
)
def test_a_scale_counts_once_wherever_it_is_written(tmp_path, heading, cell, shown, price):
    book = write_book(tmp_path / "offers.xlsx", Sheet=[["supplier", "item", heading], ["Alder", "Bolt", cell]])
    book["Sheet"]["C2"].number_format = shown
    book.save(tmp_path / "offers.xlsx")
    assert rows(read(tmp_path), "offers", "price") == [price]
