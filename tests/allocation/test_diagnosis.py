import pytest

from ssoa.errors import InfeasibleError
from tests.allocation.cases import MONTHS, Case, offer, order, rule

OFFERS = [offer("S1", 10), offer("S2", 11)]


def clash(*args, **more):
    with pytest.raises(InfeasibleError) as raised:
        Case(*args, **more).solve()
    return {
        (each.setting or f"{each.table}.{each.column}", *each.row.values()): each.message
        for each in raised.value.problems
    }


def test_demand_above_capacity_names_the_item_period_and_amount():
    found = clash([100, 100, 3200], [offer("S1", 10, capacity=2000)], periods=MONTHS)
    assert list(found) == [("demand.quantity", "A", "2027-03")]
    assert found["demand.quantity", "A", "2027-03"].startswith("item A, 2027-03: demand is 1,200 above capacity.")


def test_it_says_what_holds_each_offer_back():
    offers = [offer("S1", 10, capacity=30), offer("S2", 11, max_share=0.5), offer("S3", 20)]
    [message] = clash([100], offers, items={"A": {"max_price": 15}}).values()
    assert "30 from S1; 50 from S2 (after max_share); 0 from S3 (the item's max_price bars it)." in message


@pytest.mark.parametrize("key", ["min_order", "max_share", "storage_capacity"])
def test_the_figure_that_is_proposed_mends_the_clash_and_is_the_least_that_does(key):
    def case(min_order=150, max_share=0.3, storage_capacity=120.0):
        offers = [offer("S1", 10, min_order=min_order), offer("S2", 11, max_share=max_share)]
        return ([100], offers), {"allocation": {"storage_capacity": storage_capacity}}

    args, more = case()
    [message] = (text for (blamed, *_), text in clash(*args, **more).items() if blamed.endswith(key))
    figure = message.removesuffix(".").split("It would have to be ")[1]
    mended = float(figure[:-1]) / 100 if figure.endswith("%") else float(figure)
    args, more = case(**{key: mended})
    assert sum(Case(*args, **more).solve().by_supplier.values()) >= 100
    args, more = case(**{key: mended * (1.01 if key == "min_order" else 0.99)})
    assert clash(*args, **more)


def test_clashing_rules_are_named_without_the_innocent_ones():
    rules = [
        rule("share", "most", supplier="S1", min=0.7),
        rule("quantity", "innocent", max=1000),
        rule("quantity", "some", supplier="S2", min=40),
    ]
    found = clash([100], OFFERS, rules=rules)
    assert set(found) == {("rules.min", "most"), ("rules.min", "some"), ("demand.quantity", "A", "1")}
    assert "It would have to be 30." in found["rules.min", "some"]
    assert "60%" in found["rules.min", "most"]


def test_a_rate_limit_clashes_with_the_good_suppliers_capacity():
    offers = [offer("S1", 10, defect_rate=0.03), offer("S2", 11, defect_rate=0.01, capacity=30)]
    found = clash([100], offers, items={"A": {"max_defect_rate": 0.02}})
    assert set(found) == {
        ("items.max_defect_rate", "A"),
        ("offers.capacity", "S2", "A", None),
        ("demand.quantity", "A", "1"),
    }
    assert "It would have to be 50." in found["offers.capacity", "S2", "A", None]
    assert "2.4%" in found["items.max_defect_rate", "A"]


@pytest.mark.parametrize(
    ("offers", "more", "blamed"),
    [
        (OFFERS, {"items": {"A": {"min_suppliers": 3}}}, {"items.min_suppliers"}),
        (OFFERS, {"items": {"A": {"min_suppliers": 2, "max_price": 10}}}, {"items.min_suppliers", "items.max_price"}),
        (OFFERS, {"allocation": {"storage_capacity": 99}}, {"allocation.storage_capacity"}),
        (
            [offer("S1", 10, min_order=150)],
            {"allocation": {"storage_capacity": 120}},
            {"allocation.storage_capacity", "offers.min_order"},
        ),
        (
            [offer("S1", 10, order_multiple=70)],
            {"rules": [rule("quantity", max=120)]},
            {"rules.max", "offers.order_multiple"},
        ),
        (OFFERS, {"rules": [rule("quantity", supplier="S1", min=101)]}, {"rules.min"}),
    ],
)
def test_each_kind_of_limit_can_be_blamed(offers, more, blamed):
    assert {key[0] for key in clash([100], offers, **more)} == {*blamed, "demand.quantity"}


def test_items_clash_over_a_suppliers_capacity():
    found = clash({"A": [60], "B": [60]}, [offer("S1", 1), offer("S1", 1, "B")], suppliers={"S1": {"capacity": 100}})
    assert len(found) == 3
    assert "It would have to be 120." in found["suppliers.capacity", "S1"]
    assert "It would have to be 20 lower." in found["demand.quantity", "A", "1"]


def test_the_figure_proposed_serves_the_whole_case_not_just_the_smallest_clash():
    demand, offers = {"A": [60, 10], "B": [60, 10], "C": [60, 10]}, [offer("S1", 1, item) for item in "ABC"]
    found = clash(demand, offers, suppliers={"S1": {"capacity": 100}})
    assert len(found) == 3
    assert "It would have to be 180." in found["suppliers.capacity", "S1"]


MANY = {f"I{number:02}": [10, 20, 10] for number in range(30)}
MANY_OFFERS = [offer(supplier, 1, item, capacity=15) for supplier in ("S1", "S2") for item in MANY]


def test_one_items_clash_is_found_among_many():
    found = clash(MANY, MANY_OFFERS, rules=[rule("suppliers", item="I17", max=1)])
    assert set(found) == {
        ("rules.max", "R"),
        ("demand.quantity", "I17", "2"),
        ("offers.capacity", "S1", "I17", None),
        ("offers.capacity", "S2", "I17", None),
    }


def test_a_clash_that_is_spread_over_many_items_is_summed_up():
    assert list(clash(MANY, MANY_OFFERS, allocation={"storage_capacity": 500}).values()) == [
        "period 2: storage holds 500. It would have to be 600.",
        "item I00, period 2: demand is 20, and 29 more like it.",
    ]


def test_an_open_order_clashes_with_a_rule():
    found = clash([100], OFFERS, open_orders=[order("S2", 30)], rules=[rule("quantity", supplier="S2", max=20)])
    assert set(found) == {("rules.max", "R"), ("open_orders.quantity", "S2", "A", "1")}


def test_a_budget_that_is_too_small_is_told_the_least_that_would_do():
    assert (
        "The best possible is 1,000"
        in clash([100], OFFERS, allocation={"limits": {"cost": 900}})["allocation.limits.cost",]
    )
