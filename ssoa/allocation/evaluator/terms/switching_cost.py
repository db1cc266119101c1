"""The cost of giving an item to a supplier that does not have it today."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.lines import PAIR
from ssoa.allocation.evaluator.term import QUANTITY, Priced, Term, TermOutcome, total
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.settings import Settings

_COST = pl.col("switching_cost")


def _switches(lines: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    awards = lines.filter(QUANTITY > 0, _COST > 0).select(*PAIR, _COST).unique(maintain_order=True)
    return awards.join(tables["incumbents"], on=PAIR, how="anti", maintain_order="left")


def _outcomes(plan: Priced, tables: Tables, _: Settings) -> Iterator[TermOutcome]:
    for supplier, item, cost in _switches(plan.lines, tables).iter_rows():
        text = f"{supplier} does not have {item} today, so switching to it costs {amount(cost)}."
        yield TermOutcome("suppliers", "switching_cost", {"supplier": supplier, "item": item}, text, True, cost)


TERM = Term(
    ("suppliers.switching_cost",),
    costs=lambda plan: {"switching": total(_switches(plan.orders, plan.tables), _COST)},
    outcomes=_outcomes,
)
