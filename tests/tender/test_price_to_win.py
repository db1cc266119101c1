"""Each value is tested by planning afresh just above it and just below it."""

import random

import polars as pl
import pytest

from ssoa.allocation.api import find_plans
from ssoa.errors import InfeasibleError
from ssoa.settings.tender import TenderSettings
from ssoa.tender.margins import price_to_win
from ssoa.tender.margins.price_to_win import prices_to_win
from ssoa.tender.margins.scope import OutOfTimeError
from ssoa.tender.margins.shortcuts import Shortcuts
from tests.allocation.brute_force import TinyCase
from tests.allocation.cases import Case, offer, rule

VALUE = {"objectives": {}, "points": 2}


def needs(case):
    unhurried = case.settings.model_copy(update={"tender": TenderSettings(time_limit=3600)})
    found = prices_to_win({**case.tables, **case.solve().tables}, unhurried).tables["price_to_win"]
    return {(row["supplier"], row["item"]): row for row in found.iter_rows(named=True)}


def wins(case, pair, *, factor=1.0, score=None):
    is_it = (pl.col("supplier") == pair[0]) & (pl.col("item") == pair[1])
    tables = dict(case.tables)
    for name in {"offers", "price_breaks"} & tables.keys():
        tables[name] = tables[name].with_columns(pl.col("price") * pl.when(is_it).then(factor).otherwise(1))
    typed = pl.when(is_it & (score is not None)).then(score).otherwise("sustainability")
    tables["offers"] = tables["offers"].with_columns(sustainability=typed)
    try:
        found = find_plans(tables, case.settings.with_allocation(rule_costs=False)).tables
    except InfeasibleError:
        return False
    recommended = found["found_plans"]["plan"].max()
    return found["plan_orders"].filter(is_it, plan=recommended).height > 0


def assert_thresholds(case, best_score):
    """Gives the bases that were met."""
    found = needs(case)
    for pair, row in found.items():
        present = case.tables["offers"].filter(pl.col("period").is_null(), supplier=pair[0], item=pair[1])["price"][0]
        assert {row["price_basis"], row["score_basis"]} <= {"exact", "solved", None}
        if row["price"] is None:
            assert row["price_remark"]
            assert not wins(case, pair, factor=0.01)
        else:
            factor = row["price"] / present
            assert wins(case, pair, factor=factor - 1e-4 * (row["price_basis"] == "exact"))
            assert factor > 0.998 or not wins(case, pair, factor=factor + 0.0011)
        if row["score"] is not None and not row["score_remark"]:
            assert wins(case, pair, score=min(row["score"] + 1e-4 * best_score, best_score))
            assert not wins(case, pair, score=row["score"] - 0.0013 * best_score)
        elif row["score"] is None and row["score_basis"]:
            assert not wins(case, pair, score=best_score - 1e-4)
    return {row["price_basis"] for row in found.values()}


def test_a_price_under_the_lowest_also_lowers_what_a_score_is_worth():
    offers = [offer("S1", 100, sustainability=0.9), offer("S2", 104, sustainability=0.5, freight=2)]
    found = needs(Case([10], offers, allocation=VALUE))["S2", "A"]
    # p + 2 − 0.1 × 0.5 p = 100 − 0.1 × 0.9 p
    assert (found["price"], found["price_basis"]) == (pytest.approx(98 / 1.04), "exact")
    assert (found["score"], found["score_basis"]) == (None, "exact")


def test_a_bid_must_also_earn_its_contract_cost_and_beat_only_the_dearest_winner():
    offers = [offer("S1", 10, capacity=60), offer("S2", 12), offer("S3", 13, capacity=20), offer("S4", 13)]
    suppliers = {"S3": {"contract_cost": 30}, "S4": {"contract_cost": 5000}}
    found = needs(Case([100], offers, suppliers=suppliers))
    assert found["S3", "A"]["price"] == pytest.approx(12 - 30 / 20)
    assert found["S4", "A"]["price"] is None
    assert "contract cost of 5,000" in found["S4", "A"]["price_remark"]


def test_it_says_why_no_price_would_do():
    offers = [offer("S1", 10, quality=5), offer("S2", 9, quality=1), offer("S3", 11), offer("S4", 30)]
    rules = [rule("share", supplier="S1", min=1)]
    found = needs(Case([10], offers[:3], items={"A": {"min_quality": 3}}, rules=rules))
    assert "min_quality" in found["S2", "A"]["price_remark"]
    assert found["S3", "A"]["price_remark"] == price_to_win._NO_ROOM
    capped = Case([10], [offer("S1", 10, freight=9), offer("S4", 30)], items={"A": {"max_price": 15}})
    assert needs(capped)["S4", "A"]["price"] == pytest.approx(15, abs=0.03)
    assert wins(capped, ("S4", "A"), factor=needs(capped)["S4", "A"]["price"] / 30)


