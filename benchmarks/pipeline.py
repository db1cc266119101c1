"""What the pipeline adds to the solving: an unchanged case, Prefect's start-up, and publishing to a full warehouse."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

import ssoa
from benchmarks.cases import CASES
from benchmarks.measure import Measured, measure, report, verdict
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from ssoa.store.schema import PUBLISHED

REPEATS = 3
EARLIER_RUNS = 120
EXAMPLES = Path(ssoa.__file__).parent / "data"
SSOA = (sys.executable, "-m", "ssoa")
BARE_FLOW = (sys.executable, "-c", "import prefect; prefect.flow(lambda: None, name='bare')()")


def _call(*words: object) -> None:
    subprocess.run([str(word) for word in words], check=True, capture_output=True)


def _median(label: str, *words: object) -> Measured[None]:
    runs = [measure(_call, *words) for _ in range(REPEATS)]
    middle = statistics.median_low(run.seconds for run in runs)
    typical = next(run for run in runs if run.seconds == middle)
    report(label, typical)
    return typical


def first_and_unchanged_runs(folder: Path) -> None:
    _median("ssoa --help", *SSOA, "--help")
    for name in ("medical-device", "steel-plates", "showcase"):
        words = (*SSOA, "run", EXAMPLES / name, "--out", folder / name, "--direct")
        first = measure(_call, *words)
        report(f"{name}, first run", first)
        verdict("under a minute and 1 GB", first.seconds < 60 and first.peak_megabytes < 1000)
        verdict("under 1.5 s", _median(f"{name}, unchanged", *words).seconds < 1.5)


def start_up_of_prefect(folder: Path) -> None:
    words = (*SSOA, "run", EXAMPLES / "steel-plates", "--out", folder / "steel-plates")
    _call(*words)  # the first start makes Prefect's own database
    bare = _median("a bare Prefect flow", *BARE_FLOW)
    direct = _median("steel-plates, --direct", *words, "--direct")
    ours = _median("steel-plates, with Prefect", *words)
    verdict("no more than the other two together", ours.seconds <= bare.seconds + direct.seconds)


def _publish(case: Path) -> int:
    return run_pipeline(Request(case)).run_id


def publishing_after_many_runs(folder: Path) -> None:
    """The earlier runs are copies of one. The time is that of a whole cached run, with its report and workbook."""
    case = CASES["usual"].write(folder / "usual")
    _call(*SSOA, "run", case, "--direct")
    database = case / "results" / "ssoa.duckdb"
    with duckdb.connect(str(database)) as db:
        for run_id in range(2, EARLIER_RUNS + 1):
            for name in PUBLISHED:
                copy = f"SELECT * REPLACE ({run_id} AS run_id) FROM history.{name} WHERE run_id = 1"
                db.execute(f"INSERT INTO history.{name} {copy}")
    published = measure(_publish, case)
    report(f"usual, run {published.result}", published, f"a file of {database.stat().st_size / 1e6:,.0f} MB")
    verdict("under 3 s and 1 GB", published.seconds < 3 and published.peak_megabytes < 1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.pop("PREFECT_API_URL", None)
        os.environ.update(
            PREFECT_HOME=f"{scratch}/prefect",
            DO_NOT_TRACK="1",
            PREFECT_SERVER_ANALYTICS_ENABLED="false",
            PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
        )
        for part in (first_and_unchanged_runs, start_up_of_prefect, publishing_after_many_runs):
            part(Path(scratch))
