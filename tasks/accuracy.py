"""The last run's forecast, fetched from the warehouse and scored against the history as it now stands."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from ssoa.periods import in_order, kind_of, position
from ssoa.store.hashing import hash_value
from ssoa.store.history import History, reading
from ssoa.store.names import DATABASE
from ssoa.store.schema import stored_name
from ssoa.tasks.stage import Outcome, content_of
from ssoa.tasks.step import StageResult, Step, hash_table, sources_of


def accuracy_step(out: Path, upstream: Sequence[StageResult]) -> Step | None:
    """None unless the case has a history, and an earlier run forecast a period that has since passed."""
    sources = sources_of(("demand_history", "demand_forecast"), upstream)
    if len(sources) < 2 or not (out / DATABASE).exists():
        return None
    now = in_order(sources["demand_forecast"][1].load()["period"].unique())[0]
    with reading(out) as history:
        run_id = _last_forecast(history, now)
        if run_id is None:
            return None
        forecast = history.table("demand_forecast", run_id)
    dataset, past = sources["demand_history"]

    def score() -> Outcome:
        from ssoa.demand.accuracy import score_forecast
        from ssoa.demand.sites import for_each_site

        tables = {"forecast": forecast, "history": content_of("demand_history", past.load())}
        return for_each_site(tables, lambda series: score_forecast(series["forecast"], run_id, series["history"], now))

    inputs = {dataset: past.content_hash, "history.demand_forecast": hash_table("demand_forecast", forecast)}
    return Step("accuracy", inputs, {"the periods to score": hash_value([run_id, now])}, score)


def _last_forecast(history: History, now: str) -> int | None:
    """The latest run of those whose horizon starts nearest before `now`."""
    if history.plans().is_empty():
        return None
    stored = pl.DataFrame(history.db.sql(f"SELECT DISTINCT run_id, period FROM {stored_name('demand_forecast')}"))
    horizons = stored.filter(pl.col("run_id").is_in(history.plans()["run_id"].to_list())).group_by("run_id").all()
    starts = [(in_order(periods)[0], run_id) for run_id, periods in horizons.iter_rows()]
    earlier = [
        (position(start), run_id)
        for start, run_id in starts
        if (kind_of(start) == "number") == (kind_of(now) == "number") and position(start) < position(now)
    ]
    return int(max(earlier)[1]) if earlier else None
