import random

import polars as pl
import pytest

from ssoa.allocation import allocate
from ssoa.errors import InputError, TimeLimitError
from ssoa.progress import listening
from ssoa.solver import Deadline
from tests.allocation.cases import Case, offer

BOTH = {"objectives": {"cost": 0.6, "sustainability": 0.4}}
OFFERS = [offer("S1", 10, sustainability=1), offer("S2", 20, sustainability=2)]


@pytest.mark.parametrize(
    ("objective", "figures", "value"),
    [
        ("sustainability", [{"sustainability": 1}, {"sustainability": 2}], 20),
        ("co2", [{"co2": 5}, {"co2": 3}], 30),
        ("late", [{"on_time_rate": 0.5}, {"on_time_rate": 0.9}], 1),
        ("defects", [{"defect_rate": 0.5}, {"defect_rate": 0.2}], 2),
        ("risk", [{}, {}], 40),
    ],
)
def test_each_objective_can_outweigh_cost(objective, figures, value):
    offers = [offer("S1", 10, **figures[0]), offer("S2", 11, **figures[1])]
    suppliers = {"S1": {"risk": 9}, "S2": {"risk": 4}}
    solved = Case([10], offers, suppliers=suppliers, allocation={"objectives": {"cost": 1, objective: 2}}).solve()
    assert (solved.by_supplier, solved.plan[objective]) == ({"S2": 10}, pytest.approx(value))
    assert solved["allocation_summary"]["cheapest_cost", "extra_cost"].row(0) == (100, 10)


def test_buying_waste_never_raises_sustainability():
    offers = [offer("S1", 10, sustainability=5, min_order=2, capacity=1000)]
    solved = Case([10], offers, allocation={"objectives": {"sustainability": 1}}).solve()
    assert (solved.by_supplier, solved.plan["sustainability"]) == ({"S1": 10}, 50)


@pytest.mark.parametrize(("objective", "figure"), [("co2", 3), ("sustainability", -3)])
def test_buying_nothing_never_improves_an_objective(objective, figure):
    offers = [offer("S1", 10, **{objective: figure}), offer("S2", 10, **{objective: 2 * figure})]
    solved = Case(
        [10], offers, items={"A": {"shortage_cost": 1}}, allocation={"objectives": {"cost": 1, objective: 9}}
    ).solve()
    assert solved.by_supplier == {"S1": 10}
    assert solved["plans"].row(0, named=True)[objective] == 20 * figure


def test_ties_go_to_the_cheaper_plan_when_cost_is_no_objective():
    offers = [offer("S1", 30, co2=1), offer("S2", 20, co2=1), offer("S3", 40, co2=1), offer("S4", 5, co2=2)]
    solved = Case([10], offers, allocation={"objectives": {"co2": 1}}).solve()
    assert (solved.by_supplier, solved.plan["extra_cost"]) == ({"S2": 10}, 150)


def test_a_supplier_that_is_best_in_everything_gives_one_point():
    solved = Case([10], [offer("S1", 10, sustainability=2), offer("S2", 20, sustainability=1)], allocation=BOTH).solve()
    assert solved["plans"]["method", "cost", "tvsp"].rows() == [("front", 100, 1), ("weighted_sum", 100, 1)]


def test_max_extra_cost_buys_what_sustainability_it_can():
    allocation = {"objectives": {"cost": 0.9, "sustainability": 0.1}, "max_extra_cost": 0.25}
    assert Case([100], OFFERS, allocation=allocation).solve().by_supplier == {"S1": 75, "S2": 25}


def test_max_extra_cost_bounds_an_objective_that_stands_alone():
    allocation = {"objectives": {"sustainability": 1}, "max_extra_cost": 0.25}
    assert Case([100], OFFERS, allocation=allocation).solve().by_supplier == {"S1": 75, "S2": 25}


@pytest.mark.parametrize("dirty", ["C", "D"])
def test_an_objective_that_is_the_same_at_every_end_still_counts_between_them(dirty):
    terms = {"A": (10, 0.3), "B": (12, 0.9), "C": (10.5, 0.8), "D": (10.5, 0.8)}
    offers = [
        offer(name, price, sustainability=score, co2=50 if name == dirty else 1)
        for name, (price, score) in terms.items()
    ]
    solved = Case([100], offers, allocation={"objectives": {"cost": 1, "sustainability": 1, "co2": 5}}).solve()
    assert set(solved["plans"]["co2"]) == {100}


