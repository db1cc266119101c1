"""The order cost is waived for an order that is worth enough."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.term import QUANTITY, SPEND, Priced, Term, TermOutcome, reaches, total
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.wording import counted

_FROM, _COST, _FREE = pl.col("free_order_from"), pl.col("order_cost"), pl.col("free")


def _orders(lines: pl.DataFrame) -> pl.DataFrame:
    return (
        lines.filter(QUANTITY > 0, _FROM.is_not_null(), _COST > 0)
        .group_by("supplier", "period", maintain_order=True)
        .agg(_FROM.first(), _COST.first(), free=reaches(SPEND.sum(), _FROM.first()))
    )


def _outcomes(plan: Priced, _tables: Tables, _settings: Settings) -> Iterator[TermOutcome]:
    by_supplier = _orders(plan.lines).group_by("supplier", maintain_order=True)
    for supplier, least, free, orders, saved in by_supplier.agg(
        _FROM.first(), _FREE.sum(), pl.len(), saved=(_COST * _FREE).sum()
    ).iter_rows():
        text = (
            f"{supplier} waives its order cost from {amount(least)}, and so on {free:,} of {counted(orders, 'order')}"
        )
        text += f", which saves {amount(saved)}." if saved else "."
        yield TermOutcome("suppliers", "free_order_from", {"supplier": supplier}, text, free == orders, -saved)


TERM = Term(
    ("suppliers.free_order_from",),
    allows_surplus=_FROM * _COST > 0,
    costs=lambda plan: {"order": -total(_orders(plan.orders), _COST * _FREE)},
    outcomes=_outcomes,
)
