"""Where suppliers share an item, each one's part is worth at least `allocation.min_award_value`."""

from collections.abc import Iterator
from typing import NamedTuple

from ssoa.allocation.data.records import Item, Line, Place, Supplier, grouped
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.wording import amount


class _Award(NamedTuple):
    supplier: Supplier
    item: Item

    @property
    def place(self) -> Place:
        return Place(supplier=self.supplier.name, item=self.item.name)


def add_min_award_value(model: OrderModel) -> None:
    """spend ≥ value × (has_part − undivided). A sole supplier is exempt, or a cheap item could not be bought at all."""
    least = model.settings.min_award_value
    if not least:
        return
    lines = grouped(model.quantity, lambda line: _Award(line.supplier, line.item))
    by_item = grouped(lines, lambda award: Place(item=award.item.name))
    rivals = {item: awards for item, awards in by_item.items() if len(awards) > 1}
    has_part = model.switches("has_part", (award for awards in rivals.values() for award in awards))
    undivided = model.switches("undivided", rivals)
    model.require(
        "only_with_a_part",
        {line: model.quantity[line] <= model.ceiling[line] * has_part[a] for a in has_part for line in lines[a]},
    )
    model.require(
        "sole_supplier",
        {
            item: model.total(map(has_part.get, awards)) <= len(awards) - (len(awards) - 1) * undivided[item]
            for item, awards in rivals.items()
        },
    )
    rows = {
        award: model.total(model.spend[line] for line in lines[award]) >= least * (has_part[award] - undivided[item])
        for item, awards in rivals.items()
        for award in awards
        if not any(line.committed for line in lines[award])
    }
    model.require("min_award_value", rows, lambda award: _limit(award, least))


def _limit(award: _Award, least: float) -> Limit:
    text = at(award, f"its part of the item is worth at least {amount(least)}")
    return Limit(text, column="allocation.min_award_value", value=least, is_floor=True)


def _to_be_worth_it(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    """Like a minimum order, it may take a surplus to reach it."""
    least = ceilings.sourcing.settings.min_award_value
    for line in ceilings.sourcing.lines if least else ():
        prices = [price for price in line.offer.prices if price]
        if prices and line.item.allows_surplus and 0 < ceilings[line] < least / min(prices):
            yield line, least / min(prices)


TERM = Term(add_min_award_value, overbuying={Cause.LOT: _to_be_worth_it})
