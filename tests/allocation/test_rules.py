import pytest

from tests.allocation.cases import Case, offer, rule

OFFERS = [offer(supplier, price, item) for item in "AB" for supplier, price in (("S1", 10), ("S2", 12), ("S3", 15))]
SUPPLIERS = {"S1": {}, "S2": {"supplier_group": "local"}, "S3": {"supplier_group": "local"}}


def solve(*rules, **allocation):
    items = {"A": {"category": "metal"}, "B": {}}
    case = Case(
        {"A": [100, 100], "B": [20, 20]}, OFFERS, suppliers=SUPPLIERS, items=items, rules=rules, allocation=allocation
    )
    return case.solve()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (rule("quantity", supplier="S1", max=200), {"S1": 200, "S2": 40}),
        (rule("quantity", supplier="S1", max=50, per="item"), {"S1": 90, "S2": 150}),
        (rule("quantity", supplier="S1", max=50, per="period"), {"S1": 100, "S2": 140}),
        (rule("quantity", supplier="S1", max=50, per=" Item + period"), {"S1": 140, "S2": 100}),
        (rule("quantity", supplier_group="local", min=7, per="supplier"), {"S1": 226, "S2": 7, "S3": 7}),
        (rule("share", supplier_group="local", min=0.25), {"S1": 180, "S2": 60}),
        (rule("share", supplier_group="local", category="metal", min=0.25), {"S1": 190, "S2": 50}),
        (rule("quantity", supplier="S1", item="A", period="2", max=50), {"S1": 190, "S2": 50}),
        (rule("share", supplier_group="local", period="1", min=0.25), {"S1": 210, "S2": 30}),
        (rule("share", per="supplier", max=0.4), {"S1": 96, "S2": 96, "S3": 48}),
        (rule("spend", supplier="S3", item="B", min=100), {"S1": 233, "S3": 7}),
        (rule("spend", supplier="S1", max=1000), {"S1": 100, "S2": 140}),
        (rule("spend_share", supplier="S1", item="A", max=0.5), {"S1": 149, "S2": 91}),
        (rule("suppliers", min=3), {"S1": 216, "S2": 12, "S3": 12}),
        (rule("suppliers", min=2, item="B", per="period"), {"S1": 238, "S2": 2}),
        (rule("suppliers", min=1, supplier_group="local"), {"S1": 228, "S2": 12}),
    ],
)
def test_a_rule_changes_the_orders_and_costs_what_they_then_cost(cells, expected):
    solved = solve(cells)
    assert solved.by_supplier == expected
    assert solved["rule_costs"].rows() == [("R", True, pytest.approx(solved.cost - 2400))]


def test_a_rule_for_a_period_that_is_not_planned_is_not_applied():
    assert solve(rule("quantity", supplier="S3", period="9", min=50)).by_supplier == {"S1": 240}


def test_the_costs_of_rules_can_be_done_without():
    solved = solve(rule("quantity", supplier="S1", max=200), rule_costs=False)
    assert (solved.by_supplier, solved["rule_costs"].height) == ({"S1": 200, "S2": 40}, 0)


@pytest.mark.parametrize(("share", "units"), [(0, 1), (0.25, 60)])
def test_a_supplier_counts_only_with_the_least_award_share(share, units):
    assert solve(rule("suppliers", min=2), min_award_share=share).by_supplier["S2"] == units


def test_a_cap_on_suppliers_counts_any_order():
    solved = solve(rule("suppliers", "one", max=1), rule("quantity", "token", supplier="S2", min=1))
    assert solved.by_supplier == {"S2": 240}
    assert solved["rule_costs"].rows() == [("one", True, 478), ("token", True, 480)]


def test_a_rule_that_changes_nothing_costs_nothing():
    assert solve(rule("share", supplier="S3", max=0.5))["rule_costs"].rows() == [("R", False, 0)]


def test_rules_that_the_plan_does_not_touch_are_priced_together_unless_one_of_them_binds():
    idle = [rule("quantity", f"idle {size}", max=size) for size in range(500, 504)]
    assert solve(*idle)["rule_costs"]["binding", "cost"].rows() == [(False, 0)] * 4
    offers = [offer("S1", 10, min_order=60), offer("S2", 12)]
    solved = Case([100], offers, rules=[*idle, rule("quantity", "tight", supplier="S1", max=50)]).solve()
    assert solved["binding_limits"].is_empty()
    assert solved["rule_costs"].filter("binding").rows() == [("tight", True, 200)]


def test_rules_of_one_shape_keep_their_own_names_and_figures():
    rules = [rule("share", item, supplier="S1", item=item, max=most) for item, most in (("A", 0.5), ("B", 0.75))]
    assert solve(*rules)["binding_limits"]["rule", "item", "value"].rows() == [("A", "A", 0.5), ("B", "B", 0.75)]


def test_a_minimum_whose_offers_are_all_outside_the_horizon_is_reported():
    offers = [offer("S1", 10), offer("S2", 12, period="9")]
    assert Case([10], offers, rules=[rule("share", supplier="S2", min=0.5)]).solve().says("Rule R matches no offer")


def test_a_period_without_orders_needs_no_suppliers():
    solved = Case([100, 0], OFFERS[:2], rules=[rule("suppliers", min=2, per="period")]).solve()
    assert solved.of("S2") == [5, 0]


def test_surplus_for_one_rule_is_balanced_under_another():
    offers = [offer("S1", 10, min_order=2), offer("S2", 12)]
    rules = [rule("quantity", "floor", supplier="S1", min=100), rule("share", per="supplier", max=0.625)]
    assert Case([10], offers, rules=rules).solve().by_supplier == {"S1": 100, "S2": 60}


def test_a_minimum_spend_is_reached_beyond_units_that_are_free():
    breaks = [{"supplier": "S1", "item": "A", "min_quantity": 6, "price": 2}]
    rules, allocation = [rule("spend", min=8)], {"discounts": "incremental"}
    assert Case([5], [offer("S1", 0)], price_breaks=breaks, rules=rules, allocation=allocation).solve().of("S1") == [10]


def test_surplus_balances_a_lump_that_would_break_a_share():
    offers = [offer("S1", 10, min_order=100), offer("S2", 12)]
    solved = Case([10], offers, rules=[rule("share", per="supplier", max=0.625)]).solve()
    assert solved.by_supplier == {"S1": 100, "S2": 60}
