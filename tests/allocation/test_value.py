"""Value for money: `spend_score`, its scale, and what it is worth."""

import random

import highspy
import polars as pl
import pytest

from ssoa.allocation import export_model, review_orders
from ssoa.allocation.scale import score_scale
from ssoa.allocation.tables import complete_tables
from tests.allocation.brute_force import SUPPLIERS, TinyCase
from tests.allocation.cases import MONTHS, Case, offer, order, rule
from tests.allocation.test_brute_force import all_plans
from tests.support import settings, tables

BY_VALUE = {"objectives": {}}


def by_value(demand, offers, allocation=None, **rows):
    return Case(demand, offers, allocation=BY_VALUE | (allocation or {}), **rows).solve()


@pytest.mark.parametrize(
    ("price", "premium", "winner"), [(103.9, 0.1, "S2"), (104.1, 0.1, "S1"), (119, 0.5, "S2"), (100.1, 0, "S1")]
)
def test_a_score_is_paid_for_up_to_its_worth(price, premium, winner):
    offers = [offer("S1", 100, sustainability=0.5), offer("S2", price, sustainability=0.9)]
    solved = by_value([10], offers, {"score_premium": premium})
    assert solved.by_supplier == {winner: 10}
    assert solved.plan["tvsp"] == pytest.approx(solved["plans"]["tvsp"].max())


def test_items_weigh_by_their_value_at_the_lowest_eligible_price():
    offers = [offer("S1", 30, sustainability=0.2), offer("S2", 1, "B", sustainability=0.8), offer("S3", 3, lead_time=9)]
    solved = by_value({"A": [1], "B": [10]}, offers, items={"A": {"max_lead_time": 5}, "B": {}})
    assert solved.plan["spend_score"] == pytest.approx((30 * 0.2 + 10 * 0.8) / 40)


@pytest.mark.parametrize(
    "more",
    [
        {"items": {"A": {"initial_stock": 6}}},
        {"items": {"A": {"safety_stock": 6}}},
        {"open_orders": [order("S1", 500)]},
        {"rules": [rule("quantity", supplier="S1", min=10)]},
    ],
)
def test_stock_and_open_orders_leave_the_score_on_its_scale(more):
    offers = [offer("S1", 10, sustainability=0.3), offer("S2", 99, sustainability=0.9)]
    assert by_value([10], offers, **more).plan["spend_score"] == pytest.approx(0.3)


def test_neither_waste_nor_going_short_raises_it():
    offers = [offer("S1", 10, sustainability=0.4), offer("S2", 10, sustainability=0.8, min_order=1)]
    case = Case([10], offers, items={"A": {"shortage_cost": 50}})
    plain, wasteful, short = (
        case.audit(*orders).figures["spend_score"]
        for orders in ([order("S1", 10)], [order("S1", 10), order("S2", 90)], [order("S1", 5)])
    )
    assert (plain, wasteful, short) == pytest.approx((0.4, 0.4, 0.2))


@pytest.mark.parametrize(
    ("scores", "given", "scale"),
    [
        ([0.2, 1], (0, 1), (0, 1)),
        ([2, 4.5], (0, 1), (0, 5)),
        ([2, 7], (0, 1), (0, 10)),
        ([55, 80], (0, 1), (0, 100)),
        ([-2, 400], (0, 1), (-2, 400)),
        ([2, 4], (1, 7), (1, 7)),
        ([2, 80], (1, 7), (0, 100)),
    ],
)
def test_the_scale_is_the_given_one_or_the_least_that_holds_the_scores(scores, given, scale):
    offers = [offer(f"S{at}", 1, sustainability=score) for at, score in enumerate(scores)]
    found = score_scale(complete_tables(tables(offers=offers)), settings(scoring={"rating_scale": given}))
    assert (found.worst, found.best) == scale


@pytest.mark.parametrize(("source", "score"), [("priorities", 1), ("ratings", 0.6)])
def test_priorities_are_divided_by_the_best(source, score):
    computed = [{"supplier": "S1", "score": 0.6}, {"supplier": "S2", "score": 0.4}]
    parts = [{"supplier": "S1", "criterion": "C", "source": source}]
    solved = by_value([10], [offer("S1", 10), offer("S2", 10)], supplier_scores=computed, score_contributions=parts)
    assert (solved.plan["spend_score"], solved.plan["sustainability"]) == pytest.approx((score, 6))


def test_no_score_is_the_bottom_of_the_scale():
    offers = [offer("S1", 100, sustainability=2), offer("S2", 97)]
    solved = by_value([10], offers, sections={"scoring": {"rating_scale": (1, 5)}})
    assert (solved.by_supplier, solved.plan["spend_score"]) == ({"S2": 10}, 1)
    assert [each.row["supplier"] for each in solved.problems if each.severity == "warning"] == ["S2"]


def test_a_bid_that_is_too_late_sets_no_reference_price():
    offers = [
        offer("S1", 100, sustainability=0.5),
        offer("S2", 103, sustainability=0.9),
        offer("S3", 60, lead_time=400),
    ]
    assert by_value([10], offers, periods=MONTHS, sections={"as_of": MONTHS[0]}).by_supplier == {"S2": 10}


