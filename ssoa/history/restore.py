"""A past run's inputs and settings as a case folder."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl
import yaml

from ssoa.dictionary import INPUTS, SOURCE_COLUMNS, Tables
from ssoa.errors import Problem
from ssoa.history.past_run import PastRun
from ssoa.store.files import write_parquet

# The tables are written as they were understood, with columns mapped and a what-if's edits made.
_ALREADY_APPLIED = ("tables", "edits", "what_if")


def restore_case(run: PastRun, folder: Path) -> list[Problem]:
    """Gives the reasons, if any, why a run of the new case may not give the same plan."""
    inherited = _inherited(run) if run.facts["previous_run"] else {}
    for name, rows in inherited.items():
        if rows.height:
            write_parquet(rows, folder / f"{name}.parquet")
    for name in INPUTS.keys() - inherited.keys():
        # Edits may have changed the derived tables, which then cannot be derived from the purchases again.
        rows = run.input(name) if run.settings.get("edits") else run[f"input_{name}"]
        if rows.height:
            write_parquet(
                rows.sort(SOURCE_COLUMNS, maintain_order=True).drop(SOURCE_COLUMNS), folder / f"{name}.parquet"
            )
    settings = {name: value for name, value in run.settings.items() if name not in _ALREADY_APPLIED}
    (folder / "case.yaml").write_text(yaml.safe_dump(settings, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return [Problem(caveat, "warning") for caveat in _caveats(run)]


def _inherited(run: PastRun) -> Tables:
    """What the run had from earlier months, as input tables: the previous plan, the stock and the open orders."""
    if (opening := run["opening_stock"]).is_empty():  # a run of the first release
        return {"previous_plan": run["previous_orders"]}
    planned = opening.filter(pl.col("item").is_in([*run["demand_forecast"]["item"], *run["orders"]["item"]]))
    coming = run["order_book"].filter(pl.col("state").is_in(["open", "overdue"]))
    return {
        "previous_plan": run["valid_previous_orders"],
        "stock": planned.select("item", "site", quantity=pl.col("quantity") - pl.col("overdue")),
        "open_orders": coming.select(INPUTS["open_orders"].schema.names()),
    }


def _caveats(run: PastRun) -> Iterator[str]:
    if run.settings.get("edits") and run["derived_offers"].height:
        yield "Its offers were derived from purchases and then edited. As a table, their capacities are hard limits."
