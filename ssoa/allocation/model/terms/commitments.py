"""Open and frozen orders stand."""

from collections.abc import Iterator

from ssoa.allocation.data.records import Line
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_commitments(model: OrderModel) -> None:
    """q ≥ committed. The bound on q says so too, so it is a row only where it may have to be blamed."""
    if model.explaining:
        model.require(
            "committed", {line: q >= line.committed for line, q in model.shipped.items() if line.committed}, _limit
        )


def _limit(line: Line) -> Limit:
    row = line.place.row("supplier", "item", "period")
    text = at(line, f"open or frozen orders come to {amount(line.committed)}")
    return Limit(text, "open_orders", row, "quantity", line.committed, is_floor=True)


def _check(tables: Tables, settings: Settings) -> Iterator[Problem]:
    if settings.as_of is None and not len(tables.get("previous_plan", ())):
        for name in (name for name in ("frozen_periods", "change_cost") if getattr(settings.replan, name)):
            message = "This has no effect without --as-of, since no plan is then the previous one."
            yield Problem(message, "warning", setting=f"replan.{name}")


TERM = Term(add_commitments, columns=("open_orders.quantity", "previous_orders.quantity"), check=_check)
