"""A results folder that a release wrote opens whole, and takes new runs. `record.py` says what it holds."""

import tarfile
from pathlib import Path

import duckdb
import pytest

import ssoa
from tests.cases import query

MONTH_COST = 80 * 10 + 20 * 21 + 100 * 5.5


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*/bolts.tar.xz")), ids=lambda path: path.parent.name)
def case(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python has it from 3.11.4 on
        archive.extractall(tmp_path)
    return tmp_path / "bolts"


def stored(out, columns=None):
    """The columns of each table, and its rows in those columns or in the ones given."""
    with duckdb.connect(str(out / "ssoa.duckdb"), read_only=True) as db:
        listed = db.sql(
            """SELECT schema_name || '.' || table_name, string_agg('"' || column_name || '"', ', ')
            FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) WHERE schema_name != 'meta' GROUP BY 1"""
        )
        columns = columns or dict(listed.fetchall())
        return columns, {table: db.sql(f"SELECT {names} FROM {table}").fetchall() for table, names in columns.items()}


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (["why", "Green", "bolt"], ["run 2", "21", "offers.csv"]),
        (["why", "Green", "bolt", "--as-of", "2027-01"], ["run 1", "20"]),
        (["why", "Cheap", "bolt", "--what-if", "dear"], ["run 3", "11"]),
        (["diff"], ["run 1", "run 2", "20", "21"]),
        (["diff", 2, 3], ["run 3", "10", "11"]),
        (["status", "--as-of", "2027-03"], ["allocation"]),
        (["validate"], ["valid"]),
        (["prune", "--keep-days", 0], ["Removed"]),
    ],
)
def test_a_command_that_reads_history_answers_and_leaves_the_database_alone(case, cli, words, shown):
    before = (case / "results" / "ssoa.duckdb").read_bytes()
    code, printed = cli(words[0], case, *words[1:])
    assert code == 0, printed
    assert [text for text in shown if text not in printed] == []
    assert (case / "results" / "ssoa.duckdb").read_bytes() == before


def test_check_and_export_build_on_the_stored_plan(case, cli, tmp_path):
    # The stored plan has 80 bolts from Cheap in March, which is frozen. Without it, these orders break nothing.
    lines = [f"Green,{item},2027-0{month},100\n" for item in ("bolt", "nut") for month in (3, 4)]
    orders = tmp_path / "orders.csv"
    orders.write_text("supplier,item,period,quantity\n" + "".join(lines))
    for words in (["check", case, orders], ["export", case, tmp_path / "model.lp"]):
        answers = []
        for out in (case / "results", tmp_path / "empty"):
            code, printed = cli(*words, "--as-of", "2027-03", "--out", out)
            assert code == 0, printed
            answers.append(words[2].read_text() if words[0] == "export" else printed)
        assert answers[0] != answers[1]


@pytest.mark.parametrize(("run_id", "cost"), [(1, 4 * (MONTH_COST - 20)), (2, 3 * MONTH_COST)])
def test_a_restored_run_gives_the_stored_plan(case, cli, tmp_path, run_id, cost):
    assert cli("restore", case, run_id, tmp_path / "again")[0] == 0
    orders = ssoa.run(tmp_path / "again")["orders"].select("supplier", "item", "period", "quantity", "spend")
    then = query(case / "results", f"SELECT {', '.join(orders.columns)} FROM history.orders WHERE run_id = {run_id}")
    assert sorted(orders.rows()) == sorted(then)
    assert orders["spend"].sum() == cost


@pytest.mark.parametrize(
    ("words", "added"),
    [
        (["run", "--as-of", "2027-03"], [(None, 2)]),
        (["compare", "--as-of", "2027-03"], [("dear", 2), (None, 2)]),
        (["backtest", "--from", "2027-02", "--to", "2027-02"], [("(backtest)", None)]),
    ],
)
def test_a_new_run_is_added_and_nothing_is_lost(case, cli, words, added):
    out = case / "results"
    if words[0] == "backtest":
        lines = "".join(f"Cheap,bolt,80,2027-0{month}-20,10\n" for month in (1, 2))
        (case / "purchases.csv").write_text("supplier,item,quantity,due_date,price\n" + lines)
    (columns, before), files, events = stored(out), set(out.rglob("*")), (out / "openlineage.jsonl").read_text()
    assert before["main.analyst_notes"] == [("Green", "audit in March")]

    code, printed = cli(words[0], case, *words[1:], "--direct")
    assert code == 0, printed
    after = stored(out, columns)[1]
    assert {table: after[table][: len(rows)] for table, rows in before.items()} == before
    assert query(out, "SELECT what_if, previous_run FROM history.runs WHERE run_id > 3 ORDER BY run_id") == added
    assert query(out, "SELECT as_of, sum(spend) FROM spend_over_time GROUP BY 1 ORDER BY 1")[:2] == [
        ("2027-01", 4 * (MONTH_COST - 20)),
        ("2027-02", 3 * MONTH_COST),
    ]
    assert files <= set(out.rglob("*"))
    assert not list(out.rglob("*-edited-*")), "the stored workbook was taken for one that someone had edited"
    assert (out / "openlineage.jsonl").read_text().startswith(events)
    if words[0] == "run":
        assert cli("diff", case, 1, 2)[0] == 0
