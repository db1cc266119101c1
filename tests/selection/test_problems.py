import pytest

from ssoa.errors import InfeasibleError, InputError
from tests.selection.support import PAPER_BUDGETS, offer, paper_case, problems, run


def edited(table, where, **cells):
    rows = paper_case()
    rows[table] = [row | cells if where.items() <= row.items() else row for row in rows[table]]
    return rows


def refusal(rows, **options):
    with pytest.raises(InfeasibleError) as raised:
        run(rows, **{"budgets": PAPER_BUDGETS} | options)
    return raised.value.problems


def test_the_papers_case_has_no_problems():
    assert problems(paper_case(), budgets=PAPER_BUDGETS) == []


@pytest.mark.parametrize(
    ("rows", "place", "words"),
    [
        (edited("components", {"item": "C2"}, quantity=5000), ("components", {"item": "C2"}), "give only 884"),
        (edited("items", {"item": "C3"}, min_quality=1), ("items", {"item": "C3"}), "'S4' by min_quality"),
        (edited("items", {"item": "C1"}, min_suppliers=3), ("items", {"item": "C1"}), "at most 2"),
        (
            edited("products", {"product": "P1"}, min_suppliers=5, max_suppliers=9),
            ("products", {"product": "P1"}),
            "only 4",
        ),
        (
            {"offers": [offer("A", "i")], "components": [{"product": "P", "item": "j"}]},
            ("components", {"item": "j"}),
            "nobody offers it",
        ),
    ],
)
def test_a_limit_that_fails_by_itself_is_named_without_solving(rows, place, words):
    budgets = PAPER_BUDGETS if "trainings" in rows else {}
    (found,) = problems(rows, budgets=budgets)
    assert (found.table, found.row, found.rules_out_any_plan) == (*place, True)
    assert words in found.message
    assert refusal(rows, budgets=budgets) == (found,)


def test_a_budget_that_is_too_small_is_named_with_the_amount_that_would_do():
    budget, component = refusal(paper_case(), budgets=PAPER_BUDGETS | {"component": 15000})
    assert (budget.row, budget.setting) == ({"budget": "component"}, "selection.budgets.component")
    assert "At 18,478 " in budget.message
    assert (component.table, component.row) == ("components", {"item": "C3"})


def test_a_product_with_too_few_suppliers_for_its_components_is_named():
    product, component = refusal(edited("products", {"product": "P1"}, max_suppliers=1))
    assert (product.row, product.column) == ({"product": "P1"}, "max_suppliers")
    assert "At 2 " in product.message
    assert component.table == "components"


def test_capacities_that_just_add_up_are_enough():
    offers = [offer("A", "i", capacity=0.7), offer("B", "i", capacity=0.1)]
    rows = {"offers": offers, "components": [{"product": "P", "item": "i", "quantity": 0.8}]}
    assert len(run(rows).tables["selections"]) == 1


@pytest.mark.parametrize("cells", [{"item": None}, {"product": "P1"}])
def test_a_training_is_for_an_item_or_a_product(cells):
    (found,) = problems(edited("trainings", {"supplier": "S1", "item": "C3"}, **cells), budgets=PAPER_BUDGETS)
    assert (found.severity, found.table, found.row["supplier"]) == ("error", "trainings", "S1")


def test_a_misspelt_budget_is_an_error_with_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'component'"):
        run(paper_case(), budgets={"componnet": 1, "product": 28000})


def test_a_budget_without_an_amount_limits_nothing_and_says_so():
    (warning,) = problems(paper_case(), budgets={"product": 28000})
    assert (warning.severity, warning.row) == ("warning", {"budget": "component"})
    spent = run(paper_case(), count=1, budgets={"product": 28000}).tables["selection_budgets"]
    assert spent.filter(budget="component")["spend", "available"].rows() == [(21457, None)]


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        (edited("trainings", {"supplier": "S1"}, supplier="S11"), "supplier"),
        (edited("offers", {"supplier": "S1"}, quality=None), "quality"),
        (paper_case() | {"products": [{"product": name} for name in ("P1", "P2", "P3")]}, "product"),
    ],
)
def test_a_figure_that_cannot_count_gets_a_warning(rows, column):
    assert [(found.severity, found.column) for found in problems(rows, budgets=PAPER_BUDGETS)] == [("warning", column)]


def test_an_offer_without_a_score_is_an_error_unless_scoring_may_yet_give_one():
    rows = {"offers": [offer("A", "i"), offer("B", "i", None)]}
    assert [found.row for found in problems(rows)] == [{"supplier": "B", "item": "i"}]
    rated = rows | {"ratings": [{"supplier": "A", "criterion": "c", "rating": 1}]}
    assert problems(rated) == []
    with pytest.raises(InputError, match="'B' has no score"):
        run(rated)


def test_a_case_without_offers_is_an_error_unless_purchases_will_yield_them():
    assert [found.setting for found in problems({})] == ["selection"]
    assert problems({"purchases": [{"supplier": "A", "item": "i", "quantity": 1}]}) == []
