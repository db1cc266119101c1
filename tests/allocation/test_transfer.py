import pytest

from tests.allocation.cases import Case, offer, rule

RISKS = {"S1": {"risk": 30}, "S2": {"risk": 10}, "S3": {"risk": 0}}


def transferred(safest=None, **more):
    offers = [offer("S1", 10), offer("S2", 11), offer("S3", 12, **(safest or {}))]
    return Case([100], offers, suppliers=RISKS, sections={"risk": {"transfer": True}}, **more).solve()


def test_the_risky_share_goes_straight_to_the_safest_and_is_priced_afresh():
    solved = transferred({"delivery_cost": 7})
    assert solved["transfers"].rows() == [("A", "1", "S1", "S3", 75)]
    assert (solved.plan["method"], solved.cost, solved.plan["extra_cost"]) == ("risk_transfer", 1157, 157)


@pytest.mark.parametrize(
    ("safest", "more", "expected"),
    [
        ({"capacity": 50}, {}, {"S1": 25, "S2": 25, "S3": 50}),
        ({"min_order": 80}, {}, {"S1": 25, "S2": 75}),
        ({}, {"items": {"A": {"max_price": 11}}}, {"S1": 25, "S2": 75}),
        ({}, {"rules": [rule("share", supplier="S1", min=0.6)]}, {"S1": 60, "S3": 40}),
        ({}, {"items": {"A": {"max_suppliers": 1}}}, {"S1": 100}),
        ({}, {"allocation": {"limits": {"cost": 1020}}}, {"S1": 80, "S2": 20}),
        ({}, {"allocation": {"max_extra_cost": 0.01}}, {"S1": 90, "S2": 10}),
    ],
)
def test_the_transfer_keeps_every_limit(safest, more, expected):
    assert transferred(safest, **more).by_supplier == expected


def test_equal_risks_move_nothing():
    suppliers = {"S1": {"risk": 5}, "S2": {"risk": 5}}
    solved = Case(
        [10], [offer("S1", 10), offer("S2", 11)], suppliers=suppliers, sections={"risk": {"transfer": True}}
    ).solve()
    assert (solved.by_supplier, len(solved["transfers"])) == ({"S1": 10}, 0)


def test_a_transfer_without_risks_is_a_warning():
    assert Case([10], [offer("S1", 10)], sections={"risk": {"transfer": True}}).solve().says("No supplier has a risk")
