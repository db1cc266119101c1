"""An offer that needs a quote supplies only what the current ones cannot."""

from collections.abc import Sequence

from ssoa.allocation.data.records import ANY_SIZE, Bar, Line, Sizes
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import MORE_NEEDED, Limit, at
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables

_SETTING = "purchases.stale_after"
_IDLE = Bar("it needs a quote, and a current source can serve", column=_SETTING)


def add_fallbacks(model: OrderModel) -> None:
    """q ≤ committed + most. The line's ceiling says so too, so it is a row only where it may have to be blamed."""
    if model.explaining:
        rows = {line: q <= line.committed + line.fallback for line, q in model.quantity.items() if line.fallback}
        model.require("fallback", rows, _limit)


def _prepare(lines: Sequence[Line], tables: Tables) -> None:
    limits = {row[:3]: row[3] for row in tables["fallbacks"]["supplier", "item", "period", "most"].iter_rows()}
    for line in lines:
        line.fallback = limits.get((line.supplier.name, line.item.name, line.period))


def _sizes(line: Line) -> Sizes:
    if line.fallback is None:
        return ANY_SIZE
    return Sizes(line.committed + line.fallback) if line.fallback else Sizes(bar=_IDLE)


def _limit(line: Line) -> Limit:
    text = f"it needs a quote, and may supply only {amount(line.fallback or 0)} without one"
    return Limit(at(line, text), column=_SETTING, mend=MORE_NEEDED)


TERM = Term(add_fallbacks, columns=("fallbacks.most",), prepare=_prepare, sizes=_sizes)
