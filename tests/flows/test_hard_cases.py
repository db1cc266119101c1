"""What a buyer gets when the rules tie everything together, and when the search is cut short."""

import signal

import polars as pl
import pytest

import ssoa
from benchmarks import coupled_cases
from benchmarks.cases import write_case
from ssoa.allocation import allocate
from ssoa.errors import InfeasibleError, TimeLimitError
from ssoa.progress import watching
from ssoa.store.history import reading
from tests import support

# Each item is cheapest from another supplier, and only one supplier may be used.
ONE_SUPPLIER = {
    "offers": "supplier,item,price\nAlder,bolt,1\nAlder,nut,3\nBirch,bolt,2\nBirch,nut,1\n",
    "demand": "item,period,quantity\nbolt,2027-01,100\nnut,2027-01,100\nbolt,2027-02,100\nnut,2027-02,100\n",
    "rules": "rule,measure,max\nPanel,suppliers,1\n",
}
NO_TIME = ("--set", "allocation.time_limit=1e-9")


@pytest.fixture
def hard(monkeypatch):
    """A small tender that is treated as one too large for branch and bound."""
    monkeypatch.setattr("ssoa.pareto.coupled._MOST_SWITCHES", 0)
    monkeypatch.setattr("ssoa.allocation.solve.price_rules", lambda *_: [])
    return coupled_cases.tender(2, 16, 30, 2)


def plans_of(rows, **allocation):
    return allocate(coupled_cases.as_tables(rows), support.settings(allocation=allocation)).tables["plans"]


@pytest.mark.slow
def test_a_front_of_a_hard_case_has_true_gaps(hard, monkeypatch):
    plans = plans_of(hard, points=3, gap=0.2)
    monkeypatch.setattr("ssoa.pareto.coupled._MOST_SWITCHES", 5000)
    best = plans_of(hard, objectives={"cost": 1}, gap=0.05).row(0, named=True)
    cheapest = plans.sort("cost").row(0, named=True)
    assert plans["gap"].max() <= 0.2
    assert best["cost"] * (1 - best["gap"]) <= cheapest["cost"] * (1 + 1e-9)
    bettered = plans.filter(
        pl.col("cost") * (1 - pl.col("gap")) > best["cost"],
        pl.col("spend_score") * (1 + pl.col("gap")) < best["spend_score"],
    )
    assert bettered.is_empty()
    assert plans["spend_score"].max() > cheapest["spend_score"]


def test_a_hard_case_without_any_plan_is_still_called_infeasible(hard, monkeypatch):
    monkeypatch.setattr("ssoa.allocation.solve.clashing_limits", lambda *_: InfeasibleError("They clash."))
    hard["rules"].append({"rule": "Thrift", "measure": "spend", "max": 1})
    with pytest.raises(InfeasibleError):
        plans_of(hard, objectives={"cost": 1})


def test_ctrl_c_publishes_the_best_plan_so_far_and_the_next_run_searches_again(hard, tmp_path, cli):
    case = write_case(tmp_path, hard, {"allocation": {"objectives": {"cost": 1}, "gap": 0}})
    for run_id in (1, 2):
        seen = []

        def press_once(cost, gap, seen=seen):
            seen.append(cost)
            if len(seen) == 1:
                signal.raise_signal(signal.SIGINT)

        with watching(press_once):
            code, printed = cli("run", case, "--direct")
        with reading(case / "results") as history:
            summary = history.table("allocation_summary", run_id).row(0, named=True)
        assert (code, summary["interrupted"], summary["front_status"]) == (0, True, "partial")
        assert summary["cost"] <= seen[0] * (1 + 1e-9)
        assert f"best plan so far {seen[0]:,.0f}" in printed
        assert "Ctrl-C" in printed


def test_a_second_ctrl_c_stops_the_run(hard, tmp_path, cli):
    case = write_case(tmp_path, hard, {"allocation": {"objectives": {"cost": 1}, "gap": 0}})
    with watching(lambda *_: [signal.raise_signal(signal.SIGINT) for _ in range(2)]):
        assert cli("run", case, "--direct")[0] == 130


def test_without_a_plan_in_time_the_nearest_is_shown_and_nothing_builds_on_it(tmp_path, cli):
    case = support.write_case(tmp_path, **ONE_SUPPLIER)
    code, printed = cli("run", case, "--direct", "--as-of", "2027-01", *NO_TIME)
    assert code == 4
    assert "rules.csv, line 2" in printed
    with reading(case / "results") as history:
        assert history.table("plans", 1)["cost", "breaks_rules"].rows() == [(400, True)]
        assert history.table("actions", 1).is_empty()
    assert "Do not order this plan" in (case / "results" / "report.html").read_text(encoding="utf-8")
    assert cli("approve", case, "--by", "Kim")[0] == 2
    later = ssoa.run(case, overrides={"as_of": "2027-02"})
    assert later["previous_orders"].is_empty()
    assert later["plans"].filter("recommended")["cost", "breaks_rules"].rows() == [(300, False)]


def test_a_program_gets_no_plan_that_breaks_rules(tmp_path):
    case = support.write_case(tmp_path, **ONE_SUPPLIER)
    with pytest.raises(TimeLimitError):
        ssoa.run(case, overrides={"allocation.time_limit": 1e-9})


def test_plain_orders_that_keep_every_limit_are_a_plan_of_which_nothing_is_proved(tmp_path, cli):
    case = support.write_case(tmp_path, offers=ONE_SUPPLIER["offers"], demand=ONE_SUPPLIER["demand"])
    assert cli("run", case, "--direct", *NO_TIME)[0] == 4
    with reading(case / "results") as history:
        assert history.table("plans", 1)["cost", "gap", "breaks_rules"].rows() == [(400, 1, False)]


def test_check_prices_the_orders_before_it_searches(tmp_path, cli, capsys, monkeypatch):
    case, limits = support.write_case(tmp_path / "case", **ONE_SUPPLIER), []
    (tmp_path / "mine.csv").write_text("supplier,item,period,quantity\nBirch,bolt,2027-01,100\n")

    def search(tables, settings, orders):
        limits.append(settings.allocation.time_limit)
        assert "Your orders come to 200" in capsys.readouterr().out
        raise KeyboardInterrupt

    monkeypatch.setattr("ssoa.allocation.review_orders", search)
    cli("check", case, tmp_path / "mine.csv")
    cli("check", case, tmp_path / "mine.csv", "--wait")
    assert limits == [10, 600]
