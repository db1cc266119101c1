import highspy
import pytest

from ssoa.allocation import export_model, price_within, review_orders
from ssoa.dictionary import TABLES
from ssoa.errors import InfeasibleError, InputError
from tests.allocation.cases import MONTHS, Case, offer, order, rule

OFFERS = [offer("S1", 10, sustainability=1), offer("S2", 14, sustainability=2), offer("S3", 15, sustainability=3)]


def review(*orders):
    case = Case([10], OFFERS)
    return review_orders(case.tables, case.settings, TABLES["open_orders"].frame(orders))


def test_a_review_shows_the_saving_at_the_same_sustainability():
    result = review(order("S2", 4), order("S2", 6))
    assert (result.own.figures, result.own.breaches) == ({"cost": 140, "sustainability": 20, "spend_score": 2}, ())
    assert (result.optimum.figures, result.saving) == ({"cost": 125, "sustainability": 20, "spend_score": 2}, 15)


def test_orders_that_match_no_offer_are_listed_and_no_saving_is_claimed():
    result = review(order("S1", 10), order("S9", 2), order("S1", 3, period="7"))
    assert [(each.table, each.row["supplier"]) for each in result.own.breaches] == [("orders", "S9"), ("orders", "S1")]
    assert "the horizon is 1 to 1" in result.own.breaches[1].message
    assert result.saving is None


@pytest.mark.parametrize(
    ("allocation", "out_of_time"), [({"time_limit": 1e-9}, True), ({"limits": {"cost": 1}}, False)]
)
def test_a_review_tells_a_lack_of_time_from_a_lack_of_plans(allocation, out_of_time):
    case = Case([10], OFFERS, allocation=allocation)
    result = review_orders(case.tables, case.settings, TABLES["open_orders"].frame([order("S2", 10)]))
    assert (result.optimum, result.out_of_time) == (None, out_of_time)


def test_a_negative_order_is_refused():
    with pytest.raises(InputError, match="zero or more"):
        review(order("S1", -1))


def test_a_selection_is_priced_or_told_why_not():
    chosen = {
        "selection_awards": [{"selection": 1, "supplier": "S4", "item": "A"}],
        "allocation": {"within_selection": 1},
    }
    enough, too_much = (Case([size], [*OFFERS, offer("S4", 20, capacity=10)], **chosen) for size in (10, 11))
    audit, gap = price_within(enough.tables, enough.settings)
    assert (audit.figures["cost"], gap) == (200, 0)
    with pytest.raises(InfeasibleError, match="1 above capacity"):
        price_within(too_much.tables, too_much.settings)


def test_orders_keep_to_the_chosen_selection_for_the_items_that_it_decides():
    awards = [{"selection": number, "supplier": f"S{number}", "item": "A"} for number in (1, 2)]
    demand, offers = {"A": [10], "B": [5]}, [*OFFERS, offer("S3", 1, "B")]
    solved = Case(demand, offers, selection_awards=awards, allocation={"within_selection": 2}).solve()
    assert solved.by_supplier == {"S2": 10, "S3": 5}
    with pytest.raises(InputError, match="numbered 1 to 2"):
        Case(demand, offers, selection_awards=awards, allocation={"within_selection": 3}).solve()


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_readable_names_and_the_same_optimum(tmp_path, suffix, caplog):
    offers = [
        offer("Müller & Co", 10, min_order=8, sustainability=1),
        offer("Muller, Co", 11, delivery_cost=3, sustainability=2),
        offer("東京", 12, order_multiple=2, sustainability=4),
    ]
    case = Case(
        [10, 5],
        offers,
        periods=MONTHS,
        items={"A": {"holding_cost": 1, "safety_stock": 2}},
        price_breaks=[{"supplier": "東京", "item": "A", "min_quantity": 6, "price": 11}],
        rules=[rule("suppliers", "two sources", min=2)],
        allocation={"limits": {"sustainability": 40}},
    )
    path = tmp_path / f".draft-model{suffix}"
    export_model(case.tables, case.settings, path)
    assert not caplog.records
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(case.solve().cost)
    text = path.read_text(encoding="ascii")
    assert all(
        name in text for name in ("quantity(Muller_Co,A,2027_01)2", "demand(A,2027_02)", "rule_min(two_sources)")
    )


@pytest.mark.parametrize(("name", "words"), [("model.txt", "must end in"), ("missing/model.lp", "cannot be written")])
def test_a_bad_export_path_is_the_users_error(tmp_path, name, words):
    case = Case([10], OFFERS)
    with pytest.raises(InputError, match=words):
        export_model(case.tables, case.settings, tmp_path / name)
