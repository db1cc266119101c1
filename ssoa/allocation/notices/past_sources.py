"""Orders that rest on more than the purchases prove."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.notices.rows import places
from ssoa.allocation.wording import amount
from ssoa.errors import Problem

_FAR_BEYOND = 2


def on_past_sources(lines: pl.DataFrame) -> Iterator[Problem]:
    new = lines.filter(pl.col("new") > 0)
    if len(rows := new.filter("needs_quote")):
        yield Problem(
            f"{_worth(rows)} need a quote, since no recent price covers them: {places(rows, 'new')}.",
            "warning",
        )
    if len(rows := new.drop_nulls("last_paid")):
        message = f"{_worth(rows)} have an old price that was moved by the item's price trend: {places(rows, 'new')}."
        yield Problem(message, "note")
    if len(rows := new.filter(pl.col("quantity") > _FAR_BEYOND * pl.col("most_bought"), pl.col("capacity").is_null())):
        message = f"{_worth(rows)} are over {_FAR_BEYOND} times the most that their source has supplied in a period"
        yield Problem(f"{message}: {places(rows, 'new')}. Ask whether it can.", "warning")


def _worth(rows: pl.DataFrame) -> str:
    return f"New orders worth {amount(round(rows['new_spend'].sum()))}"
