"""Commercial terms under the headings, and in the words, that people use."""

import pytest

from tests.case.helpers import of, only, read, refusal, rows
from tests.support import write_case

OFFERS = "supplier,item,price\nAlder,Bolt,10\nBirch,Bolt,11\n"
DOLLARS = {"case": "currency: EUR", "exchange_rates": "currency,rate\nUSD,0.5\n"}


def test_a_suppliers_terms_are_read_under_their_usual_headings(tmp_path):
    suppliers = (
        "Vendor;Land;Payment Terms;Mindestbestellwert;Free shipping from;Delivery charge\n"
        "Alder;China;Net 30;500,00 $;2.000,00 €;80\nBirch;CN;on delivery;;;\n"
    )
    reading = read(tmp_path, suppliers=suppliers, **DOLLARS)
    assert rows(
        reading, "suppliers", "country", "payment_days", "min_order_value", "free_order_from", "order_cost"
    ) == [
        ("China", 30, 250, 2000, 80),
        ("China", 0, None, None, None),
    ]


def test_payment_terms_that_are_codes_stay_unread(tmp_path):
    reading = read(tmp_path, suppliers="Vendor,Payment terms\nAlder,ZB01\nBirch,2/10 net 30\n")
    assert rows(reading, "suppliers", "payment_days") == [None, None]


@pytest.mark.parametrize(("heading", "cell"), [("Duty", "4%"), ("Duty %", "4"), ("Tariff rate", "0.04")])
def test_duty_is_a_rate(tmp_path, heading, cell):
    reading = read(tmp_path, offers=f"supplier,item,price,{heading}\nAlder,Bolt,10,{cell}\n")
    assert rows(reading, "offers", "duty_rate") == [0.04]


def test_a_duty_that_may_be_money_stops_the_run(tmp_path):
    assert only(read(tmp_path, offers="supplier,item,price,Duty\nAlder,Bolt,10,0.4\n").problems).column == "Duty"


def test_a_bid_may_repeat_its_minimum_order_value_on_each_row(tmp_path):
    offers = "supplier,item,price,Minimum order value\nAlder,Bolt,10,500\nAlder,Nut,1,{}\nBirch,Bolt,11,\n"
    reading = read(tmp_path, offers=offers.format(500))
    assert rows(reading, "suppliers", "supplier", "min_order_value") == [("Alder", 500), ("Birch", None)]
    assert only(read(tmp_path, offers=offers.format(300)).problems).line == 3


def test_per_is_the_breaks_scope_or_what_its_price_is_for(tmp_path):
    breaks = "supplier,item,min_quantity,price,kind,per\nAlder,Bolt,100,{},Retroactive,{}\n"
    columns = "price_breaks", "price", "kind", "per"
    assert rows(read(tmp_path, price_breaks=breaks.format(9, "Total")), *columns) == [(9, "all_units", "horizon")]
    assert rows(read(tmp_path, price_breaks=breaks.format(900, 100)), *columns) == [(9, "all_units", None)]


def test_breaks_that_overlap_are_named(tmp_path):
    breaks = "supplier,item,From qty,To qty,price\nAlder,Bolt,100,300,9\nAlder,Bolt,200,,8\n"
    assert only(read(tmp_path, price_breaks=breaks).problems, "warning").line == 2


def test_rebates_and_packages_come_in_the_cases_money_and_units(tmp_path):
    reading = read(
        tmp_path,
        offers=OFFERS,
        rebates="Vendor,Threshold,Rebate %,Currency\nAlder,1000,1,USD\nAlder,4000,2.5,USD\n",
        packages="Bundle,Vendor,Part No,Bundle price,Per,Currency\nP,Alder,Bolt,1800,100,USD\nP,Alder,Nut,4,,USD\n",
        **DOLLARS,
    )
    assert rows(reading, "rebates", "min_spend", "rate") == [(500, 0.01), (2000, 0.025)]
    assert rows(reading, "packages", "price") == [9, 2]
    assert rows(reading, "offers", "item", "price", "package_only")[-1] == ("Nut", 2, 1)


def test_a_penalty_is_converted_unless_it_is_on_money(tmp_path):
    rules = "rule,measure,max,penalty,currency\nUnits,quantity,100,4,USD\nBudget,spend,100,4,USD\n"
    assert rows(read(tmp_path, rules=rules, **DOLLARS), "rules", "max", "penalty") == [(100, 2), (50, 4)]


