import json
import random

import pytest

import ssoa
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.preview import forecast_stages, list_problems
from ssoa.flows.request import Request
from ssoa.flows.what_ifs import run_all
from ssoa.store.cache import Cache
from tests.cases import BOLTS, BOLTS_COST, WHAT_IFS, bolts, computed, edit, query
from tests.support import write_case

EVERY_STAGE = ["ingest", "validate", "scoring", "demand", "allocation", "recommendation"]


def reasons(run):
    return dict(run["stage_runs"].select("stage", "reason").rows())


def test_a_run_gives_the_tables_that_it_published(first_run):
    run = first_run
    assert run["plans"].filter("recommended")["cost"].item() == pytest.approx(BOLTS_COST)
    assert run["orders"].sort("supplier", "item", "period").rows() == query(run.out, "FROM orders ORDER BY 1, 2, 3")
    assert query(run.out, "SELECT source_file, source_line FROM input_offers WHERE price = 20") == [("offers.csv", 3)]
    assert {file.name for file in run.files} == {"report.html", "orders.xlsx"}


def test_only_the_stages_that_a_change_reaches_run_again(first_run, planned):
    case = planned
    assert computed(first_run) == EVERY_STAGE
    assert computed(ssoa.run(case)) == []

    edit(case / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,11")
    run = ssoa.run(case)
    assert computed(run) == ["ingest", "validate", "allocation", "recommendation"]
    assert reasons(run)["allocation"] == "offers changed"

    run = ssoa.run(case, overrides={"allocation.points": 4})
    assert computed(run) == ["validate", "allocation", "recommendation"]
    assert reasons(run)["allocation"] == "setting allocation.points changed"

    assert computed(run_pipeline(Request(case, force=True))) == EVERY_STAGE


def test_adopting_another_plan_solves_nothing(first_run, planned):
    first, adopted = first_run, ssoa.run(planned, overrides={"allocation.adopt": 2})
    assert computed(adopted) == ["validate", "recommendation"]
    assert adopted["plans"].drop("recommended").equals(first["plans"].drop("recommended"))
    assert adopted["orders"]["spend"].sum() == pytest.approx(first["plan_orders"].filter(plan=2)["spend"].sum())


def test_a_new_setting_does_not_run_the_expectations_again(planned, monkeypatch):
    monkeypatch.delattr("ssoa.tasks.validate._run_suites")
    assert "validate" in computed(ssoa.run(planned, overrides={"allocation.points": 4}))


def test_a_stage_that_gives_the_same_result_does_not_wake_later_ones(planned):
    assert computed(ssoa.run(planned, overrides={"scoring.max_consistency_ratio": 0.2})) == ["validate", "scoring"]


def test_shuffled_rows_use_the_cache_and_keep_their_new_lines(first_run, planned):
    for name in ("offers", "demand", "ratings"):
        header, *rows = BOLTS[name].splitlines()
        random.Random(1).shuffle(rows)
        (planned / f"{name}.csv").write_text("\n".join([header, *rows]))
    second = ssoa.run(planned)
    assert computed(second) == ["ingest", "validate"]
    assert second["orders"].equals(first_run["orders"])
    line = second["input_offers"].filter(price=20)["source_line"].item()
    assert (planned / "offers.csv").read_text().splitlines()[line - 1] == "Green,bolt,20,100"


def test_new_code_runs_every_stage_again(planned, monkeypatch):
    monkeypatch.setattr("ssoa.tasks.step.hash_code", lambda: "another version")
    assert computed(ssoa.run(planned)) == EVERY_STAGE


def test_lineage_joins_each_stage_to_the_one_that_wrote_its_input(first_run):
    run = first_run
    feeds = query(
        run.out,
        """SELECT DISTINCT made.stage FROM lineage AS used JOIN lineage AS made USING (dataset, content_hash)
        WHERE used.stage = 'allocation' AND used.direction = 'input' AND made.direction = 'output' ORDER BY 1""",
    )
    assert feeds == [("demand",), ("ingest",), ("scoring",)]


def test_every_error_comes_at_once_and_the_last_good_plan_stays(planned):
    out = planned / "results"
    edit(planned / "offers.csv", "Cheap,nut,5,", "Cheap,nut,-5,")
    edit(planned / "demand.csv", "bolt,2027-02,100", "bolt,2027-02,lots")
    edit(planned / "ratings.csv", "Green,Labour,0.6\n", "")
    with pytest.raises(ssoa.InputError) as raised:
        ssoa.run(planned)
    places = {(problem.file, problem.line, problem.column, problem.value) for problem in raised.value.problems}
    assert {("offers.csv", 4, "price", "-5"), ("demand.csv", 3, "quantity", "lots")} < places
    assert "ratings.csv" in {file for file, *_ in places}
    assert query(out, "SELECT run_id, status FROM history.runs") == [(1, "succeeded"), (2, "failed")]
    assert query(out, "SELECT count(*) FROM history.problems WHERE run_id = 2 AND severity = 'error'") == [(3,)]
    assert query(out, "SELECT cost FROM plans WHERE recommended") == [(pytest.approx(BOLTS_COST),)]


def test_demand_beyond_all_capacity_is_listed_by_validate_and_is_infeasible_to_run(tmp_path):
    case = bolts(tmp_path)
    edit(case / "demand.csv", "bolt,2027-03,100", "bolt,2027-03,1380")
    (problem,) = list_problems(Request(case))
    assert (problem.file, problem.line) == ("demand.csv", 4)
    assert "1,200" in problem.message
    assert not (case / "results").exists()
    with pytest.raises(ssoa.InfeasibleError):
        ssoa.run(case)


def test_a_case_with_nothing_to_work_out_says_what_is_missing(tmp_path):
    case = bolts(tmp_path)
    for name in ("demand", "criteria", "comparisons", "ratings"):
        (case / f"{name}.csv").unlink()
    with pytest.raises(ssoa.InputError, match="demand"):
        ssoa.run(case)


def test_a_path_that_is_no_case_leaves_nothing_behind(tmp_path):
    with pytest.raises(ssoa.InputError):
        ssoa.run(tmp_path / "typo")
    assert list(tmp_path.iterdir()) == []


def test_status_foretells_the_next_run(tmp_path):
    case = bolts(tmp_path)

    def verdicts():
        return {forecast.stage: forecast.runs for forecast in forecast_stages(Request(case))}

    assert verdicts() == dict.fromkeys(EVERY_STAGE, True)
    ssoa.run(case)
    assert verdicts() == dict.fromkeys(EVERY_STAGE, False)
    edit(case / "ratings.csv", "Cheap,Energy,0.2", "Cheap,Energy,0.3")
    assert verdicts() == {
        "ingest": True,
        "validate": True,
        "scoring": True,
        "demand": False,
        "allocation": None,
        "recommendation": None,
    }
    edit(case / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,11")
    assert verdicts()["allocation"] is True
    assert computed(ssoa.run(case)) == ["ingest", "validate", "scoring", "allocation", "recommendation"]


def test_what_ifs_stand_beside_the_base_plan_and_never_replace_it(tmp_path):
    case = bolts(tmp_path, case=WHAT_IFS)
    run = run_all(Request(case))
    changes = dict(run["comparison"].filter(measure="cost").select("what_if", "change").rows())
    assert changes == pytest.approx({None: 0, "dear": 3 * 80 * 1, "thrifty": -3 * 100 * 0.5})
    assert "above capacity" in run["comparison"].filter(what_if="alone")["error"].item()
    assert "scoring" not in computed(run)

    report = (run.out / "report.html").read_bytes()
    assert computed(run_pipeline(Request(case, what_if="dear"))) == []
    assert query(run.out, "SELECT cost FROM plans WHERE recommended") == [(pytest.approx(BOLTS_COST),)]
    assert (run.out / "report.html").read_bytes() == report


def test_what_ifs_of_older_files_are_not_compared(tmp_path):
    case = bolts(tmp_path, case=WHAT_IFS)
    run_pipeline(Request(case, what_if="thrifty"))
    assert ssoa.run(case)["comparison"].height
    edit(case / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,11")
    assert ssoa.run(case)["comparison"].is_empty()


def test_replanning_keeps_frozen_orders_and_a_repeated_month_gives_the_same_plan(tmp_path):
    case = bolts(tmp_path)

    def month(as_of):
        return ssoa.run(case, overrides={"as_of": as_of, "replan.frozen_periods": 1})

    month("2027-01")
    edit(case / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,30")
    february = month("2027-02")
    assert february["orders"].filter(supplier="Cheap", item="bolt").select("period", "quantity").rows() == [
        ("2027-02", 80)
    ]
    assert february["plan_changes"].filter(item="bolt").select("supplier", "period", "previous", "quantity").sort(
        "supplier"
    ).rows() == [
        ("Cheap", "2027-03", 80, 0),
        ("Green", "2027-03", 20, 100),
    ]
    month("2027-03")
    again = month("2027-02")
    assert computed(again) == []
    assert again["orders"].equals(february["orders"])
    assert again["runs"]["previous_run"].item() == 1
    # Repeating January is no reason for March to forget February.
    month("2027-01")
    assert month("2027-03")["runs"]["previous_run"].item() == again.run_id


def test_an_open_order_counts_in_a_month_without_demand(tmp_path):
    case = bolts(
        tmp_path,
        demand="item,2027-01,2027-02,2027-03\nnut,100,,100\nbolt,0,,0\n",
        items="item,holding_cost\nnut,1\nbolt,\n",
        open_orders="supplier,item,period,quantity\nCheap,nut,2027-02,100\n",
    )
    orders = ssoa.run(case)["orders"].sort("period")
    assert orders["period", "quantity"].rows() == [("2027-01", 100), ("2027-02", 100)]


def test_a_what_if_with_nothing_to_compare_says_so(tmp_path):
    offers = "supplier,item,price,sustainability\nA,bolt,1,1\nA,nut,1,1\n"
    settings = "what_if: {idle: {allocation: false}}\n"
    run = run_all(Request(write_case(tmp_path / "case", offers=offers, demand=BOLTS["demand"], case=settings)))
    assert "no analysis" in run["comparison"].filter(what_if="idle")["error"].item()


def test_building_on_a_case_of_another_name_gets_a_warning(tmp_path):
    case, out = bolts(tmp_path), tmp_path / "out"
    ssoa.run(case, out, {"as_of": "2027-01"})
    assert ssoa.run(case, out, {"as_of": "2027-02"})["problems"].filter(severity="warning").is_empty()
    run = ssoa.run(case.rename(tmp_path / "screws"), out, {"as_of": "2027-02"})
    assert "the plan of 'bolts'" in run["problems"].filter(severity="warning")["message"].item()


def test_what_ifs_that_built_on_a_replaced_plan_are_not_compared(tmp_path):
    case, february = bolts(tmp_path, case=WHAT_IFS), {"as_of": "2027-02"}
    ssoa.run(case, overrides={"as_of": "2027-01"})
    assert "dear" in run_all(Request(case, overrides=february))["comparison"]["what_if"]
    ssoa.run(case, overrides={"as_of": "2027-01", "allocation.objectives": {"cost": 1}})
    assert "dear" not in ssoa.run(case, overrides=february)["comparison"]["what_if"]


def test_a_path_may_start_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    assert Request.of("~/bolts", None, None).out_folder == tmp_path / "bolts" / "results"


def test_the_report_tells_of_a_risk_transfer_only_if_its_plan_is_the_recommended_one(tmp_path):
    case = bolts(tmp_path, suppliers="supplier,risk\nCheap,9\nGreen,1\n")
    for adopt, told in ((None, True), (1, False)):
        run = ssoa.run(case, overrides={"risk.transfer": True, "allocation.adopt": adopt})
        assert ("Moved from riskier" in (run.out / "report.html").read_text(encoding="utf-8")) == told


def test_pruning_keeps_what_the_latest_run_used(planned):
    edit(planned / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,11")
    cache = Cache(ssoa.run(planned).out / "cache")
    assert cache.prune(keep_days=1) == (0, 0)
    assert cache.prune(keep_days=0)[0] == 5  # ingest, validate, its expectations, allocation, recommendation
    assert computed(ssoa.run(planned)) == []


def test_a_workbook_that_a_buyer_edited_is_kept(planned):
    out = planned / "results"
    assert ssoa.run(planned).kept_edits is None
    (out / "orders.xlsx").write_bytes(b"an afternoon's work")
    assert ssoa.run(planned).kept_edits.read_bytes() == b"an afternoon's work"
    assert (out / "orders.xlsx").read_bytes().startswith(b"PK")


def test_awkward_folder_names_work(tmp_path):
    run = ssoa.run(bolts(tmp_path / "Jo's [2027] *plans* run_id=7 é"))
    assert query(run.out, "SELECT count(*) FROM orders") == [(run["orders"].height,)] != [(0,)]


def test_settings_are_recorded(planned):
    run = ssoa.run(planned, overrides={"seed": 7})
    assert json.loads(query(run.out, "SELECT settings FROM runs")[0][0])["seed"] == 7


def test_what_ifs_of_a_case_without_orders_are_compared_in_later_months_too(tmp_path):
    case = bolts(tmp_path, case="allocation: false\nwhat_if: {other: {seed: 1}}\n")
    ssoa.run(case, overrides={"as_of": "2027-01"})
    assert "other" in run_all(Request(case, overrides={"as_of": "2027-02"}))["comparison"]["what_if"]