def test_a_limit_holds_on_an_objective_that_is_not_traded():
    solved = Case([100], OFFERS, allocation={"limits": {"sustainability": 130}}).solve()
    assert solved.by_supplier == {"S1": 70, "S2": 30}
    assert solved["binding_limits"]["column_name"].to_list() == ["allocation.limits.sustainability"]


def test_adopting_a_plan_keeps_the_numbers_of_all():
    usual, adopted = (Case([90], OFFERS, allocation=BOTH | more).solve() for more in ({}, {"adopt": 3}))
    assert adopted["plans"].drop("recommended").equals(usual["plans"].drop("recommended"))
    assert (adopted.plan["plan"], adopted.by_supplier) == (3, {"S1": 30, "S2": 60})
    with pytest.raises(InputError, match="numbered 1 to 5"):
        Case([90], OFFERS, allocation=BOTH | {"adopt": 6}).solve()


def test_without_scores_the_default_is_cost_alone():
    solved = Case([10], [offer("S1", 10)], allocation={"objectives": {"cost": 0.5, "sustainability": 0.5}}).solve()
    assert (solved["allocation_objectives"]["objective"].to_list(), solved.plan["sustainability"]) == (["cost"], None)


@pytest.mark.parametrize("allocation", [{"objectives": {"cost": 1, "co2": 1}}, {"limits": {"co2": 5}}])
def test_an_objective_without_data_is_refused(allocation):
    with pytest.raises(InputError, match="No offer has a figure for co2"):
        Case([10], OFFERS, allocation=allocation).solve()


def test_a_score_outside_the_horizon_alone_scores_nothing():
    solved = Case([10], [offer("S1", 10), offer("S2", 5, period="9", sustainability=3)], allocation=BOTH).solve()
    assert (solved.by_supplier, solved.plan["sustainability"]) == ({"S1": 10}, 0)


def test_a_supplier_without_a_score_counts_with_the_worst():
    solved = Case([10], [*OFFERS, offer("S3", 5)], allocation=BOTH).solve()
    assert (solved.by_supplier, solved.plan["sustainability"]) == ({"S3": 10}, 10)
    assert solved.says("count with the worst: S3")


def random_case(scale=1, **allocation):
    draw = random.Random(1)
    offers = [
        offer(f"S{n}", scale * draw.uniform(8, 12), item, capacity=draw.randint(40, 80), sustainability=draw.random())
        for item in "AB"
        for n in range(4)
    ]
    suppliers = {f"S{n}": {"order_cost": scale * draw.uniform(20, 60)} for n in range(4)}
    return Case({"A": [100, 120], "B": [90, 60]}, offers, suppliers=suppliers, allocation=BOTH | allocation)


def test_shuffled_rows_and_prices_in_thousands_give_the_same_orders():
    scaled = random_case(1000)
    shuffled = {name: frame.sample(fraction=1, shuffle=True, seed=3) for name, frame in scaled.tables.items()}
    orders = (allocate(shuffled, scaled.settings).tables["plan_orders"], random_case().solve()["plan_orders"])
    assert orders[0].drop("spend", "unit_price").equals(orders[1].drop("spend", "unit_price"))


def test_a_time_limit_in_mid_sweep_gives_a_partial_front(monkeypatch):
    clock = {"left": 60.0}

    def tick(activity, done, total):
        if total and done >= 2:
            clock["left"] = 0.0

    monkeypatch.setattr(Deadline, "remaining", property(lambda _: clock["left"]))
    with listening(tick):
        solved = random_case(points=12).solve()
    assert solved["allocation_summary"]["front_status"].item() == "partial"
    assert 2 <= len(solved["plans"].filter(pl.col("method") == "front")) < 12
    assert solved.says("cut the trade-off short")


def test_a_time_limit_before_any_plan_is_not_infeasibility():
    with pytest.raises(TimeLimitError, match=r"allocation\.time_limit"):
        random_case(time_limit=1e-9).solve()