def tender(seed, allocation=None, terms=lambda draw: {}, **rows):
    draw = random.Random(seed)
    scores = {"S1": 0.8, "S2": 0.3, "S3": 0.6}
    offers = [
        offer(name, round(draw.uniform(9.5, 10.5), 2), item, sustainability=score, **terms(draw))
        for item in "AB"
        for name, score in scores.items()
    ]
    return Case({"A": [100], "B": [60]}, offers, allocation=VALUE | (allocation or {}), **rows)


BREAKS = [{"supplier": "S2", "item": "A", "min_quantity": 110, "price": 9}]
CONTRACTS = {"S1": {"contract_cost": 20, "capacity": 120}, "S2": {"contract_cost": 40}, "S3": {"contract_cost": 60}}
ADJUSTED = {"S1": {"price_adjustment": 0.02}}
EVERYDAY = ("independent", "spend rule")
KINDS = {
    "independent": ({"terms": lambda draw: {"min_order": 30, "capacity": 80}, "price_breaks": BREAKS}, "exact"),
    "coupled": ({"suppliers": CONTRACTS, "rules": [rule("suppliers", max=2)]}, "exact"),
    "spend rule": ({"rules": [rule("spend_share", per="supplier", max=0.7)]}, "solved"),
    "least award": ({"allocation": {"min_award_value": 300}, "terms": lambda draw: {"capacity": 90}}, "solved"),
    "duty": ({"terms": lambda draw: {"duty_rate": draw.choice([0, 0.03])}, "suppliers": ADJUSTED}, "exact"),
    "rebate": ({"rebates": [{"supplier": "S2", "min_spend": 900, "rate": 0.03}]}, None),
    "package": ({"packages": [{"package": "P", "supplier": "S2", "item": item, "price": 9.7} for item in "AB"]}, None),
    "holding rate": ({"items": {"A": {"holding_rate": 0.2, "safety_stock": 10}}, "price_breaks": BREAKS}, None),
    "budget": ({"allocation": {"max_extra_cost": 0.01}}, "solved"),
    "weights": ({"allocation": {"objectives": {"cost": 2, "sustainability": 1}}}, "solved"),
}


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param(kind, seed, marks=[pytest.mark.slow] if seed or kind not in EVERYDAY else [])
        for kind in KINDS
        for seed in range(2)
    ],
)
def test_a_bid_wins_just_below_its_price_and_loses_just_above(kind, seed):
    terms, basis = KINDS[kind]
    bases = assert_thresholds(tender(seed, **terms), 1)
    assert bases == {basis} if basis else bases


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_that_holds_under_any_terms(seed):
    tiny = TinyCase(seed)
    for terms in tiny.suppliers.values():
        terms["sustainability"] = tiny.random.uniform(1.1, 4.9)
    for terms in tiny.offers.values():
        terms["price"] += tiny.random.uniform(0, 0.5)
    case = tiny.case(**VALUE)
    if tiny.feasible_plans():
        assert_thresholds(case, 5)


@pytest.mark.parametrize("seed", range(2))
def test_proving_many_bids_at_once_changes_no_value(seed, monkeypatch):
    draw = random.Random(seed)
    suppliers = {name: {"contract_cost": draw.uniform(0, 60), "sustainability": draw.random()} for name in "STUV"}
    offers = [offer(name, draw.uniform(9.7, 10.3), item) for name in suppliers for item in "ABCDE"]
    case = Case({item: [50] for item in "ABCDE"}, offers, allocation=VALUE, suppliers=suppliers)
    together = needs(case)
    monkeypatch.setattr(Shortcuts, "confirmed_together", lambda *_: ())
    assert together == {pair: pytest.approx(row) for pair, row in needs(case).items()}


def test_a_value_that_was_not_proved_says_so(monkeypatch):
    def too_late(*_):
        raise OutOfTimeError

    for proof in ("with_all_free", "confirmed_together"):
        monkeypatch.setattr(Shortcuts, proof, too_late)
    case = tender(0, **KINDS["coupled"][0])
    found = prices_to_win({**case.tables, **case.solve().tables}, case.settings)
    assert set(found.tables["price_to_win"]["price_basis"]) == {"estimate"}
    assert [problem.setting for problem in found.problems] == ["tender.time_limit"]
