import subprocess
import sys

import highspy
import pytest

import ssoa
from tests.cases import BOLTS, BOLTS_COST, WHAT_IFS, bolts, command, edit, query

ORDERS = "supplier,item,period,quantity\n" + "".join(
    f"Green,{item},2027-0{month},100\n" for item in ("bolt", "nut") for month in (1, 2, 3)
)


def packages_loaded_by(*words):
    script = (
        "import atexit, sys\n"
        "atexit.register(lambda: print(*{name.partition('.')[0] for name in sys.modules}))\n"
        "from ssoa.cli import main; main()"
    )
    printed = subprocess.check_output([sys.executable, "-P", "-c", script, *words], text=True)
    return set(printed.splitlines()[-1].split())


def test_help_loads_no_heavy_library():
    loaded = packages_loaded_by("--help")
    assert "typer" in loaded
    assert not loaded & {"prefect", "polars", "numpy", "duckdb", "pydantic", "pyomo", "great_expectations"}


def test_an_unchanged_case_loads_neither_the_gate_nor_the_solver(planned):
    loaded = packages_loaded_by("run", planned, "--direct")
    assert "duckdb" in loaded
    assert not loaded & {"great_expectations", "pyomo", "highspy", "scipy", "pandas", "prefect", "openlineage"}


def test_run_prints_the_recommendation_and_no_library_noise(tmp_path):
    done = command("run", bolts(tmp_path), "--direct")
    assert done.returncode == 0
    assert [line.split()[0] for line in done.stderr.splitlines()] == [
        "ingest",
        "validate",
        "scoring",
        "demand",
        "allocation",
        "recommendation",
    ]
    for expected in ("5,250", "150", "ssoa.duckdb", "report.html", "orders.xlsx"):
        assert expected in done.stdout


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        (["--set", "allocation.pionts=3"], 2, "points"),
        (["--set", "no value"], 2, "no value"),
        (["--what-if", "nothing"], 2, "nothing"),
        (["--as-of", "someday"], 2, "someday"),
        (["--set", "allocation.limits={cost: 10}"], 3, "5,100"),
        (["--set", "allocation.time_limit=0.000000001"], 4, "time"),
    ],
)
def test_each_kind_of_failure_has_its_exit_code_and_a_message(planned, cli, words, code, said):
    ended, printed = cli("run", planned, "--direct", *words)
    assert ended == code
    assert said in printed


@pytest.mark.parametrize("form", [[], ["--xlsx"]])
def test_a_new_case_runs(tmp_path, cli, form):
    code, printed = cli("new", tmp_path / "mine", "--example", "steel-plates", *form)
    assert code == 0
    assert cli("run", printed.split("ssoa run ")[1].strip(), "--direct")[0] == 0
    assert query(tmp_path / "mine" / "results", "SELECT sum(quantity) FROM orders") == [(3 * 7400,)]


def test_new_overwrites_nothing(tmp_path, cli):
    case = bolts(tmp_path)
    assert cli("new", case)[0] == 2
    assert (case / "offers.csv").read_text() == BOLTS["offers"]
    code, printed = cli("new", tmp_path / "other", "--example", "steel")
    assert code == 2
    assert "steel-plates" in printed


def test_validate_lists_every_problem_and_run_the_first_of_many(tmp_path, cli):
    case = bolts(tmp_path)
    assert cli("validate", case)[0] == 0
    (case / "demand.csv").write_text("item,period,quantity\n" + "".join(f"nut,{n},-{n}\n" for n in range(1, 51)))
    code, printed = cli("validate", case)
    assert (code, printed.count("demand.csv, line")) == (2, 50)
    code, printed = cli("run", case, "--direct")
    assert (code, printed.count("demand.csv, line")) == (2, 20)
    assert "30 more" in printed


def test_markup_and_control_codes_in_a_cell_stay_text(tmp_path, cli):
    case = bolts(tmp_path)
    edit(case / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,[red]:smile:\x1b[2J")
    printed = cli("validate", case)[1]
    assert "[red]:smile:" in printed
    assert "\x1b" not in printed


def test_status_says_what_would_run_and_why(planned, cli):
    edit(planned / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,11")
    lines = [" ".join(line.split()) for line in cli("status", planned)[1].splitlines()]
    assert {
        "ingest will run offers.csv changed",
        "scoring cached nothing changed",
        "allocation will run offers changed",
    } < set(lines)


def test_compare_shows_each_what_if(tmp_path, cli):
    code, printed = cli("compare", bolts(tmp_path, case=WHAT_IFS), "--direct")
    assert code == 0
    for expected in ("dear", "5,490", "thrifty", "5,100", "alone", "above capacity"):
        assert expected in printed


def test_check_prices_own_orders_and_shows_the_saving_at_the_same_sustainability(tmp_path, cli):
    case = bolts(tmp_path)
    # A hundred nuts from Cheap save 50. A hundred bolts from Cheap, for the same sustainability, save 1,000.
    (tmp_path / "mine.csv").write_text(ORDERS.replace("Green,nut,2027-01,100", "Cheap,nut,2027-01,100"))
    code, printed = cli("check", case, tmp_path / "mine.csv")
    assert code == 0
    assert "7,600" in printed
    assert "saves 950" in printed
    assert "break no limit" in printed


def test_check_names_the_line_of_each_broken_limit(tmp_path, cli):
    case = bolts(tmp_path)
    (tmp_path / "mine.csv").write_text(
        ORDERS.replace("Green,bolt,2027-02", "Cheap,bolt,2027-02") + "Nobody,nut,2027-01,5\n"
    )
    printed = cli("check", case, tmp_path / "mine.csv")[1]
    assert "offers.csv, line 2, column capacity" in printed
    assert "mine.csv, line 8" in printed


def test_check_prices_orders_even_where_no_plan_can_meet_the_demand(tmp_path, cli):
    case = bolts(tmp_path, demand=BOLTS["demand"].replace("bolt,2027-02,100", "bolt,2027-02,900"))
    (tmp_path / "mine.csv").write_text(ORDERS)
    code, printed = cli("check", case, tmp_path / "mine.csv")
    assert code == 0
    assert "7,650" in printed
    assert "break 1 limit" in printed


def test_check_reads_back_the_workbook_that_a_run_wrote(planned, cli):
    printed = cli("check", planned, planned / "results" / "orders.xlsx")[1]
    assert "5,250" in printed
    assert "break no limit" in printed


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_exported_model_solves_to_the_cheapest_plan(tmp_path, cli, ending):
    path = tmp_path / f"model.{ending}"
    assert cli("export", bolts(tmp_path), path)[0] == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(BOLTS_COST - 150)
    assert "Green" in path.read_text()


def test_prune_says_what_it_removed(tmp_path, cli):
    case = bolts(tmp_path)
    assert cli("prune", case)[0] == 2
    ssoa.run(case)
    ssoa.run(case, overrides={"allocation.points": 2})
    assert "Removed 3 cache entries" in cli("prune", case, "--keep-days", 0)[1]
