"""Each term says how far it can make overbuying pay. If it says too little, the best plan is cut off unseen."""

from dataclasses import replace
from importlib import import_module

import pytest

from ssoa.allocation import audit_orders, model
from ssoa.allocation.model import build_model, read_sourcing
from ssoa.allocation.tables import complete_tables
from ssoa.dictionary import TABLES
from ssoa.tasks import demand
from tests.allocation.brute_force import MOST, SUPPLIERS
from tests.allocation.brute_force_terms import TinyDeal
from tests.allocation.cases import Case, offer, order
from tests.support import settings, tables

SEEDS = range(40)
FIRST, SECOND = ((supplier, "A") for supplier in SUPPLIERS)


def bare(seed):
    """One item in one period, with a small demand, no limits, and whatever costs the seed gave."""
    tiny = TinyDeal(seed, terms=())
    tiny.periods, tiny.lines = ["1"], [(*FIRST, "1"), (*SECOND, "1")]
    tiny.demand, tiny.items = {"A": [tiny.random.randint(1, 3)]}, {"A": {"weight": 1, "volume": 1, "category": "C"}}
    kept = ("price", "defect_rate", "on_time_rate", "co2", "lead_time", "quality")
    tiny.offers = {
        pair: {name: tiny.offers[pair][name] for name in kept} | {"capacity": MOST} for pair in (FIRST, SECOND)
    }
    tiny.dated, tiny.placed = {line: {} for line in tiny.lines}, dict.fromkeys(tiny.lines, 0)
    tiny.breaks, tiny.open, tiny.previous, tiny.movable, tiny.rules = {}, {}, {}, {}, []
    tiny.replan = {"change_cost": 0}
    tiny.allocation.pop("storage_capacity", None)
    return tiny


def min_order(tiny):
    tiny.offers[FIRST]["min_order"] = tiny.offers[SECOND]["min_order"] = tiny.random.randint(2, MOST)


def order_multiple(tiny):
    tiny.offers[FIRST]["order_multiple"] = tiny.offers[SECOND]["order_multiple"] = tiny.random.randint(2, 3)


def price_breaks(tiny):
    tiny.breaks[FIRST] = {tiny.random.randint(2, MOST): tiny.random.randint(1, 3)}


def change_cost(tiny):
    tiny.offers[SECOND]["min_order"] = 2
    tiny.previous = tiny.movable = {tiny.lines[0]: tiny.random.randint(2, MOST)}
    tiny.replan = {"change_cost": tiny.random.randint(5, 20)}


def rules(tiny):
    tiny.offers[SECOND]["min_order"] = tiny.random.randint(2, 4)
    measure, least = tiny.random.choice([("quantity", 4), ("spend", 20), ("share", 0.5), ("spend_share", 0.4)])
    tiny.rules = [
        {"rule": "Enough from the first", "measure": measure, "supplier": "S1", "min": least},
        {"rule": "Some from the second", "measure": "quantity", "supplier": "S2", "min": 1},
    ]


def rates(tiny):
    tiny.offers[FIRST]["defect_rate"] = 0.01
    tiny.offers[SECOND] |= {"defect_rate": 0.06, "min_order": tiny.random.randint(2, 3)}
    tiny.items["A"]["max_defect_rate"] = 0.03
    tiny.rules = [{"rule": "Some from the second", "measure": "quantity", "supplier": "S2", "min": 1}]


def min_award_value(tiny):
    tiny.offers[SECOND]["min_order"] = 1
    tiny.allocation["min_award_value"] = tiny.random.randint(10, 20)
    tiny.rules = [{"rule": name, "measure": "quantity", "supplier": name, "min": 1} for name in SUPPLIERS]


def rebates(tiny):
    tiny.demand = {"A": [3]}
    least = tiny.offers[FIRST]["price"] * tiny.random.randint(4, MOST)
    tiny.rebates = [{"supplier": "S1", "min_spend": least, "rate": tiny.random.choice([0.1, 0.3, 0.5])}]


