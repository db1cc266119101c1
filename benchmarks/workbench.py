"""The workbench as a browser meets it: a what-if on the showcase, and the pages of a plan for 2,000 items.

A what-if is timed from sending its form to having the page with its answer. The large plan is that of the report's
benchmark: made up, with 48,000 order lines in each of 20 plans.
"""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import polars as pl

from benchmarks.cases import CASES
from benchmarks.measure import verdict
from benchmarks.report import made_up_run
from ssoa.service.examples import EXAMPLES, copy_example
from ssoa.store.warehouse import locked, publishing

QUESTIONS = (
    {"kind": "without", "supplier": "Glimmerfen Cells"},
    {"kind": "price", "percent": "10", "way": "rise", "whose": "supplier_group:overseas"},
    {"kind": "demand", "percent": "10", "way": "fall", "what": "item:Battery pack"},
    {"kind": "rule", "side": "max", "figure": "20", "measure": "spend_share", "whose": "supplier:Zephyrmoor Motors"},
    {"kind": "without", "supplier": "Tarnwhistle Metals"},
)
PAGES = ("/plan", "/plan?plan=7", "/plan?plan=7&differing=on&sort=-change", "/plan?search=S001&sort=item", "/approve")


@contextmanager
def _opened(case: Path) -> Iterator[httpx.Client]:
    words = [sys.executable, "-m", "ssoa", "open", str(case), "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = httpx.URL(next(line for line in server.stdout or () if "token=" in line).strip())
            options = {"token": link.params["token"]}
            with httpx.Client(
                base_url=link.copy_with(query=None), timeout=600, trust_env=False, follow_redirects=True
            ) as client:
                client.get("/changes", params=options).raise_for_status()
                yield client
        finally:
            server.terminate()


def _answer(client: httpx.Client, path: str, fields: dict[str, str]) -> float:
    seen = re.findall(r'data-seen="(\w+)"', client.get("/what-if").text)[0]
    started = time.perf_counter()
    client.post(path, data={"seen": seen, **fields}).raise_for_status()
    while client.get("/run").text.strip():
        time.sleep(0.1)
    page = client.get("/what-if").raise_for_status().text
    if "banner failed" in page:
        raise RuntimeError(f"There is no plan for {fields}.")
    return time.perf_counter() - started


def what_ifs(folder: Path) -> None:
    with _opened(copy_example(EXAMPLES["showcase"], folder)) as client:
        print(f"{'the showcase, planned in full':<50}{_answer(client, '/run', {}):6.2f} s", flush=True)
        seconds = []
        for question in QUESTIONS:
            seconds.append(_answer(client, "/what-if", question))
            print(f"{' '.join(question.values())[:48]:<50}{seconds[-1]:6.2f} s", flush=True)
    middle = statistics.median(seconds)
    verdict("a what-if on the showcase in 3 s", middle < 3, f"median {middle:.2f} s, slowest {max(seconds):.2f} s")


def pages(folder: Path) -> None:
    run = made_up_run(CASES["large"], CASES["large"].write(folder) / "results")
    record = run["runs"].with_columns(status=pl.lit("succeeded"), settings=pl.lit(run.settings.model_dump_json()))
    with locked(run.out), publishing(run.out) as draft:
        draft.add_run({**run.tables, "runs": record})
    first, again = [], []
    with _opened(folder) as client:
        time.sleep(10)  # for the worker to load its libraries
        for path in PAGES:
            seconds = [client.get(path).raise_for_status().elapsed.total_seconds() for _ in range(4)]
            first.append(seconds[0])
            again.append(statistics.median(seconds[1:]))
            print(f"{path:<50}{first[-1]:6.2f} s at first, then {again[-1]:.2f} s", flush=True)
    verdict("a page on 2,000 items in 0.5 s", max(again) < 0.5, f"slowest {max(again):.2f} s")
    verdict("the same when it is first shown", max(first) < 0.5, f"slowest {max(first):.2f} s")


def main() -> None:
    for part in (what_ifs, pages):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder))


if __name__ == "__main__":
    main()
