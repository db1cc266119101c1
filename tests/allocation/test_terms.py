from datetime import date

import polars as pl
import pytest

import ssoa
from tests.allocation.cases import MONTHS, Case, offer, order
from tests.support import write_case

CHEAP_AND_DEAR = [offer("S1", 10), offer("S2", 11)]


def price_break(supplier, start, price):
    return {"supplier": supplier, "item": "A", "min_quantity": start, "price": price}


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({}, {"S1": 100}),
        ({"capacity": 60.9}, {"S1": 60, "S2": 40}),
        ({"max_share": 0.7}, {"S1": 70, "S2": 30}),
        ({"min_order": 105}, {"S1": 105}),
        ({"min_order": 120}, {"S2": 100}),
        ({"order_multiple": 30}, {"S1": 90, "S2": 10}),
        ({"order_multiple": 7.5}, {"S1": 97.5, "S2": 2.5}),
        ({"delivery_cost": 101}, {"S2": 100}),
    ],
)
def test_an_offers_terms_change_the_orders(terms, expected):
    assert Case([100], [offer("S1", 10, **terms), offer("S2", 11)]).solve().by_supplier == expected


@pytest.mark.parametrize(
    ("terms", "expected", "cost"),
    [
        ({"capacity": 60}, {"S1": 120, "S2": 80}, 2080),
        ({"handling_cost": 1.5}, {"S2": 200}, 2200),
        ({"order_cost": 101}, {"S2": 200}, 2200),
        ({"order_cost": 99}, {"S1": 200}, 2198),
        ({"contract_cost": 199}, {"S1": 200}, 2199),
        ({"contract_cost": 201}, {"S2": 200}, 2200),
        ({"vehicle_cost": 30, "vehicle_capacity": 40}, {"S1": 200}, 2150),
    ],
)
def test_a_suppliers_terms_change_the_orders(terms, expected, cost):
    solved = Case([100, 100], CHEAP_AND_DEAR, suppliers={"S1": terms}).solve()
    assert (solved.by_supplier, solved.cost) == (expected, pytest.approx(cost))


def test_a_suppliers_capacity_goes_to_the_item_that_gains_most():
    offers = [*CHEAP_AND_DEAR, offer("S1", 10, "B"), offer("S2", 15, "B")]
    solved = Case({"A": [50], "B": [50]}, offers, suppliers={"S1": {"capacity": 70}}).solve()
    assert (solved.of("S1", "A"), solved.of("S1", "B")) == ([20], [50])
    assert solved["capacity_use"]["supplier", "item", "utilization"].rows() == [("S1", None, 1.0)]


def test_whole_vehicles_leave_a_part_load_to_another_supplier():
    suppliers = {"S1": {"vehicle_cost": 30, "vehicle_capacity": 80}}
    case = Case(
        [100], CHEAP_AND_DEAR, suppliers=suppliers, items={"A": {"weight": 2}}, allocation={"whole_vehicles": True}
    )
    solved = case.solve()
    assert (solved.by_supplier, solved.costs["transport"]) == ({"S1": 80, "S2": 20}, 60)


@pytest.mark.parametrize(
    ("limit", "terms", "expected"),
    [
        ({"max_price": 10.5}, ({"delivery_cost": 500}, {}), {"S1": 100}),
        ({"max_lead_time": 30}, ({"lead_time": 31}, {"lead_time": 30}), {"S2": 100}),
        ({"min_quality": 3}, ({"quality": 2}, {"quality": 3}), {"S2": 100}),
        ({"max_defect_rate": 0.02}, ({"defect_rate": 0.05}, {"defect_rate": 0.01}), {"S1": 25, "S2": 75}),
        ({"min_on_time_rate": 0.92}, ({"on_time_rate": 0.8}, {"on_time_rate": 1}), {"S1": 40, "S2": 60}),
        ({"min_suppliers": 2}, ({}, {}), {"S1": 95, "S2": 5}),
        ({"max_suppliers": 1}, ({"capacity": 99}, {}), {"S2": 100}),
    ],
)
def test_an_items_limits_change_the_orders(limit, terms, expected):
    offers = [offer("S1", 10, **terms[0]), offer("S2", 11, **terms[1])]
    assert Case([100], offers, items={"A": limit}).solve().by_supplier == expected


