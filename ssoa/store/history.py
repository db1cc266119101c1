"""Reading past runs back from the warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import polars as pl

from ssoa import periods
from ssoa.dictionary import RESULTS
from ssoa.errors import InputError
from ssoa.store.connection import opened
from ssoa.store.schema import PUBLISHED, stored_format, stored_name
from ssoa.store.warehouse import DATABASE


@dataclass(frozen=True)
class History:
    db: duckdb.DuckDBPyConnection

    def runs(self) -> pl.DataFrame:
        """Every run, oldest first, with its `run_id`."""
        stored = pl.DataFrame(self.db.sql("SELECT * FROM history.runs ORDER BY run_id"))
        return _as_declared("runs", stored).with_columns(stored["run_id"])

    def plans(self) -> pl.DataFrame:
        """The runs that succeeded and were no what-if, oldest first."""
        return self.runs().filter(pl.col("status") == "succeeded", pl.col("what_if").is_null())

    def table(self, name: str, run_id: int) -> pl.DataFrame:
        try:
            stored = self.db.sql(f"SELECT * FROM {stored_name(name)} WHERE run_id = {int(run_id)}")
        except duckdb.CatalogException:  # a table that is newer than the file
            return PUBLISHED[name].frame()
        return _as_declared(name, pl.DataFrame(stored))

    def previous_run(self, as_of: str) -> int | None:
        """The latest plan of the nearest earlier `as_of`. Repeating an old month does not disturb later ones."""
        numbered = periods.kind_of(as_of) == "number"
        earlier = [
            (periods.position(period), run_id)
            for run_id, period in self.plans().select("run_id", "as_of").drop_nulls().iter_rows()
            if (periods.kind_of(period) == "number") == numbered and periods.position(period) < periods.position(as_of)
        ]
        return int(max(earlier)[1]) if earlier else None

    def as_previous_orders(self, run_id: int) -> pl.DataFrame:
        if self.table("plans", run_id).is_empty():
            return RESULTS["previous_orders"].frame()
        by_site = self.table("site_orders", run_id)
        return with_idle_periods(
            by_site if len(by_site) else self.table("orders", run_id), self.table("demand_forecast", run_id)
        )


def with_idle_periods(orders: pl.DataFrame, forecast: pl.DataFrame) -> pl.DataFrame:
    """A plan's orders, and an empty row for each period of its horizon that has none."""
    table = RESULTS["previous_orders"]
    idle = forecast.select("period").unique().join(orders, on="period", how="anti").with_columns(quantity=0.0)
    return pl.concat([table.frame(orders.select(name for name in table.schema if name in orders)), table.frame(idle)])


@contextmanager
def reading(out: Path) -> Iterator[History]:
    missing = InputError(
        f"There are no results in {out} yet. Make some with `ssoa run`, or name their folder with --out."
    )
    if not (out / DATABASE).exists():
        raise missing
    with opened(out / DATABASE) as db:
        if stored_format(db) is None:
            raise missing
        yield History(db)


def _as_declared(name: str, stored: pl.DataFrame) -> pl.DataFrame:
    table = PUBLISHED[name]
    return table.frame(stored.select(column for column in stored.columns if column in table.schema))