def test_lead_times_are_converted_to_the_days_that_the_calendar_counts(tmp_path):
    offers = "supplier,item,price,lead_time\nA,Bolt,1,2 weeks\nB,Bolt,1,5 working days\nC,Bolt,1,6\n"
    assert rows(read(tmp_path, offers=offers), "offers", "lead_time") == [14, 7, 6]
    case = "calendar: {lead_times: working_days}\nedits: [{set: offers.lead_time, to: 3 weeks, where: {supplier: C}}]"
    assert rows(read(tmp_path, offers=offers, case=case), "offers", "lead_time") == [10, 5, 15]


def test_a_country_without_known_holidays_is_refused(tmp_path):
    (problem,) = refusal(write_case(tmp_path, offers=OFFERS, case="seed: 1\ncalendar: {country: Atlantis}"))
    assert problem.line == 2


def test_edits_can_name_a_country_and_never_shrink_a_package(tmp_path):
    edits = """edits:
      - {set: offers.duty_rate, to: 25%, where: {country: CN}}
      - {drop: {supplier: Alder, item: Nut}}"""
    reading = read(
        tmp_path,
        case=edits,
        suppliers="supplier,country\nAlder,DE\nBirch,CN\n",
        offers=OFFERS + "Alder,Nut,1\n",
        packages="package,supplier,item,price\nP,Alder,Bolt,9\nP,Alder,Nut,1\n",
    )
    assert rows(reading, "offers", "supplier", "duty_rate") == [("Alder", None), ("Birch", 0.25)]
    assert (rows(reading, "packages", "item"), of("warning", reading.problems)) == (["Bolt", "Nut"], [])


@pytest.mark.parametrize(
    ("tiers", "lines"),
    [
        (["100,199,9,", "200,,8,"], []),
        (["100,200,9,", "200,999999,8,"], []),
        (["10,19,9,box of 50", "20,,8,box of 50"], []),
        (["100,199,9,", "500,,8,"], [2]),
        (["100,199,9,", "200,499,8,"], [3]),
    ],
)
def test_a_tier_that_ends_where_no_other_starts_is_named(tmp_path, tiers, lines):
    breaks = "supplier,item,min_quantity,max_quantity,price,unit\n" + "".join(f"Alder,Bolt,{t}\n" for t in tiers)
    warnings = of("warning", read(tmp_path, price_breaks=breaks).problems)
    assert [(warning.line, warning.column) for warning in warnings] == [(line, "max_quantity") for line in lines]


@pytest.mark.parametrize(
    ("table", "head"),
    [("packages", "package"), ("open_orders", "period,quantity"), ("price_breaks", "min_quantity")],
)
@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("price,net_price", "10,8"),
        ("net_price", "8"),
        ("list_price,discount", "10,0.2"),
        ("price,discount_percent", "10,20"),
        ("price,price_unit,priced_in,unit", "80,10,kg,kg"),
        ("price,currency", "16,USD"),
    ],
)
def test_each_table_with_a_price_takes_it_in_each_form(tmp_path, table, head, columns, cells):
    text = f"supplier,item,{head},{columns}\nAlder,Bolt,{'1,' * len(head.split(','))}{cells}\n"
    assert rows(read(tmp_path, **{table: text}, **DOLLARS), table, "price") == [8]


@pytest.mark.parametrize(
    ("table", "text", "counts", "void"),
    [
        ("suppliers", "supplier,Active\nAlder,", "Yes", "No"),
        ("suppliers", "supplier,Approved vendor\nAlder,", "1", "0"),
        ("items", "item,Discontinued\nBolt,", "FALSE", "TRUE"),
        ("rules", "rule,measure,min,Enabled\nDual,suppliers,2,", "true", "false"),
        ("freight", "supplier,site,cost,Status\nAlder,North,2,", "Valid", "Expired"),
        ("freight", "supplier,site,cost,Fuel surcharge\nAlder,North,2,", "0", "12%"),
    ],
)
def test_a_column_that_switches_a_row_off_or_adds_to_it_stops_the_run(tmp_path, table, text, counts, void):
    assert of("error", read(tmp_path, **{table: text + counts}).problems) == []
    heading = only(read(tmp_path, **{table: text + void}).problems).column
    assert of("error", read(tmp_path, {f"tables.{table}.ignore": [heading]}).problems) == []
