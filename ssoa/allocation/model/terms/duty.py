"""Import duty, on what is paid for the goods."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.data.records import Line
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.wording import each_row, percent
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_duty(model: OrderModel) -> None:
    model.charge("duty", (_rate(line) * spend for line, spend in model.spend.items() if _rate(line)))


def _rate(line: Line) -> float:
    return line.offer["duty_rate"] or 0.0


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    for row, blame in each_row("offers", tables["offers"].filter(pl.col("duty_rate") >= 1), "duty_rate"):
        rate = row["duty_rate"]
        yield blame(f"This is a duty of {percent(rate)}. If {percent(rate / 100)} is meant, add the % sign.", "warning")


TERM = Term(add_duty, ("offers.duty_rate",), unit_cost=lambda line: _rate(line) * line.offer.price, check=_check)
