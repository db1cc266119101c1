import pytest

from tests.allocation.cases import MONTHS, Case, offer, order

BREAK = [{"supplier": "S1", "item": "A", "min_quantity": 50, "price": 6}]
ON_TOTAL = [BREAK[0] | {"per": "horizon"}]
PACKAGE = [{"supplier": "S1", "package": "P", "item": "A", "price": 5}]


@pytest.mark.parametrize(
    ("rows", "discounts", "top_up"),
    [
        ({}, "all_units", ("S2", 30 * 9)),
        ({"price_breaks": BREAK}, "all_units", ("S1", 30 * 6)),
        ({"price_breaks": BREAK}, "incremental", ("S1", 10 * 10 + 20 * 6)),
        ({"price_breaks": ON_TOTAL}, "all_units", ("S1", 30 * 6)),
        ({"price_breaks": ON_TOTAL}, "incremental", ("S1", 10 * 10 + 20 * 6)),
        ({"price_breaks": [ON_TOTAL[0] | {"min_quantity": 5}]}, "incremental", ("S1", 30 * 6)),
        ({"price_breaks": [BREAK[0] | {"min_quantity": 5}]}, "incremental", ("S1", 30 * 6)),
        ({"packages": PACKAGE}, "all_units", ("S1", 30 * 5)),
        ({"packages": PACKAGE, "price_breaks": BREAK}, "incremental", ("S1", 30 * 5)),
    ],
)
@pytest.mark.parametrize("agreed", [2, 20])
def test_an_open_order_keeps_its_price_and_only_a_top_up_gets_todays(rows, discounts, top_up, agreed):
    placed = [order("S1", 40) | {"price": agreed}]
    offers = [offer("S1", 10), offer("S2", 9)]
    solved = Case([70], offers, open_orders=placed, allocation={"discounts": discounts}, **rows).solve()
    assert solved["allocation_summary"]["committed_spend", "new_spend"].row(0) == pytest.approx(
        (40 * agreed, top_up[1])
    )
    assert solved.by_supplier == ({"S1": 70} if top_up[0] == "S1" else {"S1": 40, "S2": 30})


@pytest.mark.parametrize("offers", [[offer("S1", 15), offer("S2", 11)], [offer("S2", 11)]])
def test_a_frozen_order_keeps_its_price_even_without_an_offer(offers):
    previous = [order("S1", 10, period) | {"unit_price": 10} for period in MONTHS[:2]]
    sections = {"as_of": MONTHS[0], "replan": {"frozen_periods": 1}}
    solved = Case([10, 10], offers, periods=MONTHS, previous_orders=previous, sections=sections).solve()
    assert solved["orders"]["supplier", "unit_price"].rows() == [("S1", 10), ("S2", 11)]


def test_without_open_orders_exactly_nothing_is_committed():
    solved = Case([9], [offer("S1", 0.1)]).solve().tables
    assert solved["orders"]["committed_spend"].to_list() == [0]
