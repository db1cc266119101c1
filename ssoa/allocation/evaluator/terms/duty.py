"""Import duty, on what is paid for the goods."""

import numpy as np
import polars as pl

from ssoa.allocation.evaluator.term import SPEND, Term
from ssoa.allocation.futures import Floats, Futures
from ssoa.dictionary import Tables

_RATE = pl.col("duty_rate")


def _not_due(lines: pl.DataFrame, _: Tables, futures: Futures) -> Floats:
    duties = lines.filter(SPEND * _RATE > 0).group_by("supplier", "when", maintain_order=True).agg(SPEND.dot(_RATE))
    saved = (duty * ~futures.delivers(supplier, when) for supplier, when, duty in duties.iter_rows())
    return -sum(saved, np.zeros(futures.count))


TERM = Term(("offers.duty_rate",), unit_cost=_RATE * pl.col("price"), on_spend={"duty": _RATE}, if_undelivered=_not_due)
