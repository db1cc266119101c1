import pytest

from ssoa.case import edit_derived, open_case, read_tables
from ssoa.case.validity import terms_in_force
from ssoa.errors import InputError
from tests.case.helpers import only, read, refusal, rows
from tests.support import tables, write_case

FILES = {
    "suppliers": "supplier,supplier_group\nS1,Near\nS2,Far\n",
    "offers": "supplier,item,price,capacity,on_time_rate\nS1,A,100,5,0.9\nS2,A,50,5,\nS2,007,20,,\n",
    "price_breaks": "supplier,item,min_quantity,price\nS1,A,10,90\nS2,A,10,40\n",
    "demand": "item,period,quantity\nA,2027-01,10\nA,2027-02,20\n",
    "rules": "rule,measure,supplier,min\nloyal,share,S2,0.1\ndual,suppliers,,2\n",
    "risks": "supplier,risk,score\nS1,Flood,1\nS2,Flood,2\n",
}
PURCHASES = "supplier,item,quantity,due_date\nS1,A,5,2026-01-05\nS2,A,7,2026-02-05\nS3,A,7,2001-02-05\n"


def what_if(*edits):
    return "what_if:\n  x:\n    edits:\n" + "".join(f"      - {edit}\n" for edit in edits)


def edited(folder, *edits):
    return read(folder, what_if="x", case=what_if(*edits), **FILES)


def test_a_dropped_supplier_loses_its_terms_and_keeps_its_record(tmp_path):
    reading = edited(tmp_path, "drop: {supplier: s2}")
    assert rows(reading, "offers", "supplier") == rows(reading, "price_breaks", "supplier") == ["S1"]
    assert rows(reading, "rules", "rule") == ["dual"]
    assert rows(reading, "risks", "supplier") == ["S1", "S2"]
    assert rows(read(tmp_path), "offers", "supplier") == ["S1", "S2", "S2"]


def test_a_raised_price_takes_its_breaks_along(tmp_path):
    reading = edited(tmp_path, "{scale: price, by: +10%, where: {supplier_group: near}}")
    assert rows(reading, "offers", "price") == [110, 50, 20]
    assert rows(reading, "price_breaks", "price") == [99, 40]


def test_demand_is_scaled_in_the_periods_named(tmp_path):
    assert rows(edited(tmp_path, "{scale: demand, by: 0.5, where: {period: Feb 2027}}"), "demand", "quantity") == [
        10,
        10,
    ]


def test_cells_are_set_and_emptied_and_rows_added_and_dropped_in_order(tmp_path):
    reading = edited(
        tmp_path,
        "{set: offers.capacity, to: null}",
        "{set: offers.capacity, to: 1.250, where: {item: 007}}",
        "{add: offers, row: {supplier: s1, item: 007, capacity: 3}}",
        "{drop: {supplier: S2, item: A}, from: offers}",
        "{add: open_orders, row: {supplier: S1, item: a, period: Jan-27, quantity: 4}}",
    )
    assert rows(reading, "offers", "supplier", "item", "capacity") == [
        ("S1", "A", None),
        ("S2", "007", 1.25),
        ("S1", "007", 3),
    ]
    assert rows(reading, "open_orders", "item", "period", "source_file", "source_line") == [
        ("A", "2027-01", "case.yaml", 8)
    ]


def test_an_offer_for_every_period_can_be_changed_in_one(tmp_path):
    reading = edited(
        tmp_path,
        "{set: offers.capacity, to: 0, where: {supplier: S1, period: Feb 2027}}",
        "{scale: price, by: 2, where: {item: A, period: [2027-02]}}",
    )
    assert rows(reading, "offers", "supplier", "period", "price", "capacity", "source_line") == [
        ("S1", None, 100, 5, 2),
        ("S2", None, 50, 5, 3),
        ("S2", None, 20, None, 4),
        ("S1", "2027-02", 200, 0, 2),
        ("S2", "2027-02", 100, None, 3),
    ]
    assert "price breaks" in only(reading.problems, "warning").message


def test_a_table_that_is_emptied_is_not_derived_in_silence(tmp_path):
    files = {"purchases": PURCHASES, "open_orders": "supplier,item,period,quantity\nS1,A,2027-01,5\n"}
    reading = read(tmp_path, what_if="x", case=what_if("drop: {supplier: S1}"), **files)
    assert only(reading.problems, "warning").table == "open_orders"


def test_a_dropped_site_takes_its_lanes_along(tmp_path):
    files = {"sites": "site\nP\nW\nC\n", "lanes": "source,target\nP,W\nW,C\nP,C\n"}
    reading = read(tmp_path, what_if="x", case=what_if("drop: {site: W}"), **files)
    assert (rows(reading, "sites", "site"), rows(reading, "lanes", "source", "target")) == (["P", "C"], [("P", "C")])


