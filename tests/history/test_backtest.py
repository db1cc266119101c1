import pytest

import ssoa
from benchmarks.backtest import SERVICE_LEVEL, steady
from ssoa.flows.replay import replay_months
from ssoa.flows.request import Request
from ssoa.history.backtest import unmet_by_cause
from tests.cases import query
from tests.support import SHARED, write_case

MONTHS = [f"2025-{month:02d}" for month in range(1, 13)]


def steady_case(folder, demand=None, lead_time=0):
    """Made up: a hundred bolts a month, really bought at 12 from Dear though Cheap asks 10."""
    demand = dict.fromkeys(MONTHS, 100) | (demand or {})
    lines = "".join(f"Dear,bolt,{units},{month}-20,12,{month}-02\n" for month, units in demand.items())
    return write_case(
        folder,
        purchases="supplier,item,quantity,due_date,price,order_date\n" + lines,
        offers=f"supplier,item,price,lead_time\nDear,bolt,12,{lead_time}\nCheap,bolt,10,{lead_time}\n",
        case="demand: {periods: 4}",
    )


def replayed(case, first, last):
    return replay_months(Request(case), first, last)[0]


def test_the_plans_save_what_the_cheaper_offer_saves_and_never_replace_the_plan(tmp_path, cli):
    case = steady_case(tmp_path)
    out = ssoa.run(case).out
    code, printed = cli("backtest", case, "--from", "2025-11", "--to", "2025-12", "--direct")
    assert code == 0
    assert "16.7% less" in printed
    assert "assumes" in printed
    totals = query(out, "SELECT side, sum(spend), sum(served) / sum(demand) FROM backtest GROUP BY 1 ORDER BY 1")
    assert totals == [("planned", 2000, 1), ("real", 2400, 1)]
    assert query(out, "SELECT run_id FROM runs") == [(1,)]


def test_a_plan_cannot_see_the_month_that_it_is_made_for(tmp_path):
    case = steady_case(tmp_path, {"2025-11": 900})
    outcome = replayed(case, "2025-10", "2025-11")
    assert outcome.filter(side="planned")["bought", "served"].rows() == [(100, 100), (100, 100)]
    assert outcome.filter(side="real")["served"].to_list() == [100, 900]


def test_what_is_left_over_is_used_before_more_is_bought(tmp_path):
    case = steady_case(tmp_path, {"2025-09": 40})
    bought, stock = replayed(case, "2025-09", "2025-10").filter(side="planned")["bought", "stock"]
    assert (bought[0], stock[0]) == (100, 60)
    assert bought[1] <= 40


def test_orders_are_placed_a_lead_time_ahead_and_the_real_buyers_later_ones_are_not_borrowed(tmp_path):
    outcome = replayed(steady_case(tmp_path, lead_time=45), "2025-09", "2025-12")
    assert outcome.filter(side="planned")["bought"].to_list() == [0, 0, 100, 100]


@pytest.mark.parametrize(
    ("first", "last", "said"),
    [("2025-01", "2025-03", "2025-01 to 2025-12"), ("2025-06", "2025-05", "is after"), ("June", "2025-07", "--from")],
)
def test_months_that_cannot_be_replayed_are_refused(tmp_path, first, last, said):
    with pytest.raises(ssoa.InputError, match=said):
        replay_months(Request(steady_case(tmp_path)), first, last)


@pytest.mark.public
def test_the_real_side_of_the_health_commodities_case_is_what_the_file_holds(tmp_path):
    outcome, inputs = replay_months(Request(SHARED / "cases" / "health-commodities", tmp_path), "2015-01", "2015-02")
    due = inputs["purchases"].filter(inputs["purchases"]["due_date"].dt.strftime("%Y-%m").is_in(["2015-01", "2015-02"]))
    assert outcome.filter(side="real")["bought"].sum() == due["quantity"].sum()
    assert 0 < outcome.filter(side="planned")["served"].sum() <= due["quantity"].sum()


def test_a_what_ifs_backtest_stays_out_of_main(tmp_path):
    case = steady_case(tmp_path)
    (case / "case.yaml").write_text("demand: {periods: 2}\nwhat_if: {dear: {edits: [{scale: price, by: 2}]}}")
    for what_if in (None, "dear"):
        replay_months(Request(case, what_if=what_if), "2025-12", "2025-12")
    assert query(case / "results", "SELECT sum(spend) FROM backtest WHERE side = 'planned'") == [(1000,)]
    assert query(case / "results", "SELECT what_if FROM history.runs WHERE run_id = 2") == [("dear (backtest)",)]


def test_weeks_are_refused(tmp_path):
    case = steady_case(tmp_path)
    (case / "demand_history.csv").write_text("item,period,quantity\nbolt,2025-06-02,25\nbolt,2025-06-09,25\n")
    with pytest.raises(ssoa.InputError, match="needs months"):
        replayed(case, "2025-09", "2025-12")


def test_unmet_demand_is_told_by_its_cause_and_the_policy_orders_whole_lots(tmp_path):
    case = steady_case(tmp_path, {"2025-11": 900}, lead_time=20)
    with (case / "purchases.csv").open("a") as purchases:
        purchases.write("Dear,nut,7,2025-11-20,1,2025-11-02\n")
    outcome, tables = replay_months(Request(case), "2025-10", "2025-11")
    assert list(unmet_by_cause(outcome.filter(side="planned")).values()) == [100, 800, 7]
    assert tables["backtest_reorder_point"].filter(item="bolt")["bought"].to_list() == [0, 200]


@pytest.mark.slow
def test_a_service_level_is_reached_with_less_stock_than_a_reorder_point_needs(tmp_path):
    plans, policy = steady(tmp_path, seed=1)
    assert plans["service"] == pytest.approx(SERVICE_LEVEL, abs=0.02)
    assert plans["stock"] < policy["stock"]
