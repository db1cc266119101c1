"""How the tables become the model, and what a buyer reads beside the selections."""

import pytest

from ssoa.dictionary import TABLES
from ssoa.dictionary.selection import SELECTED_FROM
from ssoa.selection.checker import SelectionChecker
from tests.selection.support import PAPER_BUDGETS, awards_of, offer, paper_case, run
from tests.support import tables


def test_without_products_every_offered_item_gets_a_supplier():
    outcome = run({"offers": [offer("A", "i", 2), offer("B", "i", 1), offer("A", "j", -1)]})
    assert set(awards_of(outcome)) == {
        frozenset({("A", "j"), *chosen}) for chosen in ([("A", "i")], [("B", "i")], [("A", "i"), ("B", "i")])
    }


def test_an_item_in_no_product_or_with_a_minimum_of_zero_may_go_without():
    rows = {
        "offers": [offer("A", item, -1) for item in "ijk"],
        "items": [{"item": "i"}, {"item": "j", "min_suppliers": 0}, {"item": "k"}],
        "components": [{"product": "P", "item": item} for item in "ij"],
    }
    assert awards_of(run(rows, count=1)) == [{("A", "i")}]


def test_choosing_nobody_is_a_selection_where_nothing_is_required():
    rows = {"offers": [offer("A", "i", price=9)], "items": [{"item": "i", "min_suppliers": 0, "max_price": 1}]}
    assert run(rows).tables["selections"]["score", "gap", "suppliers"].rows() == [(0, 0, 0)]


def test_diversity_counts_suppliers_that_can_never_be_chosen():
    rows = paper_case() | {"suppliers": [{"supplier": f"S{number}"} for number in range(1, 9)]}
    assert run(rows, count=2, budgets=PAPER_BUDGETS).tables["selections"]["collective_diversity"][1] == 10 / 40


def test_the_rating_is_the_offers_then_the_suppliers_then_the_computed_score():
    rows = {
        "offers": [offer("A", "i", 5), offer("A", "j", None), offer("B", "i", None)],
        "suppliers": [{"supplier": "A", "sustainability": 3}, {"supplier": "B"}],
        "supplier_scores": [{"supplier": name, "score": 0.5} for name in "AB"],
    }
    assert run(rows, count=1).tables["selection_awards"]["score"].to_list() == [5, 3, 0.5]


def test_dated_offers_count_at_their_worst_where_no_standing_offer_settles_a_term():
    rows = {
        "offers": [
            offer("A", "i", 1, price=5),
            offer("A", "i", 9, price=50, capacity=0, period="1"),
            offer("B", "i", 2, price=5, capacity=1, period="1"),
            offer("B", "i", 4, price=6, period="2"),
            offer("C", "i", 9),
            offer("C", "i", 9, price=5, period="1"),
            offer("C", "i", 9, price=50, period="2"),
        ],
        "items": [{"item": "i", "max_price": 10}],
        "components": [{"product": "P", "item": "i", "quantity": 9}],
    }
    assert run(rows, count=1).tables["selection_awards"]["supplier", "score"].rows() == [("A", 1), ("B", 3)]


def test_an_item_and_a_product_may_share_a_name_and_names_may_hold_any_character():
    name = "x', [y]"
    rows = {
        "offers": [offer("A", name, 2), offer("007", name, 1)],
        "components": [{"product": name, "item": name}],
        "trainings": [{"budget": name, "supplier": "A", subject: name, "cost": 3} for subject in ("item", "product")],
    }
    assert awards_of(run(rows, budgets={name: 5})) == [{("007", name)}]


def test_reports_how_often_each_supplier_appears_and_the_spend_on_each_budget():
    outcome = run(paper_case(), count=2, budgets=PAPER_BUDGETS)
    assert outcome.tables["selection_suppliers"].rows() == [
        ("S4", 2, 1, 2),
        ("S1", 2, 1, 1.5),
        ("S2", 1, 0.5, 1.5),
        ("S3", 1, 0.5, 1),
    ]
    assert outcome.tables["selection_budgets"].filter(selection=1)["budget", "spend", "available"].rows() == [
        ("component", 11839 + 9618, 28000),
        ("product", 8881 + 8069 + 8579, 28000),
    ]


@pytest.mark.parametrize("metric", ["centroid", "maxmin"])
def test_the_order_of_the_rows_changes_nothing(metric):
    backward = {name: rows[::-1] for name, rows in paper_case().items()}
    one, other = (run(rows, count=5, diversity=metric, budgets=PAPER_BUDGETS) for rows in (paper_case(), backward))
    assert awards_of(one) == awards_of(other)


@pytest.mark.parametrize("cap", ["max_share", "capacity"])
def test_an_offer_that_could_get_no_order_is_not_chosen(cap):
    offers = [
        *(offer("Never", "i", **{cap: 0}), offer("Never", "i", period="1", price=5)),
        *(offer("Later", "i", **{cap: 0}), offer("Later", "i", period="2", **{cap: 1})),
        *(offer("Pausing", "i", period="1", **{cap: 0}), offer("Pausing", "i", period="2")),
    ]
    assert awards_of(run({"offers": offers}, count=1)) == [{("Later", "i"), ("Pausing", "i")}]
    checker = SelectionChecker({name: TABLES[name].frame() for name in SELECTED_FROM} | tables(offers=offers), {})
    assert [len(checker.audit({(name, "i")}).broken) for name in ("Never", "Later", "Pausing")] == [1, 0, 0]
