import gzip
import os
import struct
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import ssoa
from ssoa.store import schema
from tests.cases import BOLTS, bolts, edit, query

FORMAT_1 = Path(__file__).with_name("format-1.duckdb.gz")


def change(out, sql):
    with duckdb.connect(str(out / "ssoa.duckdb")) as db:
        db.execute(sql)


def stored_rows(out, columns=None):
    """Every row of every table in `history`, in the columns given or else in those that it has."""
    listed = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE schema_name = 'history' GROUP BY 1"
    columns = columns or dict(query(out, listed))
    with duckdb.connect(str(out / "ssoa.duckdb"), read_only=True) as db:
        selects = {table: ", ".join(map(schema.quoted, names)) for table, names in columns.items()}
        return columns, {
            table: db.sql(f"SELECT {names} FROM history.{table}").fetchall() for table, names in selects.items()
        }


def test_every_table_view_and_column_has_a_comment(first_run):
    out = first_run.out
    for catalog in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        ((count, commented),) = query(
            out, f"SELECT count(*), count(nullif(comment, '')) FROM {catalog} WHERE NOT internal"
        )
        assert count == commented > 0


def test_views_follow_spend_share_and_score_from_month_to_month(tmp_path):
    case = bolts(tmp_path)
    ssoa.run(case, overrides={"as_of": "2027-02"})
    ssoa.run(case, overrides={"as_of": "2027-03"})
    edit(case / "offers.csv", "Cheap,bolt,10,80", "Cheap,bolt,10,60")
    edit(case / "ratings.csv", "Cheap,Energy,0.2", "Cheap,Energy,0")
    out = ssoa.run(case, overrides={"as_of": "2027-03"}).out
    of_cheap = "WHERE supplier = 'Cheap' GROUP BY as_of ORDER BY as_of"
    assert query(out, f"SELECT sum(spend) FROM spend_over_time {of_cheap}") == [(1600,), (600,)]
    assert query(out, f"SELECT sum(share) FROM share_over_time {of_cheap}") == [(0.8,), (0.6,)]
    assert query(out, f"SELECT round(sum(score), 6) FROM score_over_time {of_cheap}") == [(0.3,), (0.15,)]


def test_names_that_look_like_sql_stay_text(tmp_path):
    name = "O'Neil'); DROP TABLE history.runs; --"
    run = ssoa.run(bolts(tmp_path, **{table: BOLTS[table].replace("Green", name) for table in ("offers", "ratings")}))
    assert query(run.out, "SELECT DISTINCT supplier FROM orders ORDER BY 1") == [("Cheap",), (name,)]


def test_the_file_has_the_storage_version_of_duckdb_1(first_run, planned):
    for run in (first_run, ssoa.run(planned)):
        header = (run.out / "ssoa.duckdb").read_bytes()[8:20]
        assert struct.unpack("<4sQ", header) == (b"DUCK", 64)


@pytest.mark.slow
@pytest.mark.skipif("SSOA_OLD_DUCKDB" not in os.environ, reason="SSOA_OLD_DUCKDB names no folder with DuckDB 1.x")
def test_a_duckdb_1_client_reads_every_table_and_view(planned):
    out = ssoa.run(planned).out
    script = """
import duckdb, sys
assert duckdb.__version__.startswith("1.")
db = duckdb.connect(sys.argv[1], read_only=True)
for schema, table in db.sql("SELECT table_schema, table_name FROM information_schema.tables").fetchall():
    db.sql(f"FROM {schema}.{table}").fetchall()
print(db.sql("SELECT sum(quantity) FROM spend_over_time").fetchall()[0][0])
"""
    env = os.environ | {"PYTHONPATH": os.environ["SSOA_OLD_DUCKDB"]}
    assert float(subprocess.check_output([sys.executable, "-c", script, out / "ssoa.duckdb"], env=env)) == 600


def test_a_stored_format_1_file_opens_whole_and_takes_new_runs(tmp_path, cli):
    case = bolts(tmp_path)
    out = case / "results"
    out.mkdir()
    (out / "ssoa.duckdb").write_bytes(gzip.decompress(FORMAT_1.read_bytes()))
    columns, before = stored_rows(out)
    assert query(out, "SELECT version FROM meta.format") == [(1,)]
    assert cli("why", case, "Green", "nut")[0] == 0

    run = ssoa.run(case, overrides={"as_of": "2027-02"})
    assert run["runs"]["previous_run"].item() == 1
    after = stored_rows(out, columns)[1]
    assert all(after[table][: len(rows)] == rows for table, rows in before.items())
    assert query(out, "SELECT version FROM meta.format") == [(schema.FORMAT_VERSION,)]


def test_new_tables_and_columns_are_added_and_the_analysts_own_are_kept(planned):
    out = planned / "results"
    change(
        out,
        """ALTER TABLE history.orders DROP COLUMN order_by; DROP TABLE history.transfers;
        DROP VIEW main.rule_costs; CREATE TABLE main.rule_costs AS SELECT 'mine' AS note;
        UPDATE meta.format SET layout = 'older'""",
    )
    ssoa.run(planned)
    assert query(out, "SELECT run_id, count(order_by) > 0 FROM history.orders GROUP BY 1 ORDER BY 1") == [
        (1, False),
        (2, True),
    ]
    assert query(out, "FROM transfers") == []
    assert query(out, "FROM rule_costs") == [("mine",)]


def test_a_migration_runs_once(planned, monkeypatch):
    out = planned / "results"
    monkeypatch.setitem(
        schema.MIGRATIONS,
        schema.FORMAT_VERSION,
        lambda db: db.execute("UPDATE history.runs SET version = version || '+'"),
    )
    monkeypatch.setattr(schema, "FORMAT_VERSION", schema.FORMAT_VERSION + 1)
    ssoa.run(planned)
    ssoa.run(planned)
    assert [version.count("+") for (version,) in query(out, "SELECT version FROM history.runs ORDER BY run_id")] == [
        1,
        0,
        0,
    ]


def test_a_newer_format_is_refused_untouched(planned):
    out = planned / "results"
    change(out, "UPDATE meta.format SET version = 99")
    before = (out / "ssoa.duckdb").read_bytes()
    with pytest.raises(ssoa.InputError, match="Upgrade ssoa"):
        ssoa.run(planned)
    assert (out / "ssoa.duckdb").read_bytes() == before
