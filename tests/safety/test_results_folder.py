"""A results folder may come from someone else. Using it touches nothing outside it."""

import json
import os
import shutil
from fnmatch import fnmatch

import duckdb
import polars as pl
import pytest

import ssoa
from ssoa.store.hashing import hash_value
from ssoa.store.names import OUR_NAMES
from tests.cases import BOLTS_COST, WHAT_IFS, analyst, bolts, computed, query


@pytest.fixture
def case(tmp_path):
    return bolts(tmp_path, case=WHAT_IFS)


@pytest.fixture
def theirs(tmp_path):
    """A folder outside, old enough to be pruned."""
    kept = tmp_path / "theirs" / "contracts" / "signed.txt"
    kept.parent.mkdir(parents=True)
    kept.write_text("kept")
    os.utime(kept.parent, (0, 0))
    return kept.parent.parent


def content(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("", ""),
        ("cache", ""),
        ("cache/old", ""),
        ("cache/demand/last.json", "contracts/signed.txt"),
        ("what-if/dear", ""),
        (".unrecorded", ""),
        ("openlineage.jsonl", "contracts/signed.txt"),
        (".orders.sha256", "contracts/signed.txt"),
        (".publish.lock", "new.txt"),
        ("orders.xlsx", "contracts/signed.txt"),
        ("ssoa.duckdb", "new.duckdb"),
        ("ssoa.duckdb.wal", "contracts/signed.txt"),
    ],
)
def test_no_command_follows_a_link(case, theirs, cli, name, target):
    link, before = case / "results" / name, content(theirs)
    link.parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(theirs / target)
    for command, *words in (["run", "--direct"], ["compare", "--direct"], ["prune"], ["diff"], ["status"]):
        code, printed = cli(command, case, *words)
        assert (code, link.name in printed, "link" in printed.replace(str(case), "")) == (2, True, True)
    assert content(theirs) == before


def test_the_operator_may_name_a_linked_folder_and_keep_links_of_their_own_in_it(case, theirs):
    (case / "results").symlink_to(theirs)
    (theirs / "latest").symlink_to("report.html")
    assert ssoa.run(case, out=case / "results")["orders"]["spend"].sum() == BOLTS_COST


def test_all_that_a_run_writes_is_among_the_names_that_are_checked(planned, cli):
    assert cli("compare", planned, "--direct", "--set", "what_if.other.seed=1")[0] == 0
    (planned / "results" / "orders.xlsx").write_text("edited")
    written = [path.name for path in ssoa.run(planned).out.iterdir()]
    assert len(written) > 7
    assert [name for name in written if not any(fnmatch(name, ours) for ours in OUR_NAMES)] == []


def test_only_the_record_of_a_failed_run_is_taken_from_the_disk(planned, first_run):
    out = planned / "results"
    failed = first_run["runs"].drop("run_id").with_columns(status=pl.lit("failed"), uuid=pl.lit("waiting"))
    planted = {
        "1": {"runs": failed, "orders": first_run["orders"], "runs SELECT 1; DROP TABLE history.orders; --": failed},
        "2": {"runs": failed.with_columns(status=pl.lit("succeeded"), uuid=pl.lit("forged"))},
        "3": {"runs": pl.DataFrame({"unknown": [1]})},
        "4": {},
    }
    for number, tables in planted.items():
        (out / ".unrecorded" / number).mkdir(parents=True)
        for name, rows in tables.items():
            rows.write_parquet(out / ".unrecorded" / number / f"{name}.parquet")
    (out / ".unrecorded" / "4" / "runs.parquet").write_text("damaged")
    (out / ".unrecorded" / "5").write_text("no folder")
    ssoa.run(planned)
    assert query(out, "SELECT status FROM history.runs ORDER BY run_id") == [
        ("succeeded",),
        ("failed",),
        ("succeeded",),
    ]
    assert query(out, "SELECT DISTINCT run_id FROM history.orders ORDER BY 1") == [(1,), (3,)]


def test_a_cache_entry_that_names_an_unknown_table_counts_as_damaged(planned):
    (manifest,) = planned.glob("results/cache/demand/*/manifest.json")
    body = json.loads(manifest.read_text())["body"]
    body["tables"]["../stranger"] = body["tables"]["demand_forecast"]
    shutil.copy(manifest.with_name("demand_forecast.parquet"), manifest.parent.with_name("stranger.parquet"))
    manifest.write_text(json.dumps({"body": body, "checksum": hash_value(body)}))
    assert computed(ssoa.run(planned)) == ["demand"]


@pytest.mark.parametrize(
    "source", ["read_text('{0}/contracts/signed.txt')", "enable_logging(storage = 'file', storage_path = '{0}')"]
)
def test_a_view_in_the_database_reaches_no_file(planned, theirs, cli, source):
    out, before = planned / "results", content(theirs)
    with duckdb.connect(str(out / "ssoa.duckdb")) as db:
        db.execute("ALTER TABLE meta.format RENAME TO real_format")
        db.execute(f"CREATE VIEW meta.format AS SELECT version, layout FROM meta.real_format, {source.format(theirs)}")
    assert cli("why", planned, "Green", "nut")[0] == cli("run", planned, "--direct")[0] == 2
    assert content(theirs) == before


def test_a_folder_may_have_any_name(planned, cli):
    out = planned / "results"
    with analyst(out, "CREATE TABLE notes AS SELECT 'mine' AS note", read_only=False) as process:
        process.kill()
    assert (out / "ssoa.duckdb.wal").exists()
    planned = planned.rename(planned.with_name("final? v2 [new] a{b,c}* it's k=v #1 %20"))
    assert [ssoa.run(planned, out=out).run_id for out in (None, planned / "fresh")] == [2, 1]
    assert cli("diff", planned)[0] == 0
    planned = planned.rename(planned.with_name("bolts"))
    assert query(out, "SELECT (FROM notes), sum(spend) FROM history.orders") == [("mine", 2 * BOLTS_COST)]
    assert [path.name for path in planned.parent.iterdir()] == ["bolts"]


def test_a_backslash_which_duckdb_would_take_for_another_folder_is_refused(case, tmp_path):
    (tmp_path / "a" / "b").mkdir(parents=True)
    with pytest.raises(ssoa.InputError, match="backslash"):
        ssoa.run(case, out=tmp_path / "a\\b")
    assert content(tmp_path / "a" / "b") == {}