@pytest.mark.parametrize(("top", "warned"), [(45, True), (4.5, False)])
def test_one_score_that_stretches_the_scale_draws_a_warning(top, warned):
    solved = by_value([10], [offer(f"S{score}", 10, sustainability=score) for score in (2, 4, top)])
    assert ("warning" in [problem.severity for problem in solved.problems]) == warned


def test_own_orders_and_the_exported_model_are_judged_by_value_too(tmp_path):
    case = Case([10], [offer("S1", 100, sustainability=0.5), offer("S2", 101, sustainability=0.9)], allocation=BY_VALUE)
    best, worth = review_orders(case.tables, case.settings, pl.DataFrame([order("S1", 10)])).best_value
    assert (best.figures["cost"], worth) == pytest.approx((1010, 40))
    export_model(case.tables, case.settings, tmp_path / "value.mps", "value")
    solver = highspy.Highs()
    solver.readModel(str(tmp_path / "value.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(1010 - 90)


@pytest.mark.parametrize(("price", "warned"), [(160, True), (101, False)])
def test_named_weights_keep_their_plan_and_a_large_premium_is_called_out(price, warned):
    offers = [offer("S1", 100, "Gear", sustainability=0.79), offer("S2", price, "Gear", sustainability=0.8)]
    solved = Case({"Gear": [10]}, offers, allocation={"objectives": {"cost": 0.4, "sustainability": 0.6}}).solve()
    assert (solved.by_supplier, solved.says("Gear")) == ({"S2": 10}, warned)


@pytest.mark.parametrize(("scored", "winner"), [(["S1", "S2"], "S2"), (["S2"], "S2"), (["S1", "S3"], "S3")])
def test_a_floor_bars_whoever_is_below_it_or_not_scored(scored, winner):
    pillars = [{"supplier": name, "pillar": "Labour", "floor": 0.5, "below_floor": name == "S1"} for name in scored]
    case = Case([10], [offer("S1", 1), offer("S2", 2), offer("S3", 3)], supplier_pillars=pillars)
    assert case.solve().by_supplier == {winner: 10}
    assert [breach.setting for breach in case.audit(order("S1", 10)).breaches] == ["scoring.floors"]


@pytest.mark.parametrize("seed", range(12))
def test_the_recommendation_is_the_best_value_of_all_plans(seed):
    tiny = TinyCase(seed)
    tiny.open, tiny.previous, tiny.movable, tiny.rules = {}, {}, {}, []
    tiny.placed = dict.fromkeys(tiny.lines, 0)
    for item in tiny.items:
        tiny.items[item] = {"weight": 1, "volume": 0, "category": "C", "holding_cost": 0.5, "shortage_cost": 12}
    scores = {name: abs(tiny.suppliers[name]["sustainability"]) + 1 for name in SUPPLIERS}
    for name, score in scores.items():
        tiny.suppliers[name] |= {"sustainability": score, "capacity": 99}
    usable = [line for line in tiny.lines if any(tiny.allows(line, size) for size in range(1, 6))] or tiny.lines
    prices = {
        item: min((tiny.terms(line)["price"] for line in usable if line[1] == item), default=0) for item in tiny.items
    }

    def net_cost(plan, figures):
        points = {
            item: sum(size * scores[line[0]] for line, size in plan.items() if line[1] == item) for item in prices
        }
        waste = {item: tiny.surplus(item, plan) * max(scores.values()) for item in prices}
        return figures["cost"] - 2 / 10 * sum(prices[item] * (points[item] - waste[item]) for item in prices)

    case = tiny.case(objectives={}, score_premium=2, points=2)
    case.settings = case.settings.model_copy(update={"scoring": settings(scoring={"rating_scale": (0, 10)}).scoring})
    chosen = {line: int(size) for line, size in (dict.fromkeys(tiny.lines, 0) | case.solve().orders).items()}
    assert net_cost(chosen, tiny.judge(chosen)) == pytest.approx(min(net_cost(*each) for each in all_plans(tiny)))


def awards(seed, *, unit=1, currency=1, shuffled=False, losing_bid=False):
    """A tender with fixed costs and capacities, in which item A is counted in `unit`s."""
    draw, offers = random.Random(seed), []
    suppliers = {
        f"S{n}": {"sustainability": draw.random(), "order_cost": draw.uniform(0, 90) * currency} for n in range(4)
    }
    for item, size in (("A", unit), ("B", 1), ("C", 1)):
        base = draw.lognormvariate(2, 1.5) * currency * size
        offers += [
            offer(name, base * draw.uniform(1, 1.08), item, capacity=draw.randint(3, 9) * 100 / size)
            for name in suppliers
        ]
        offers += [offer("Loser", 3 * base, item)] * losing_bid
    if shuffled:
        draw.shuffle(offers)
    demand = {"A": [1000 / unit, 600 / unit], "B": [800, 900], "C": [500, 1100]}
    solved = by_value(
        demand, offers, {"points": 2}, periods=MONTHS, suppliers=suppliers | {"Loser": {"sustainability": 1}}
    )
    return {line: size * (unit if line[1] == "A" else 1) for line, size in solved.orders.items()}


@pytest.mark.parametrize("seed", range(4))
def test_no_award_depends_on_the_unit_the_currency_the_row_order_or_a_losing_bid(seed):
    plain = awards(seed)
    for change in ({"unit": 100}, {"unit": 0.01}, {"currency": 163.4}, {"shuffled": True}, {"losing_bid": True}):
        assert awards(seed, **change) == pytest.approx(plain), change
