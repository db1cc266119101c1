import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssoa.report import write_documents
from ssoa.report.wording import phrases
from ssoa.report.wording.changes import changes_of
from ssoa.report.wording.decision import decision_of
from ssoa.report.wording.findings import findings_of
from ssoa.report.wording.orders import supplier_grid
from ssoa.report.wording.what_ifs import what_ifs_of
from ssoa.wording import listed
from tests.report.runs import (
    EVERYTHING,
    LAST_MONTH,
    ORDER_PLAN,
    RISKS,
    SHORTLISTS,
    SPLITS,
    WHAT_IFS,
    changed,
    rows,
    run_of,
)


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (phrases.money, 7956056.6, "7,956,057"),
        (phrases.money, 104.4, "104.40"),
        (phrases.money, 0.0312, "0.0312"),
        (phrases.money, -1e-9, "0"),
        (phrases.price, 1234.5, "1,234.50"),
        (phrases.number, 100.0, "100"),
        (phrases.number, 0.000012345, "0.0000123"),
        (phrases.number, None, "–"),
        (phrases.percent, 0.0003, "0.03%"),
        (phrases.percent, 1e-6, "under 0.01%"),
        (phrases.percent, 0.9997, "99.97%"),
        (phrases.percent, 0.999999, "over 99.99%"),
        (phrases.span, ["10", "9", "2"], "periods 2 to 10"),
        (phrases.span, ["2027-05-03"], "3 May 2027"),
        (listed, list("ABCDE"), "A, B, C and 2 more"),
    ],
)
def test_figures_read_as_a_buyer_writes_them(write, value, text):
    assert write(value) == text


@given(st.floats(1e-6, 1e15) | st.floats(-1e15, -1e-6))
def test_a_written_number_is_within_half_a_percent(value):
    assert float(phrases.number(value).replace(",", "")) == pytest.approx(value, rel=0.0051)


def test_the_decision_says_whom_what_it_costs_and_what_the_extra_buys():
    decision = decision_of(run_of(ORDER_PLAN))
    assert decision.headline == "Buy from Birch, Ash and Cedar for Jan 2027 to Feb 2027, at a total cost of 5,250."
    assert decision.trade_off == "That is 250 (5.0%) more than the cheapest plan, for 50.0% higher sustainability."
    assert decision.reason == "Why plan 3: the best balance. The weights are 60% on cost and 40% on sustainability."
    assert decision.cautions == ()


def test_a_plan_that_costs_no_more_is_called_the_cheapest():
    assert decision_of(changed(run_of(ORDER_PLAN), "plans", cost=5000)).trade_off == "It is the cheapest plan found."


def test_a_cheaper_plan_that_is_not_published_still_sets_the_extra_cost(tmp_path):
    plans = rows(
        "plan cost sustainability extra_cost recommended", (1, 5000, 200, 1000, False), (3, 5250, 300, 1250, True)
    )
    run = run_of(ORDER_PLAN, plans=plans)
    assert decision_of(run).trade_off == "That is 1,250 (31.2%) more than the cheapest plan."
    page = write_documents(run, tmp_path)[0].read_text(encoding="utf-8").partition("<script>")[0]
    assert "which costs 4,000" in page
    assert "Cheapest (plan" not in page


def test_splits_without_figures_on_risk_claim_nothing_about_it():
    found = findings_of(changed(run_of(SPLITS), "portfolios", risk=None))["Splits"]
    assert found.headline == "Found 3 efficient splits of 1 item. The case has no figures on how service varies."


def test_a_rise_from_a_negative_score_is_still_a_rise():
    cheapest, chosen = {"cost": 0, "sustainability": -200}, {"cost": 10, "sustainability": -100}
    said = phrases.price_of(chosen, cheapest, ["sustainability"], "plan")
    assert said == "That is 10.00 more than the cheapest plan, for 50.0% higher sustainability."


