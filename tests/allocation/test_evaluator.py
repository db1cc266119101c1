import pytest

from ssoa.allocation import model
from ssoa.allocation.evaluator.terms import TERMS
from ssoa.allocation.model.terms import rates, transport
from ssoa.dictionary.allocation import PLANNED_FROM
from tests.allocation.cases import MONTHS, Case, offer, order, rule

SPLIT = (order("S1", 7), order("S2", 3))
AWARDS = [{"selection": 1, "supplier": "S2", "item": "A"}]


@pytest.mark.parametrize(
    ("terms", "more", "blamed"),
    [
        ({"capacity": 6}, {}, "offers.capacity"),
        ({"max_share": 0.6}, {}, "offers.max_share"),
        ({"min_order": 8}, {}, "offers.min_order"),
        ({"order_multiple": 2}, {}, "offers.order_multiple"),
        ({}, {"suppliers": {"S1": {"capacity": 6}}}, "suppliers.capacity"),
        ({"price": 12}, {"items": {"A": {"max_price": 11}}}, "items.max_price"),
        ({"lead_time": 9}, {"items": {"A": {"max_lead_time": 8}}}, "items.max_lead_time"),
        ({"quality": 1}, {"items": {"A": {"min_quality": 2}}}, "items.min_quality"),
        ({"defect_rate": 0.1}, {"items": {"A": {"max_defect_rate": 0.069}}}, "items.max_defect_rate"),
        ({"on_time_rate": 0.9}, {"items": {"A": {"min_on_time_rate": 0.931}}}, "items.min_on_time_rate"),
        ({}, {"items": {"A": {"max_suppliers": 1}}}, "items.max_suppliers"),
        ({}, {"items": {"A": {"min_suppliers": 2}}, "allocation": {"min_award_share": 0.31}}, "items.min_suppliers"),
        ({}, {"items": {"A": {"safety_stock": 11, "shortage_cost": 1}}}, "items.safety_stock"),
        ({}, {"items": {"A": {"safety_stock": 1}}}, "items.safety_stock"),
        ({}, {"items": {"A": {"initial_stock": 1}}}, "demand.quantity"),
        ({}, {"open_orders": [order("S2", 4)]}, "open_orders.quantity"),
        (
            {},
            {"previous_orders": [order("S2", 4)], "sections": {"replan": {"frozen_periods": 1}}},
            "open_orders.quantity",
        ),
        ({}, {"items": {"A": {"volume": 2}}, "allocation": {"storage_capacity": 19}}, "allocation.storage_capacity"),
        ({}, {"allocation": {"limits": {"cost": 102}}}, "allocation.limits.cost"),
        ({"sustainability": 1}, {"allocation": {"limits": {"sustainability": 11}}}, "allocation.limits.sustainability"),
        ({}, {"selection_awards": AWARDS, "allocation": {"within_selection": 1}}, "allocation.within_selection"),
        ({}, {"rules": [rule("quantity", supplier="S2", min=4)]}, "rules.min"),
        ({}, {"rules": [rule("share", per="supplier", max=0.69)]}, "rules.max"),
        ({}, {"rules": [rule("spend", supplier="S1", max=69)]}, "rules.max"),
        ({}, {"rules": [rule("spend_share", supplier="S2", min=0.33)]}, "rules.min"),
        ({}, {"rules": [rule("suppliers", max=1, per="period")]}, "rules.max"),
    ],
)
def test_it_catches_a_breach_of_each_limit_and_no_other(terms, more, blamed):
    breaches = Case([10], [offer("S1", 10) | terms, offer("S2", 11)], **more).audit(*SPLIT).breaches
    assert [each.setting or f"{each.table}.{each.column}" for each in breaches] == [blamed]


def test_it_prices_sound_orders_and_finds_nothing():
    audit = Case([10], [offer("S1", 10), offer("S2", 11)]).audit(*SPLIT)
    assert (audit.breaches, audit.figures) == ((), {"cost": 103})


def test_it_catches_fractions_and_late_orders():
    case = Case([10], [offer("S1", 10, lead_time=5), offer("S2", 11)], periods=MONTHS, sections={"as_of": "2027-01"})
    breaches = case.audit(order("S1", 7, "2027-01"), order("S2", 3.00, "2027-01")).breaches
    assert [each.message for each in breaches] == [
        "supplier S1, item A, 2027-01: 7 ordered, but it cannot arrive in time."
    ]
    breaches = Case([10], [offer("S1", 10), offer("S2", 11)]).audit(order("S1", 6.5), order("S2", 3.5)).breaches
    assert {each.setting for each in breaches} == {"allocation.whole_units"}


def test_a_plan_from_a_faulty_model_is_never_published(monkeypatch):
    monkeypatch.setattr(model, "TERMS", [term for term in model.TERMS if term is not rates.TERM])
    case = Case([10], [offer("S1", 10, defect_rate=0.5), offer("S2", 11)], items={"A": {"max_defect_rate": 0.1}})
    with pytest.raises(AssertionError, match="50% defective"):
        case.solve()


def test_a_model_that_forgets_a_cost_is_caught(monkeypatch):
    monkeypatch.setattr(model, "TERMS", [term for term in model.TERMS if term is not transport.TERM])
    case = Case([10], [offer("S1", 10)], suppliers={"S1": {"vehicle_cost": 5, "vehicle_capacity": 10}})
    with pytest.raises(AssertionError, match="the evaluator at 105"):
        case.solve()


def test_each_column_that_the_model_acts_on_has_a_second_opinion():
    modelled, evaluated = ({column for term in terms for column in term.columns} for terms in (model.TERMS, TERMS))
    assert modelled == evaluated
    assert {column.split(".")[0] for column in modelled} <= set(PLANNED_FROM)