@pytest.mark.parametrize(
    ("discounts", "expected", "cost"), [("all_units", {"S2": 100}, 900), ("incremental", {"S1": 100}, 1000)]
)
def test_a_break_lowers_all_units_or_only_those_above_it(discounts, expected, cost):
    case = Case([100], CHEAP_AND_DEAR, price_breaks=[price_break("S2", 80, 9)], allocation={"discounts": discounts})
    solved = case.solve()
    assert (solved.by_supplier, solved.cost) == (expected, cost)


def test_reaching_a_break_can_be_worth_a_surplus():
    solved = Case([95], [offer("S1", 10)], price_breaks=[price_break("S1", 100, 9)]).solve()
    assert solved["orders"]["quantity", "unit_price"].rows() == [(100, 9)]
    assert solved.stock["surplus"].to_list() == [5]
    assert solved.says("5 units that no demand uses")


@pytest.mark.parametrize(("whole_units", "kept"), [(True, 49), (False, 49.999)])
def test_an_order_stays_below_a_break_that_raises_the_price(whole_units, kept):
    case = Case(
        [100], CHEAP_AND_DEAR, price_breaks=[price_break("S1", 50, 12)], allocation={"whole_units": whole_units}
    )
    assert case.solve().by_supplier["S1"] == pytest.approx(kept)


def test_a_periods_row_overrides_only_the_cells_that_it_fills():
    offers = [offer("S1", 10, capacity=60), offer("S1", 12, period="2"), offer("S1", None, period="3", capacity=90)]
    solved = Case([100] * 3, [*offers, offer("S2", 11)]).solve()
    assert solved.of("S1") == [60, 0, 90]
    binding = solved["binding_limits"].filter(column_name="capacity")
    assert binding["period", "offer_period"].rows() == [("1", None), ("3", "3")]


def test_an_offer_for_one_period_holds_in_no_other():
    assert Case([5, 5], [offer("S1", 10, period="2"), offer("S2", 11)]).solve().of("S1") == [0, 5]


@pytest.mark.parametrize("where", ["delivery_cost", "order_cost", "contract_cost"])
@pytest.mark.parametrize("whole_units", [True, False])
def test_a_fixed_cost_is_paid_whatever_the_capacity(where, whole_units):
    own, suppliers = ({where: 500}, {}) if where == "delivery_cost" else ({}, {"S1": {where: 500}})
    offers = [offer("S1", 1, capacity=1e9, **own), offer("S2", 1000, capacity=1e9)]
    assert Case([10], offers, suppliers=suppliers, allocation={"whole_units": whole_units}).solve().cost == 510


@pytest.mark.parametrize(("deliver_by", "day"), [("start", date(2026, 12, 22)), ("end", date(2027, 1, 21))])
def test_lead_times_give_order_by_dates(deliver_by, day):
    case = Case([5], [offer("S1", 10, lead_time=9.5)], periods=MONTHS, allocation={"deliver_by": deliver_by})
    assert case.solve()["orders"]["order_by"].to_list() == [day]


def test_open_orders_stand_as_placed_and_are_topped_up_in_multiples():
    offers = [offer("S1", 10, min_order=50, order_multiple=20), offer("S2", 11)]
    solved = Case([32], offers, open_orders=[order("S1", 4), order("S1", 3)]).solve()
    assert solved["orders"]["supplier", "quantity", "committed"].rows() == [("S1", 27, 7), ("S2", 5, 0)]


def test_barred_offers_say_why():
    solved = Case([5], CHEAP_AND_DEAR, items={"A": {"max_price": 10}}, suppliers={"S1": {"handling_cost": 2}}).solve()
    terms = solved["offer_terms"]["effective_price", "quantity", "barred_by"].rows()
    assert terms == [(12, 5, None), (11, 0, "max_price")]


def test_only_an_item_with_a_fractional_pack_is_bought_in_parts_of_a_unit(tmp_path):
    offers = "supplier,item,price,freight,order_multiple\nS1,Resin,2,0.5,362.15\nS2,Resin,2.2,1,\nS2,Bolt,1,,\n"
    run = ssoa.run(write_case(tmp_path, offers=offers, demand="item,1\nResin,400.5\nBolt,10.5\n"))
    assert dict(run["orders"].select(pl.format("{} {}", "supplier", "item"), "quantity").iter_rows()) == pytest.approx(
        {"S1 Resin": 362.15, "S2 Resin": 38.35, "S2 Bolt": 11}
    )
    assert run["plan_costs"].filter(component="freight")["cost"].to_list()[0] == pytest.approx(362.15 * 0.5 + 38.35)