def volume_breaks(tiny):
    tiny.demand = {"A": [3]}
    price_breaks(tiny)
    tiny.break_kinds[FIRST] = {"kind": "all_units", "per": "horizon"}


def min_order_value(tiny):
    for terms in tiny.suppliers.values():
        terms["min_order_value"] = tiny.random.randint(10, 20)


def free_order(tiny):
    tiny.demand = {"A": [3]}
    tiny.suppliers["S1"] |= {"order_cost": tiny.random.randint(5, 15), "free_order_from": tiny.random.randint(15, 35)}


CASES = {each.__name__: each for each in (min_order, order_multiple, price_breaks, change_cost, rules, rates)}
CASES |= {each.__name__: each for each in (min_award_value, rebates, volume_breaks, min_order_value, free_order)}


def term_called(name):
    return import_module(f"ssoa.allocation.model.terms.{name}").TERM


def silence(monkeypatch, name):
    quiet = replace(term_called(name), overbuying={}, allows_surplus=None)
    monkeypatch.setattr(model, "TERMS", [quiet if term is term_called(name) else term for term in model.TERMS])


def room_in(given, chosen):
    """Each supplier's ceiling, and whether the item may be overbought."""
    built = build_model(read_sourcing(complete_tables(given), chosen))
    return {line.supplier.name: size for line, size in built.ceiling.items()}, any(
        item.allows_surplus for item in built.sourcing.lines_of
    )


def is_cut_off(name, seed):
    CASES[name](tiny := bare(seed))
    plans, case = tiny.feasible_plans(), tiny.case()
    ceilings, overbought = room_in(case.tables, case.settings)
    kept = [
        figures["cost"]
        for plan, figures in plans
        if all(size <= ceilings.get(line[0], 0) for line, size in plan.items())
        and (overbought or sum(plan.values()) <= tiny.demand["A"][0])
    ]
    return min(kept, default=None) != min((figures["cost"] for _, figures in plans), default=None)


def test_every_term_that_can_make_overbuying_pay_is_tried_here():
    overbuying = {term for term in model.TERMS if term.overbuying or term.allows_surplus}
    assert overbuying == {term_called(name) for name in [*CASES, "scenarios", "shelf_life"]}


@pytest.mark.parametrize("name", CASES)
def test_the_best_of_all_plans_is_within_the_ceilings_but_only_thanks_to_the_term(name, monkeypatch):
    assert [seed for seed in SEEDS if is_cut_off(name, seed)] == []
    silence(monkeypatch, name)
    assert any(is_cut_off(name, seed) for seed in SEEDS)


@pytest.mark.parametrize("seed", range(3))
def test_the_best_order_for_scenarios_is_within_the_ceiling_but_only_thanks_to_the_term(seed, monkeypatch):
    chosen = settings(seed=seed, demand={"scenarios": 8}, allocation={"plan_for": "scenarios"})
    wanted = [{"item": "A", "period": "1", "quantity": 4, "cv": 0.5}]
    given = tables(offers=[offer("S1", 1)], items=[{"item": "A", "shortage_cost": 20}], demand=wanted)
    given |= demand.STAGE.run(given, chosen).tables

    def cost(size):
        return audit_orders(given, chosen, TABLES["open_orders"].frame([order("S1", size)])).figures["cost"]

    best = min(range(1, 16), key=cost)
    assert room_in(given, chosen)[0]["S1"] >= best
    silence(monkeypatch, "scenarios")
    assert room_in(given, chosen)[0]["S1"] < best


def test_a_safety_stock_that_expires_is_within_the_ceiling_but_only_thanks_to_the_term(monkeypatch):
    case = Case([0, 0, 0], [offer("S1", 1)], items={"A": {"safety_stock": 5, "shelf_life": 2}})
    assert case.solve().of("S1") == [5, 5, 5]
    silence(monkeypatch, "shelf_life")
    assert len(build_model(read_sourcing(complete_tables(case.tables), case.settings)).ceiling) < 3
