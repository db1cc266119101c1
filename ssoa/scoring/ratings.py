"""One rating for each supplier and criterion, from those of several experts and periods."""

from collections.abc import Collection, Iterator

import polars as pl

from ssoa.errors import Problem
from ssoa.periods import kind_of, position
from ssoa.wording import counted, did_you_mean, listed

_PAIR = ("supplier", "criterion")
SLIPS = 10
"""More ratings than this off the scale mean that the scale is wrong, which is one error."""
WIDE_SPREAD = 0.5
"""Raters who are more than this share of the scale apart cannot both be near the truth."""
_SPREADS_SHOWN = 5


def unknown_criteria(ratings: pl.DataFrame, criteria: Collection[str]) -> Iterator[Problem]:
    for name in sorted(set(ratings["criterion"]) - set(criteria)):
        message = f"{name!r} is not a criterion.{did_you_mean(name, criteria) or ' Add it to the criteria table.'}"
        yield Problem(message, table="ratings", row={"criterion": name}, column="criterion")


def scale_errors(ratings: pl.DataFrame, scale: tuple[float, float]) -> Iterator[Problem]:
    worst, best = scale
    outside = ratings.filter(~pl.col("rating").is_between(worst, best)).drop("rating")
    subject = "This rating is"
    if len(outside) > SLIPS:
        subject, outside = f"This and {len(outside) - 1:,} more ratings are", outside.head(1)
    message = (
        f"{subject} outside the scale of {worst:g} to {best:g}. "
        "Correct it, or set scoring.rating_scale to the worst and best rating that you use."
    )
    for row in outside.iter_rows(named=True):
        yield Problem(message, table="ratings", row=row, column="rating")


def period_errors(ratings: pl.DataFrame, as_of: str | None) -> Iterator[Problem]:
    """Numbered periods cannot be put in order with months or dates, and some rating must be known by `as_of`."""
    periods = ratings["period"].drop_nulls().unique().sort().to_list()
    if not periods:
        return
    reference = as_of or periods[0]
    if odd := [one for one in periods if (kind_of(one) == "number") != (kind_of(reference) == "number")]:
        message = (
            f"The period {odd[0]} cannot be put in order with {reference}. Use numbers for all, or months or dates."
        )
        yield Problem(message, table="ratings", row={"period": odd[0]}, column="period")
    elif known_by(ratings, as_of).is_empty():
        message = f"Every rating is later than {as_of}, the period to plan from. Add earlier ones, or plan from later."
        yield Problem(message, table="ratings", row={"period": periods[0]}, column="period")


def known_by(ratings: pl.DataFrame, as_of: str | None) -> pl.DataFrame:
    """The ratings without a period, and those of `as_of` or earlier."""
    return ratings if as_of is None else ratings.filter(_time(ratings) <= position(as_of))


def current_ratings(ratings: pl.DataFrame) -> pl.DataFrame:
    """`supplier, criterion, rating, spread`: experts averaged within each period, and then periods by recency."""
    timed = ratings.with_columns(time=_time(ratings))
    by_period = timed.group_by(*_PAIR, "time", maintain_order=True).agg(pl.col("rating").mean())
    rating = pl.col("rating")
    spreads = (
        _by_recency(timed, *_PAIR, "expert")
        .group_by(_PAIR)
        .agg(spread=pl.when(pl.len() > 1).then(rating.max() - rating.min()))
    )
    return _by_recency(by_period, *_PAIR).join(spreads, on=_PAIR, maintain_order="left")


def disagreements(ratings: pl.DataFrame, scale: tuple[float, float]) -> Iterator[Problem]:
    """The widest first. Each rater's own ratings are combined by recency, as for `spread`."""
    rating = pl.col("rating")
    raters = _by_recency(ratings.with_columns(time=_time(ratings)), *_PAIR, "expert").sort("rating", "expert")
    pairs = raters.group_by(_PAIR).agg("expert", "rating", spread=(rating.max() - rating.min()).round(9))
    wide = pairs.filter(pl.col("spread") > WIDE_SPREAD * (scale[1] - scale[0])).sort(-pl.col("spread"), *_PAIR)
    for supplier, criterion, experts, values, _ in wide.head(_SPREADS_SHOWN).iter_rows():
        given = (f"{value:.3g} by {name or 'an unnamed rater'}" for name, value in zip(experts, values, strict=True))
        message = (
            f"The raters of {supplier!r} on {criterion!r} disagree: {listed(given, 8)}. "
            "Their mean is used; talk it over."
        )
        yield Problem(message, "warning", "ratings", {"supplier": supplier, "criterion": criterion})
    if (more := len(wide) - _SPREADS_SHOWN) > 0:
        message = f"Raters disagree as widely on {counted(more, 'more rating')}. See spread in score_contributions."
        yield Problem(message, "warning", "ratings")


def _by_recency(timed: pl.DataFrame, *key: str) -> pl.DataFrame:
    """Kellner's eq. 2 over each key's own periods, so that no supplier's rating depends on when others were rated."""
    return (
        timed.with_columns(t=pl.col("time").rank("dense").over(key).cast(pl.Float64))
        .group_by(key, maintain_order=True)
        .agg(rating=(pl.col("t") * pl.col("rating")).sum() / pl.col("t").sum())
    )


def _time(ratings: pl.DataFrame) -> pl.Expr:
    """A rating without a period is the oldest."""
    positions = {period: float(position(period)) for period in ratings["period"].drop_nulls().unique()}
    return pl.col("period").replace_strict(positions, default=float("-inf"), return_dtype=pl.Float64)