def test_a_partial_front_an_open_gap_and_unmet_demand_are_said():
    short = rows("plan item period demand unmet unreachable", (3, "Nut", "2027-01", 200, 50, 20))
    run = run_of(ORDER_PLAN, plan_stock=short)
    run = changed(changed(run, "allocation_summary", front_status="partial"), "plans", gap=0.04)
    partial, gap, unmet = decision_of(run).cautions
    assert "time limit" in partial
    assert "only within 4.0%" in gap
    assert unmet.startswith("The plan leaves 50 units of demand (25.0%) unmet: Nut. ")
    assert unmet.endswith("No offer has the lead time and capacity for 20 of them.")


def test_a_plan_that_another_beats_on_every_count_names_it():
    plans = rows(
        "plan method cost sustainability recommended",
        *[(1, "front", 5000, 200, False), (2, "front", 5200, 300, False), (3, "weighted_sum", 5250, 300, True)],
    )
    assert decision_of(run_of(ORDER_PLAN, plans=plans)).cautions == (
        "Plan 2 is as good or better in cost and sustainability. To adopt it, add --set allocation.adopt=2",
    )
    assert decision_of(run_of(ORDER_PLAN, plans=plans, sections={"allocation": {"gap": 0.02}})).cautions == ()


def test_spend_at_a_supplier_with_an_unacceptable_risk_is_said():
    assert decision_of(run_of(ORDER_PLAN, RISKS)).cautions == (
        "19.6% of the spend goes to a supplier with a risk rated unacceptable: Ash (Flood).",
    )


def test_a_plan_within_a_shortlist_says_that_the_cheapest_is_too():
    run = run_of(ORDER_PLAN, sections={"allocation": {"within_selection": 2}})
    assert decision_of(run).reason.endswith("the cheapest too, buys only from shortlist 2.")


def test_small_suppliers_share_a_row_so_that_the_spend_still_adds_up():
    assert supplier_grid(run_of(ORDER_PLAN), 2).rows == [
        ["Birch", "1", "300", "3,600", "0", "70.6%"],
        ["2 others", "", "200", "1,100", "400", "29.4%"],
    ]


def test_changes_cover_the_periods_that_both_plans_share():
    assert changes_of(run_of(ORDER_PLAN, LAST_MONTH), 5).summary == (
        "Since the last plan, 2 order lines for Jan 2027 changed: 70 units added and 50 taken off. "
        "Ash gains most (+70); Birch loses most (-50)."
    )


def test_no_change_is_told_apart_from_no_earlier_plan():
    assert "no order for Jan 2027 has changed" in changes_of(run_of(ORDER_PLAN, LAST_MONTH, plan_changes=[]), 5).summary
    assert changes_of(run_of(ORDER_PLAN), 5) is None


def test_what_ifs_show_what_moved_and_which_have_no_plan():
    compared = what_ifs_of(run_of(WHAT_IFS), 10)
    assert compared.grid.headings == ["", "Base case", "tariff", "strike"]
    assert compared.grid.rows == [
        ["Cost", "5,250", "5,775 (+10.0%)", "–"],
        ["Network cost", "900.00", "990.00 (+10.0%)", "–"],
    ]
    assert compared.failures == ("What-if strike has no result. Nobody else sells Nut.",)


@pytest.mark.parametrize(
    ("topic", "words"),
    [
        ("Shortlists", "The alternative scores within 5.0% of it. On every list: Ash."),
        ("Network", "Run Hub, at a total cost of 900.00. That is 100.00 (12.5%) more than the cheapest design"),
        ("Splits", "costs 10.0% more than the cheapest, and its service varies 29.3% less"),
        ("Simulation", "meets 97.5% of demand and costs 5,400 on average. The dearest 5% of them average 6,100."),
        ("Scores", "Birch scores highest of 2, with 0.800. The greatest weight, 75.0%, is on Carbon."),
        ("Risk", "The highest risk total is 22, at Ash. Rated unacceptable: Flood at Ash."),
        ("Demand", "500 units of 2 items"),
    ],
)
def test_each_analysis_has_its_finding(topic, words):
    assert words in str(findings_of(run_of(*EVERYTHING))[topic])


def test_an_unproved_shortlist_is_said():
    assert "time limit" in findings_of(changed(run_of(SHORTLISTS), "selections", proved=False))["Shortlists"].caution
