"""Order lines as they were known on the day of planning."""

from dataclasses import dataclass
from datetime import date
from typing import Protocol

import polars as pl

from ssoa.case.purchases.notes import tally
from ssoa.errors import InputError, Problem
from ssoa.periods import first_day

_TIMES = {"order_date": "ordered", "due_date": "due", "delivered_date": "delivered"}


class Grid(Protocol):
    """Numbers the periods that dates fall in."""

    def index(self, period: str) -> int: ...

    def period(self, index: int) -> str: ...


@dataclass(frozen=True)
class Ledger:
    lines: pl.DataFrame
    """The known lines. `ordered`, `due` and `delivered` are the periods of their dates, as numbers on `grid`.

    `filled` is the share of a line that came, where that is known. `undated_share` is the same where it has to
    stand for the share that came on time. A `free` line has a price of zero, and an `overdue` one is still to come.
    """
    grid: Grid
    now: int
    """The first period about which nothing is known."""
    window: range
    """The periods of history that are used."""
    stale_after: int | None
    """The months after which a source counts as idle."""

    @property
    def past(self) -> pl.DataFrame:
        return self.lines.filter(pl.col("due").is_between(self.window.start, self.window.stop - 1))

    @property
    def recent(self) -> pl.DataFrame:
        """The lines of the window, and those ordered for later."""
        return self.lines.filter(pl.col("due") >= self.window.start)

    def first_day_of(self, period: int) -> date:
        day = first_day(self.grid.period(period))
        assert day is not None, "lines are only placed on a grid of months or dates"
        return day

    def months_ago(self, months: int) -> pl.Expr:
        return pl.lit(self.first_day_of(self.now)).dt.offset_by(f"-{months}mo")

    def with_period(self, rows: pl.DataFrame) -> pl.DataFrame:
        """`due` written as `period`."""
        names = {index: self.grid.period(index) for index in rows["due"].unique()}
        return rows.with_columns(period=pl.col("due").replace_strict(names, return_dtype=pl.String)).drop("due")


def known_lines(
    purchases: pl.DataFrame, grid: Grid, as_of: str | None, periods: int, stale_after: int | None
) -> tuple[Ledger, list[Problem]]:
    """Drops the lines placed from `as_of` on, and blanks what only happened to the others from then on."""
    timed = purchases.with_columns(_on_grid(purchases[name], grid).alias(time) for name, time in _TIMES.items())
    now = grid.index(as_of) if as_of else _end_of_export(timed)
    # Without `as_of` the file is taken as it stands, so each of its lines has been placed.
    placed = pl.coalesce("ordered", pl.min_horizontal("due", "delivered")) < now if as_of else pl.lit(True)
    arrived = pl.coalesce("delivered", "due") < now
    # What has come of a line with no date of delivery is as of the export, which may be later than `as_of`.
    is_current = timed.select((pl.max_horizontal("ordered", "delivered").max() <= now).fill_null(True)).item()
    is_counted = arrived | (pl.col("delivered").is_null() & is_current)
    lines = timed.filter(placed, pl.col("quantity") > 0).with_columns(
        pl.when(arrived).then(pl.col("delivered_date", "delivered", "rejected")),
        pl.when(is_counted).then(pl.col("received", "outstanding")),
        price=pl.when(pl.col("price") > 0).then("price"),
        free=(pl.col("price") == 0).fill_null(False),
    )
    # A line is short only once it is due, or closed.
    is_settled = (pl.col("due") < now) | (pl.col("outstanding") == 0)
    lines = lines.with_columns(filled=pl.when(is_settled).then((pl.col("received") / pl.col("quantity")).clip(0, 1)))
    # Without any dates of delivery, all that is known of service is how much came.
    says_enough = (pl.col("filled") == 0) | (timed["delivered"].count() == 0)
    lines = lines.with_columns(overdue=(pl.col("due") < now) & is_awaited())
    # Without `as_of`, the file may have been exported before a line of its last period fell due.
    was_due = pl.col("due_date") <= pl.max_horizontal("order_date", "delivered_date").max() if not as_of else True
    never_came = pl.col("overdue") & pl.col("delivered").is_null() & was_due
    lines = lines.with_columns(
        undated_share=pl.when(says_enough & pl.col("filled").is_not_null())
        .then("filled")
        .when(never_came)
        .then(pl.col("filled").fill_null(0))
    )
    ledger = Ledger(lines, grid, now, _window(lines, now, periods, grid.period(now)), stale_after)
    start, undated = grid.period(now), pl.col("ordered").is_null()
    return ledger, [
        *([] if as_of else [_planning_from(start)]),
        *tally(timed, ~placed & ~undated, f"Lines ordered in {start} or later, and so not used"),
        *tally(timed, ~placed & undated, f"Lines due in {start} or later with no order date, and so not used"),
        *tally(timed, pl.col("quantity") == 0, "Lines for no units, which were skipped"),
        *tally(timed, pl.col("due") < ledger.window.start, f"Lines older than the {periods:,} periods of history"),
        *_stale_warning(ledger),
    ]


def is_awaited() -> pl.Expr:
    """An empty date of delivery tells only in a file that has one for most lines up to its last delivery."""
    came, due = pl.col("delivered").is_not_null(), pl.col("due_date")
    keeps_dates = came.filter(due <= due.filter(came).max()).mean() >= 0.5
    nothing_came = ~came & pl.coalesce(pl.col("received") == 0, keeps_dates, False)
    return pl.coalesce(pl.col("outstanding") > 0, nothing_came)


def _on_grid(dates: pl.Series, grid: Grid) -> pl.Series:
    days = dates.drop_nulls().unique()
    indices = pl.Series([grid.index(day.isoformat()) for day in days], dtype=pl.Int64)
    return dates.replace_strict(days, indices, default=None, return_dtype=pl.Int64)


def _end_of_export(timed: pl.DataFrame) -> int:
    """The period after the last in which anything is recorded as having happened, and anything was due."""
    has_deliveries = timed["delivered"].is_not_null().any()
    happened = pl.coalesce("delivered", "ordered") if has_deliveries else pl.coalesce("ordered", "due")
    return int(timed.select(pl.min_horizontal(happened.max(), pl.col("due").max())).item()) + 1


def _window(lines: pl.DataFrame, now: int, periods: int, start: str) -> range:
    """Periods before the file's first line or after its last are unknown, not periods without demand."""
    due = lines["due"].to_numpy()
    if not len(due) or due.min() >= now:
        message = f"No order line was due before {start}, so there is no history to plan from. Give a later --as-of."
        raise InputError("The purchases hold no history.", [Problem(message, table="purchases", column="due_date")])
    end = min(now, due.max() + 1)
    return range(max(due.min(), end - periods), end)


def _planning_from(start: str) -> Problem:
    message = f"The purchases were taken to be complete before {start}. Give --as-of to plan from another period."
    return Problem(message, "note", table="purchases")


def _stale_warning(ledger: Ledger) -> list[Problem]:
    if ledger.window.stop == ledger.now:
        return []
    last, start = ledger.grid.period(ledger.window.stop - 1), ledger.grid.period(ledger.now)
    message = f"The last line was due in {last}, and the plan starts in {start}. The time between counts as unknown."
    return [Problem(message, "warning", table="purchases")]
