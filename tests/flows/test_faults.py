"""Whatever goes wrong, nothing is lost, and the last good plan stays in `main`."""

import signal
import subprocess
import sys
from itertools import count

import pytest

import ssoa
from ssoa.case import open_case
from ssoa.errors import StorageError
from ssoa.flows.pipeline import Pipeline
from ssoa.store.cache import Cache, DamagedEntryError
from ssoa.tasks import ingest
from ssoa.tasks.record import Record
from ssoa.tasks.step import Workspace
from tests.cases import BOLTS_COST, analyst, command_line, computed, edit, query

COST = "SELECT cost FROM plans WHERE recommended"
DEARER_COST = BOLTS_COST + 3 * 80
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, limits and renames")


@pytest.fixture
def case(planned):
    """A case with one good run, and a new price since."""
    edit(planned / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,11")
    return planned


@pytest.fixture
def out(case):
    return case / "results"


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("ssoa.store.connection.PATIENCE_SECONDS", 0)


def statuses(out):
    return [status for (status,) in query(out, "SELECT status FROM history.runs ORDER BY run_id")]


def compute_unpublished(case):
    opened = open_case(case)
    Pipeline(Workspace(opened, Cache(case / "results" / "cache")), None, Record(opened.name, None, opened)).compute()


def run_after(prelude, case):
    script = (
        f"{prelude}\nimport sys; from ssoa.cli import main; sys.argv[1:] = ['run', sys.argv[1], '--direct']; main()"
    )
    return subprocess.run([sys.executable, "-P", "-c", script, case], capture_output=True, text=True, check=False)


@posix
def test_a_reading_analyst_neither_blocks_a_run_nor_is_disturbed(case, out):
    with analyst(out, read_only=True) as reader:
        ssoa.run(case)
        assert reader.ask("SELECT count(*) FROM history.runs") == "[(1,)]"
    assert query(out, COST) == [(pytest.approx(DEARER_COST),)]


def test_a_writing_analyst_loses_nothing_and_the_blocked_run_is_recorded_later(case, out, impatient):
    with analyst(out, "CREATE TABLE notes AS SELECT 'before' AS note", read_only=False) as writer:
        with pytest.raises(StorageError, match="open for writing"):
            ssoa.run(case)
        writer.ask("INSERT INTO notes VALUES ('after')")
    assert computed(ssoa.run(case)) == []
    assert query(out, "FROM notes") == [("before",), ("after",)]
    assert statuses(out) == ["succeeded", "failed", "succeeded"]


def test_the_log_of_an_analyst_who_crashed_is_taken_in(case, out):
    with analyst(out, "CREATE TABLE notes AS SELECT 'unsaved' AS note", read_only=False) as writer:
        writer.kill()
    assert (out / "ssoa.duckdb.wal").exists()
    ssoa.run(case)
    assert query(out, "FROM notes") == [("unsaved",)]
    assert query(out, COST) == [(pytest.approx(DEARER_COST),)]


def test_no_analyst_can_start_writing_while_the_file_is_being_replaced(case, out, monkeypatch):
    attempts = []

    def try_to_write(run, folder):
        script = "import duckdb, sys; duckdb.connect(sys.argv[1])"
        attempts.append(
            subprocess.run([sys.executable, "-c", script, out / "ssoa.duckdb"], capture_output=True, check=False)
        )
        return []

    monkeypatch.setattr("ssoa.tasks.publish.write_documents", try_to_write)
    ssoa.run(case)
    assert b"lock" in attempts[0].stderr


@pytest.mark.parametrize("file", ["plan_orders.parquet", "manifest.json"])
@pytest.mark.parametrize("damage", [lambda path: path.write_bytes(path.read_bytes()[:-9]), lambda path: path.unlink()])
def test_a_file_that_is_cut_short_or_missing_damages_its_cache_entry(planned, file, damage):
    damage(path := next(planned.glob(f"results/cache/allocation/*/{file}")))
    with pytest.raises(DamagedEntryError):
        Cache(planned / "results" / "cache").get("allocation", path.parent.name)


def test_a_damaged_cache_entry_is_computed_again(first_run, planned):
    next(planned.glob("results/cache/allocation/*/plan_orders.parquet")).write_bytes(b"")
    second = ssoa.run(planned)
    assert computed(second) == ["allocation"]
    assert "damaged" in second["stage_runs"].filter(stage="allocation")["reason"].item()
    assert second["orders"].equals(first_run["orders"])
    assert computed(ssoa.run(planned)) == []


def test_an_input_edited_mid_run_counts_from_the_next_run(case, monkeypatch):
    read_tables = ingest.read_tables

    def edit_then_read(opened):
        edit(case / "offers.csv", "Cheap,bolt,11", "Cheap,bolt,12")
        return read_tables(opened)

    with monkeypatch.context() as patched:
        patched.setattr(ingest, "read_tables", edit_then_read)
        during = ssoa.run(case)
    prices = [
        run["orders"].filter(supplier="Cheap", item="bolt")["unit_price"].max() for run in (during, ssoa.run(case))
    ]
    assert prices == [11, 12]


def test_a_bug_is_recorded_as_a_failed_run(case, out, monkeypatch):
    monkeypatch.setattr("ssoa.tasks.publish.write_documents", lambda run, folder: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ssoa.run(case)
    assert statuses(out) == ["succeeded", "failed"]
    assert query(out, COST) == [(pytest.approx(BOLTS_COST),)]


def test_a_fault_after_publishing_says_that_the_run_is_in_the_database(case, out, monkeypatch):
    def fail(*arguments):
        raise OSError("No space left on device")

    monkeypatch.setattr("ssoa.tasks.publish.move_in", fail)
    with pytest.raises(ssoa.SsoaError, match="Run 2 is in the database"):
        ssoa.run(case)
    assert statuses(out) == ["succeeded", "succeeded"]


def test_a_file_that_is_no_database_is_left_alone(case, out):
    (out / "ssoa.duckdb").write_text("someone else's file")
    with pytest.raises(ssoa.InputError, match="Move it away"):
        ssoa.run(case)
    assert (out / "ssoa.duckdb").read_text() == "someone else's file"


@posix
@pytest.mark.parametrize("room", [2_000, 200_000], ids=["in the cache", "in the database"])
def test_a_full_disk_gives_a_message_and_keeps_the_last_results(case, out, room):
    if room > 2_000:  # the stages would fit, and the other process need not load the libraries to compute them
        compute_unpublished(case)
    report = (out / "report.html").read_bytes()
    done = run_after(f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))", case)
    assert done.returncode == 2
    assert "free space" in done.stderr
    assert "Traceback" not in done.stderr
    assert query(out, COST) == [(pytest.approx(BOLTS_COST),)]
    assert (out / "report.html").read_bytes() == report
    ssoa.run(case)
    assert query(out, COST) == [(pytest.approx(DEARER_COST),)]


def test_two_runs_at_once_both_land(planned):
    out, words = planned / "results", command_line("run", planned, "--direct", "--set", "allocation.adopt=1")
    runs = [subprocess.Popen(words, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [run.wait(timeout=300) for run in runs] == [0, 0]
    assert query(out, "SELECT run_id, cost FROM history.plans WHERE recommended ORDER BY 1") == [
        (run_id, pytest.approx(cost))
        for run_id, cost in ((1, BOLTS_COST), (2, BOLTS_COST - 150), (3, BOLTS_COST - 150))
    ]


KILL_AT_STEP = """
import itertools, os, signal, sys
from ssoa.store.warehouse import Draft
steps = itertools.count()
def step():
    if next(steps) == {step}:
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(lambda event, arguments: event in ("os.rename", "shutil.rmtree") and step())
add_tables = Draft.add_tables
Draft.add_tables = lambda *arguments: (add_tables(*arguments), step())
"""


@posix
@pytest.mark.slow
def test_a_kill_at_each_step_leaves_the_old_plan_or_the_new_one_whole(case, out):
    """Each attempt goes on from what the last one left, and dies at the next rename, removal or insert."""
    seen = set()
    for step in count():
        done = run_after(KILL_AT_STEP.format(step=step), case)
        ((cost, spend),) = query(out, f"SELECT ({COST}), sum(quantity * unit_price) FROM orders")
        assert spend == pytest.approx(cost)
        assert (out / "report.html").read_text(encoding="utf-8").rstrip().endswith("</html>")
        if done.returncode == 0:
            break
        assert done.returncode == -signal.SIGKILL, done.stderr
        seen.add(round(cost))
    assert seen == {BOLTS_COST, DEARER_COST}
    assert not list(out.glob(".unfinished*"))
