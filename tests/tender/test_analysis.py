import pytest

from ssoa.settings.tender import TenderSettings
from ssoa.tasks import bids, scoring, weight_ranges
from tests.allocation.cases import Case, offer
from tests.support import settings, tables


def analysed(stage, case):
    unhurried = case.settings.model_copy(update={"tender": TenderSettings(time_limit=3600)})
    return stage.STAGE.run({**case.tables, **case.solve().tables}, unhurried).tables


def test_bids_are_compared_at_landed_cost():
    offers = [offer("S1", 10, freight=3), offer("S2", 12), offer("S3", 11, quality=1), offer("S1", 2, "B")]
    history = [(1, "S1", "A", 12), (1, "S1", "B", 2), (1, "S2", "A", 12), (1, "S2", "B", 3)]
    history += [(2, "S1", "A", 10), (2, "S2", "B", None), (2, "S3", "A", 11)]
    case = Case(
        {"A": [100], "B": [50], "C": [1]},
        offers,
        items={"A": {"min_quality": 2, "baseline_price": 14}},
        price_breaks=[{"supplier": "S2", "item": "A", "min_quantity": 80, "price": 10.4}],
        bid_history=[dict(zip(("round", "supplier", "item", "price"), row, strict=True)) for row in history],
    )
    found = analysed(bids, case)
    assert found["bids"].filter(item="A")[
        "supplier", "landed_cost", "rank", "gap", "winner", "baseline_price"
    ].rows() == [
        ("S1", 13, 2, pytest.approx(0.25), False, 14),
        ("S2", 10.4, 1, 0, True, 14),
        ("S3", 11, None, None, False, 14),
    ]
    assert dict(found["bid_items"]["item", "bids"].rows()) == {"A": 2, "B": 1, "C": 0}
    assert found["bid_coverage"].row(1) == pytest.approx(("S2", 1, 1 / 3, 1040 / 1140, 1, 1, 1040))
    assert found["bid_moves"].rows() == [
        (2, "S1", 1, 0, 1, 0, 0, pytest.approx(1100 / 1300 - 1)),
        (2, "S2", 0, 0, 1, 0, 1, 0),
        (2, "S3", 0, 0, 0, 1, 0, None),
    ]


def test_freight_to_sites_is_weighed_by_their_demand():
    needs = [{"item": "A", "period": "1", "site": site, "quantity": units} for site, units in (("N", 90), ("S", 10))]
    freight = [{"supplier": "S1", "site": site, "cost": cost} for site, cost in (("N", 1), ("S", 5))]
    case = Case([100], [offer("S1", 10)], freight=freight)
    case.tables |= tables(demand=needs, demand_forecast=needs)
    assert analysed(bids, case)["bids"]["landed_cost"].item() == pytest.approx(11.4)


def scored_case(**allocation):
    ratings = {("S1", "Energy"): 1, ("S1", "Labour"): 0.2, ("S2", "Energy"): 0.2, ("S2", "Labour"): 0.6}
    judged = tables(
        priorities=[{"context": "goal", "element": name, "priority": w} for name, w in (("Energy", 3), ("Labour", 1))],
        ratings=[{"supplier": name, "criterion": on, "rating": rating} for (name, on), rating in ratings.items()],
    )
    case = Case([10], [offer("S1", 102), offer("S2", 100)], allocation={"objectives": {}, "points": 2} | allocation)
    case.tables |= scoring.STAGE.run(judged, settings()).tables
    return case


def test_a_weights_range_ends_where_the_award_changes():
    ranges = {row[1]: row[2:] for row in analysed(weight_ranges, scored_case())["weight_ranges"].rows()}
    # S1 wins while premium × 100 × (0.8 w − 0.4 (1 − w)) is above 2.
    assert ranges["Energy"] == (0.75, pytest.approx(0.5, abs=1e-3), 1, "S2 gains in A", None)
    assert ranges["Labour"] == (0.25, 0, pytest.approx(0.5, abs=1e-3), None, "S2 gains in A")
    assert ranges["score_premium"][:3] == (0.1, pytest.approx(0.04, abs=1e-3), 1)
    assert ranges["Energy"][1] >= 0.5 >= ranges["Labour"][2]


@pytest.mark.slow
def test_the_weights_of_named_objectives_have_ranges_too():
    found = analysed(weight_ranges, scored_case(objectives={"cost": 3, "sustainability": 1}))["weight_ranges"]
    assert found.filter(name="cost")["weight", "low", "high"].row(0) == pytest.approx((0.75, 0.5, 1), abs=1e-3)
