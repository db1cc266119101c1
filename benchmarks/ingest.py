"""Reading, validating and deriving from a made-up ERP export of up to a million order lines.

The clock runs from the file on disk to the derived tables in the cache, and includes loading Great Expectations.
Reading alone is also set beside calamine, and beside an earlier release if `SSOA_RELEASED_PYTHON` is a Python with one.
"""

import os
import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import Measured, measure, report, verdict
from ssoa.flows.pipeline import Pipeline
from ssoa.flows.request import Request
from ssoa.store.cache import Cache
from ssoa.store.names import CACHE
from ssoa.tasks import history
from ssoa.tasks.record import Record
from ssoa.tasks.step import Workspace
from ssoa.tasks.validate import refuse_errors

MILLION, QUARTER = 1_000_000, 250_000
ITEMS, SUPPLIERS, SUPPLIERS_PER_ITEM, DAYS = 5_000, 500, 4, 3 * 365
SHEET = 200_000
_READ = ("from ssoa.case import open_case, read_tables", "assert not read_tables(open_case('.')).damaged")
_CALAMINE = ("import fastexcel, polars", "fastexcel.read_excel('purchases.xlsx').load_sheet(0).to_polars()")


def _order_lines(count: int) -> pl.DataFrame:
    """Three years of orders, each line at a price of its own, with one column that is not read."""
    random = np.random.default_rng(0)
    item = random.integers(ITEMS, size=count)
    draws = pl.DataFrame(
        {
            "item": item,
            "supplier": (7 * item + random.integers(SUPPLIERS_PER_ITEM, size=count)) % SUPPLIERS,
            "quantity": random.integers(1, 5_000, size=count),
            "price": (random.lognormal(4, 1.5, ITEMS)[item] * random.uniform(0.9, 1.1, count)).round(2),
            "due": random.integers(DAYS, size=count),
            "lead": random.integers(7, 60, size=count),
            "delay": random.integers(-5, 3, size=count),
        }
    )
    due = pl.lit(date(2024, 1, 1)) + pl.duration(days="due")
    return draws.select(
        order_number=4_500_000_000 + pl.int_range(pl.len()),
        plant=pl.format("P{}", pl.col("item") % 9),
        supplier=pl.format("Müller & Söhne {}", "supplier"),
        item=pl.format("PART-{}", "item"),
        description=pl.format("Bracket, zinc plated, size {}", "item"),
        unit=pl.lit("pcs"),
        quantity="quantity",
        price="price",
        order_date=due - pl.duration(days="lead"),
        due_date=due,
        delivered_date=due + pl.duration(days="delay"),
        rejected=pl.col("quantity") // 100,
    )


def _write(form: str, count: int, folder: Path) -> None:
    lines = _order_lines(count)
    if form == "Parquet":
        lines.write_parquet(folder / "purchases.parquet")
    elif form == "xlsx":
        lines.write_excel(folder / "purchases.xlsx")
    elif form == "CSV":
        lines.write_csv(folder / "purchases.csv")
    else:
        priced = lines.with_columns(price=pl.format("{} €", pl.col("price").cast(pl.String).str.replace(r"\.", ",")))
        text = priced.write_csv(separator=";", date_format="%d.%m.%Y", line_terminator="\r\n")
        (folder / "purchases.csv").write_bytes(text.encode("cp1252"))


def _ingest(folder: Path) -> str:
    request = Request(folder)
    case = request.open()
    record = Record(case.name, None, case)
    pipeline = Pipeline(Workspace(case, Cache(request.out_folder / CACHE)), None, record)
    pipeline.read_and_validate()
    refuse_errors(record.problems())
    pipeline.run_stage(history.STAGE)
    stages = ", ".join(f"{result.stage} {result.seconds:.1f} s" for result in record.results)
    return f"{record.inputs['purchases'].rows:,} rows: {stages}"


def _measured(form: str, count: int) -> Measured[str]:
    with tempfile.TemporaryDirectory() as folder:
        # Written by another process, because a child starts from its parent's peak of memory.
        measure(_write, form, count, Path(folder))
        measured = measure(_ingest, Path(folder))
    report(form, measured, measured.result)
    return measured


def _best_of_three(python: str, code: tuple[str, str], folder: str) -> float:
    """Seconds for the second statement, each time in a fresh process."""
    timed = "{}; from time import perf_counter as now; start = now(); {}; print(now() - start)".format(*code)
    return min(float(subprocess.check_output([python, "-c", timed], cwd=folder)) for _ in range(3))


def _beside(target: str, most: float, form: str, count: int, python: str, code: tuple[str, str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        measure(_write, form, count, Path(folder))
        ours, theirs = _best_of_three(sys.executable, _READ, folder), _best_of_three(python, code, folder)
    verdict(target, ours <= most * theirs, f"{ours:.2f} s against {theirs:.2f} s, {ours / theirs:.2f} times")


def main() -> None:
    quarter = _measured("CSV", QUARTER)
    millions = {form: _measured(form, MILLION) for form in ("CSV", "CSV, German, cp1252", "Parquet")}
    for form, measured in millions.items():
        met = measured.seconds <= 15 and measured.peak_megabytes <= 2_000
        verdict(f"a million lines in 15 s and 2 GB, {form}", met, str(measured).strip())
    growth = millions["CSV"].cpu_seconds / quarter.cpu_seconds
    verdict("four times the lines take at most four times as long", growth <= 4, f"{growth:.1f} times the CPU time")
    _beside("200,000 rows of a workbook within 3 times calamine's time", 3, "xlsx", SHEET, sys.executable, _CALAMINE)
    if released := os.environ.get("SSOA_RELEASED_PYTHON"):
        _beside("a million CSV lines read within 1.2 times the release's time", 1.2, "CSV", MILLION, released, _READ)


if __name__ == "__main__":
    main()
