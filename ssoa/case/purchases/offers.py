"""An offer for each supplier and item that were recently traded."""

import polars as pl

from ssoa.case.purchases.lines import Ledger
from ssoa.case.purchases.notes import tally
from ssoa.case.purchases.prices import current_prices
from ssoa.case.purchases.service import DEFECTIVE, ON_TIME, mean_by_units, with_rejections
from ssoa.errors import Problem

_PAIR = ["supplier", "item"]
# A pair with this many lines gets half its rate from them, and half from its supplier's other lines.
_LINES_FOR_HALF_WEIGHT = 5
# A price this many times the item's usual one was paid for small top-ups, and says nothing of a full order.
_TOP_UP_PRICE = 3

_DAYS = (pl.coalesce("delivered_date", "due_date") - pl.col("order_date")).dt.total_days()


def derive_offers(ledger: Ledger) -> tuple[pl.DataFrame, list[Problem]]:
    lines, assumed = with_rejections(ledger.recent)
    offers = lines.select(_PAIR).unique()
    for terms in (
        current_prices(ledger),
        _track_record(ledger),
        _shrunk_rates(lines, ON_TIME, "on_time_rate"),
        _shrunk_rates(lines, DEFECTIVE, "defect_rate"),
        _lead_times(lines),
        _freight(lines),
    ):
        offers = offers.join(terms, on=_PAIR, how="left")
    usual = lines.group_by("item").agg(usual=mean_by_units(pl.col("price")))
    is_top_up = pl.col("price") > _TOP_UP_PRICE * pl.col("usual")
    offers = offers.join(usual, on="item").with_columns(needs_quote=pl.when(pl.col("idle") | is_top_up).then(True))
    return offers.drop("usual", "idle").drop_nulls("price").sort(_PAIR), [*assumed, *_gaps(lines, offers, ledger.now)]


def _track_record(ledger: Ledger) -> pl.DataFrame:
    """Whether a source has been idle, and the most that it has supplied. Samples and gifts show neither."""
    paid = ledger.lines.remove("free").group_by(*_PAIR, "due")
    by_period = paid.agg(pl.col("quantity").sum(), last=pl.coalesce("delivered_date", "due_date").max())
    is_idle = pl.col("last").max() < ledger.months_ago(ledger.stale_after) if ledger.stale_after else pl.lit(False)
    return by_period.group_by(_PAIR).agg(most_bought=pl.col("quantity").max(), idle=is_idle)


def _freight(lines: pl.DataFrame) -> pl.DataFrame:
    """A unit's share of the freight on the lines that state any."""
    each = mean_by_units(pl.col("freight") / pl.col("quantity")).round_sig_figs(12)
    return lines.drop_nulls("freight").group_by(_PAIR).agg(freight=each)


def _shrunk_rates(lines: pl.DataFrame, rate: pl.Expr, name: str) -> pl.DataFrame:
    """Each pair's rate, drawn toward its supplier's. A supplier with no record has the rate of all suppliers."""
    overall = lines.select(mean_by_units(rate)).item()
    suppliers = lines.group_by("supplier").agg(usual=mean_by_units(rate).fill_null(pl.lit(overall, pl.Float64)))
    pairs = lines.group_by(_PAIR).agg(own=mean_by_units(rate), lines=rate.count()).join(suppliers, on="supplier")
    weight = pl.col("lines") / (pl.col("lines") + _LINES_FOR_HALF_WEIGHT)
    shrunk = pl.col("usual") + weight * (pl.col("own") - pl.col("usual")).fill_null(0)
    return pairs.select(*_PAIR, shrunk.round(12).alias(name))


def _lead_times(lines: pl.DataFrame) -> pl.DataFrame:
    """The median days from order to delivery, or to the due date while no delivery is known.

    A pair without any has the longer of its supplier's and its item's, or else that of all lines.
    """
    timed = lines.filter(_DAYS >= 0, ~pl.col("free")).filter(~_is_backdated())
    pairs = lines.select(_PAIR).unique()
    for name, key in (("own", _PAIR), ("of_supplier", ["supplier"]), ("of_item", ["item"])):
        pairs = pairs.join(timed.group_by(key).agg(_DAYS.median().alias(name)), on=key, how="left")
    overall = pl.lit(timed.select(_DAYS.median()).item(), pl.Float64)
    return pairs.select(*_PAIR, lead_time=pl.coalesce("own", pl.max_horizontal("of_supplier", "of_item"), overall))


def _is_backdated() -> pl.Expr:
    """Where every line of a pair came on the day of its order, the orders were entered when the goods came."""
    return (_DAYS.max() == 0).over(_PAIR)


def _gaps(lines: pl.DataFrame, offers: pl.DataFrame, now: int) -> list[Problem]:
    return [
        *tally(lines, pl.col("price").is_null(), "Recent lines with a zero price or none, which set no price"),
        *tally(lines, pl.col("order_date").is_null(), "Recent lines with no order date, which set no lead time"),
        *tally(lines, _DAYS < 0, "Recent lines delivered or due before they were ordered, which set no lead time"),
        *tally(
            lines,
            (_DAYS == 0) & _is_backdated(),
            "Recent lines of sources that always deliver on the day of the order, which set no lead time",
        ),
        *tally(lines, pl.col("overdue"), "Recent lines that are overdue, which count as late"),
        *tally(offers, pl.col("last_paid").is_not_null(), "Offers whose old price was moved by the item's price trend"),
        *tally(offers, pl.col("needs_quote"), "Offers of idle sources, or at a top-up price, which need a quote"),
        *tally(
            lines,
            (pl.col("due") < now) & ON_TIME.is_null() & ~pl.col("overdue"),
            "Recent lines past due with no delivery known, which count neither as late nor as open",
        ),
        *tally(lines, pl.col("filled") < 1, "Recent lines that came short, which lowers their supplier's service"),
        *tally(
            offers,
            pl.col("freight").is_null() & pl.col("freight").is_not_null().any(),
            "Pairs of supplier and item with no freight on any recent line, which are taken to be delivered free",
            "warning",
        ),
        *tally(
            offers,
            pl.col("price").is_null(),
            "Pairs of supplier and item that never had a price, and so make no offer",
            "warning",
        ),
    ]
