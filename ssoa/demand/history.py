"""From the `demand_history` table to a fit for each item."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ssoa.demand.calendar import Calendar
from ssoa.demand.fitting import GIANT_FACTOR, Fit, fit_item
from ssoa.demand.streams import Floats
from ssoa.demand.wording import about_items
from ssoa.errors import Problem
from ssoa.progress import report_progress

_ITEMS_A_REPORT = 500
_THIN = 0.6
_LEAST_TO_SHOW_A_THIN_END = 6


def fit_history(
    history: pl.DataFrame, calendar: Calendar, horizon: Sequence[str], window: int, as_of: str | None
) -> tuple[list[Fit], list[Problem]]:
    """Fits the last `window` periods before `as_of`, or else before the horizon."""
    rows = _timed(history, calendar).filter(pl.col("time") < calendar.index(as_of or horizon[0]))
    known = rows.drop_nulls("quantity")["time"].to_numpy()
    if not len(known):
        return [], []
    times = range(max(known.min(), known.max() + 1 - window), known.max() + 1)
    items, past, assumed_zeros = _as_matrix(rows, times)
    future = np.array([calendar.index(period) - times.start for period in horizon], dtype=float)
    fits = []
    for row, item in enumerate(items):
        if row % _ITEMS_A_REPORT == 0:
            report_progress("Fitting demand", row, len(items))
        fits.append(fit_item(item, past[row], horizon, future, calendar.cycle))
    return fits, [*_notes(fits, assumed_zeros), *_thin_end(past, calendar.period(times[-1]))]


def known_demand(history: pl.DataFrame, calendar: Calendar, times: range) -> pl.DataFrame:
    """Item, time and quantity wherever the history tells it, with the zeros that it leaves out."""
    rows = _timed(history, calendar).filter(pl.col("time") < times.stop)
    known = rows.drop_nulls("quantity")["time"].to_numpy()
    times = range(max(times.start, 0), known.max(initial=-1) + 1)
    items, past, _ = _as_matrix(rows, times)
    row, column = np.nonzero(~np.isnan(past))
    names = pl.Series(items, dtype=pl.String).gather(row)
    return pl.DataFrame({"item": names, "time": column + times.start, "quantity": past[row, column]})


def _timed(history: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    indices = {period: calendar.index(period) for period in history["period"].unique()}
    return history.with_columns(time=pl.col("period").replace_strict(indices, return_dtype=pl.Int64))


def _thin_end(past: Floats, last: str) -> list[Problem]:
    """Totals by period cannot show that an export stops within one, so this is only a warning."""
    totals = np.nansum(past, axis=0)
    if len(totals) < _LEAST_TO_SHOW_A_THIN_END or totals[-1] >= _THIN * totals[:-1].min():
        return []
    message = (
        f"Demand in {last} is under {_THIN:.0%} of that in any period before. "
        "If the history covers only a part of it, leave its quantities empty."
    )
    return [Problem(message, "warning", table="demand_history")]


def _as_matrix(rows: pl.DataFrame, times: range) -> tuple[list[str], Floats, int]:
    """Item × time, NaN where unknown, and how many absent rows were taken for zeros.

    Exports leave out the periods without demand, so a row that is absent after an item's first is a zero. But an item
    that lists its zeros shows that it was not exported that way.
    """
    items = rows.group_by("item").agg(first=pl.col("time").min(), lists_zeros=(pl.col("quantity") == 0).any())
    items = items.sort("item").with_row_index("row")
    zero_from = np.where(items["lists_zeros"].to_numpy(), times.stop, items["first"].to_numpy())
    past = np.where(np.array(times) >= zero_from[:, None], 0.0, np.nan)
    cells = rows.filter(pl.col("time").is_between(times.start, times.stop - 1)).join(items, on="item")
    at = cells["row"].to_numpy(), cells["time"].to_numpy() - times.start
    assumed_zeros = int(np.sum(past == 0) - np.sum(past[at] == 0))
    past[at] = cells["quantity"].to_numpy()
    return items["item"].to_list(), past, assumed_zeros


def _notes(fits: Sequence[Fit], assumed_zeros: int) -> list[Problem]:
    def named(pattern: str) -> list[str]:
        return [fit.outlook.item for fit in fits if fit.pattern == pattern and fit.observations]

    remedy = "Give an item a row in `demand` to plan for it."
    notes = [
        *about_items(named("discontinued"), "Demand has stopped, so none is forecast", "warning", remedy),
        *about_items(named("one_off"), "There was demand only once, so none is forecast", "warning", remedy),
        *about_items(
            [fit.outlook.item for fit in fits if not fit.observations],
            "No period of the recent history is known, so no demand is forecast",
            "warning",
            remedy,
        ),
        *about_items(
            [fit.outlook.item for fit in fits if fit.giant_cut],
            f"One period's demand was over {GIANT_FACTOR} times the next largest, and was cut down to it",
            "note",
        ),
    ]
    if assumed_zeros:
        message = f"Periods with no row for an item were taken to have had no demand: {assumed_zeros:,}."
        notes.append(Problem(f"{message} A row with an empty quantity is unknown.", "note", table="demand_history"))
    return notes