def test_a_what_ifs_edits_follow_the_cases_own(tmp_path):
    case = what_if("{scale: demand, by: 2}") + "edits: [{set: demand.quantity, to: 1}]"
    reading = read(tmp_path, what_if="x", case=case, **FILES)
    assert rows(reading, "demand", "quantity") == [2, 2]
    assert [note.line for note in reading.problems] == [5, 4]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("drop: {supplier: [S1, S22]}", "Did you mean 'S2'"),
        ("{scale: price, by: 2, where: {supplier: S1, item: 007}}", "matches no row"),
        ("{scale: offers.capacity, by: 2, where: {item: 007}}", "figure to scale"),
        ("drop: {supplier: S1, period: 2027-01}", "offers.capacity to 0"),
        ("{set: items.weight, to: 1}", "no items table"),
        ("{set: offers.price, to: cheap}", "not a number"),
        ("{set: demand.quantity, to: null}", "cannot be empty"),
        ("{scale: offers.on_time_rate, by: 2}", "at most 1"),
        ("{add: offers, row: {supplier: S1, item: A}}", "already has"),
        ("{set: offers.capacity, to: 2 t}", "figure alone"),
        ("{set: offers.price, to: 0}", "no offer"),
        ("{scale: price, by: -100%}", "no offer"),
    ],
)
def test_an_edit_that_cannot_be_made_is_an_error_at_its_line(tmp_path, edit, cause):
    problem = only(edited(tmp_path, edit).problems)
    assert (problem.file, problem.line) == ("case.yaml", 4)
    assert problem.setting == "what_if.x.edits.0"
    assert cause in problem.message


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("{scale: capacity, by: 2}", "offers.capacity"),
        ("{scale: price}", "Write this edit like"),
        ("{drop: {supplier: S1}, where: {item: A}}", "like {drop"),
        ("drop: {suplier: S1}", "Did you mean 'supplier'"),
        ("{add: demand, row: {item: A}}", "period and quantity"),
        ("{scale: demand, by: 2, where: {supplier: S1}}", "no column 'supplier'"),
    ],
)
def test_a_malformed_edit_is_refused_even_if_its_what_if_is_not_chosen(tmp_path, edit, cause):
    problem = only(refusal(write_case(tmp_path, case=what_if(edit))))
    assert problem.line == 4
    assert cause in problem.message


def derived_with(folder, *edits):
    case = open_case(write_case(folder, case=what_if(*edits), purchases=PURCHASES), what_if="x")
    reading = read_tables(case)
    assert rows(reading, "purchases", "quantity") == [5, 7, 7]
    offers = [{"supplier": supplier, "item": "A", "capacity": 9} for supplier in ("S1", "S2")]
    derived = tables(offers=offers, demand_history=[{"item": "A", "period": "2026-01", "quantity": 5}])
    return edit_derived(derived, reading.tables, case.settings)


def test_edits_change_what_is_derived_from_purchases_and_not_the_purchases(tmp_path):
    derived = derived_with(tmp_path, "drop: {supplier: S2}", "{scale: demand, by: +20%}")
    assert derived["offers"].select("supplier", "capacity").rows() == [("S1", 9)]
    assert derived["demand_history"]["quantity"].to_list() == [6]


def test_an_edit_that_matches_nothing_derived_is_an_error(tmp_path):
    with pytest.raises(InputError, match="matches no row in offers"):
        derived_with(tmp_path, "drop: {supplier: S3}")


def test_a_derived_offer_can_be_changed_in_one_period(tmp_path):
    derived = derived_with(tmp_path, "{scale: offers.capacity, by: 2, where: {supplier: S2, period: 2027-01}}")
    assert derived["offers"].select("period", "capacity").rows() == [(None, 9), (None, 9), ("2027-01", 18)]


def test_money_in_an_edit_is_in_the_cases_currency(tmp_path):
    case = "currency: EUR\nedits: [{{set: offers.price, to: {}}}]"
    assert rows(read(tmp_path, case=case.format("12 €"), **FILES), "offers", "price") == [12] * 3
    assert only(read(tmp_path, case=case.format("12 USD"), **FILES).problems).setting == "edits.0"


def in_force(folder, *columns, **files):
    """February's terms, after its price is doubled."""
    case = "currency: EUR\nedits: [{scale: price, by: 2, where: {period: 2027-02}}]"
    given = tables(price_breaks=[]) | read(folder, case=case, **files).tables
    offers = terms_in_force(given, ["2027-01", "2027-02"])[0]["offers"]
    return offers.filter(period="2027-02").select(columns).row(0)


def test_a_price_that_is_changed_in_one_period_keeps_its_currency_and_its_pack(tmp_path):
    files = {
        "offers": "supplier,item,price,currency,unit\nS,A,100,USD,box of 10\n",
        "exchange_rates": "currency,rate,period\nUSD,1,\nUSD,0.5,2027-02\n",
    }
    assert in_force(tmp_path, "price", "quoted_currency", "quoted_size", **files) == (10, "USD", 10)


@pytest.mark.parametrize(("own", "expected"), [("12,", (24, None)), (",5", (20, 5))])
def test_a_periods_own_row_still_overrides_an_offer_with_days_of_validity(tmp_path, own, expected):
    offers = f"supplier,item,period,valid_from,price,capacity\nS,A,,2027-01-01,10,\nS,A,2027-02,,{own}\n"
    assert in_force(tmp_path, "price", "capacity", offers=offers) == expected
