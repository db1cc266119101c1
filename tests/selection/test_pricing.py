"""Selections priced with the allocation model, and orders planned within one."""

import pytest

import ssoa
from ssoa.tasks import demand, pricing, selection
from ssoa.tasks.step import setting_ingredients
from tests.selection.support import offer
from tests.support import settings, tables, write_case

ONE_SUPPLIER = [{"item": "i", "max_suppliers": 1}]


def priced(offers, items=ONE_SUPPLIER, period="1", **sections):
    given = tables(offers=offers, items=items, demand=[{"item": "i", "period": period, "quantity": 10}])
    chosen = settings(selection={}, **sections)
    for stage in (demand.STAGE, selection.STAGE):
        given |= stage.run(given, chosen).tables
    outcome = pricing.STAGE.run(given, chosen)
    names = given["selection_awards"].sort("supplier").group_by("selection").agg("supplier")
    rows = outcome.tables["selection_costs"].join(names, on="selection")["supplier", "cost", "note"].rows()
    return {"".join(suppliers): (cost, note) for suppliers, cost, note in rows}, outcome


def test_a_selection_costs_what_the_cheapest_plan_within_it_does():
    offers = [offer("A", "i", 3, price=5, delivery_cost=7), offer("B", "i", 1, price=2, capacity=4)]
    prices, outcome = priced(offers, items=[])
    assert prices["A"] == (10 * 5 + 7, None)
    assert prices["AB"] == (6 * 5 + 7 + 4 * 2, None)
    assert outcome.summary == "2 of 3 shortlists priced; the cheapest is number 1, at 45.00"


def test_one_that_cannot_meet_demand_has_no_price_and_says_why():
    prices, outcome = priced([offer("A", "i", 3, price=5), offer("B", "i", 1, price=2, capacity=4)])
    cost, note = prices["B"]
    assert cost is None
    assert note.startswith("No order plan within it meets the demand")
    assert [(each.severity, each.message[:30]) for each in outcome.problems] == [
        ("note", "No price for 1 of 2 shortlists")
    ]


def test_a_supplier_too_slow_to_deliver_does_not_look_cheap():
    offers = [offer("A", "i", 3, price=5, lead_time=5), offer("B", "i", 1, price=2, lead_time=90)]
    prices, _ = priced(offers, period="2027-02", as_of="2027-01")
    assert prices == {"A": (50, None), "B": (None, "Its suppliers cannot deliver 10 units in time that others could.")}
    prices, _ = priced(offers, [ONE_SUPPLIER[0] | {"shortage_cost": 9}], period="2027-02", as_of="2027-01")
    assert prices["B"] == (90, "Its plan leaves 10 units of demand unmet.")


def test_a_price_that_includes_a_shortage_says_so():
    items = [{"item": "i", "shortage_cost": 9}]
    prices, _ = priced([offer("A", "i", price=2, capacity=4)], items)
    assert prices == {"A": (4 * 2 + 6 * 9, "Its plan leaves 6 units of demand unmet.")}


def test_limits_on_objectives_hold_within_each_selection():
    offers = [offer("A", "i", 3, price=5, co2=1), offer("B", "i", 1, price=2, co2=3)]
    prices, _ = priced(offers, items=[], allocation={"limits": {"co2": 20}})
    assert {name: cost for name, (cost, _) in prices.items()} == {"A": 50, "AB": 5 * 5 + 5 * 2, "B": None}


@pytest.mark.parametrize(
    ("change", "matters"), [({"adopt": 2}, False), ({"within_selection": 2}, False), ({"whole_units": False}, True)]
)
def test_choosing_a_plan_or_a_selection_does_not_price_again(change, matters):
    before, after = (setting_ingredients(settings(allocation=each), pricing.STAGE.settings) for each in ({}, change))
    assert (before != after) == matters


def test_orders_planned_within_a_selection_cost_its_price(tmp_path):
    case = write_case(
        tmp_path,
        offers="supplier,item,price,sustainability\nA,i,5,3\nB,i,7,2\nC,i,2,1\n",
        items="item,max_suppliers\ni,1\n",
        demand="item,period,quantity\ni,1,10\n",
        case="selection: {count: 2}\nallocation: {within_selection: 2}",
    )
    run = ssoa.run(case)
    assert run["orders"]["supplier", "spend"].rows() == [("B", 70)]
    assert run["selection_costs"]["selection", "cost"].rows() == [(1, 50), (2, 70)]
