"""The order model: q[supplier, item, period] is the quantity delivered."""

from collections.abc import Sequence
from functools import partial, reduce

from pyomo.common.gc_manager import PauseGC

from ssoa.allocation.data.records import ANY_SIZE, Line, Sizes
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.terms import TERMS
from ssoa.dictionary import Tables, fills_any
from ssoa.settings import Settings


def terms_for(tables: Tables) -> list[Term]:
    return [term for term in TERMS if not term.columns or fills_any(tables, term.columns)]


def allowed_sizes(terms: Sequence[Term], line: Line) -> Sizes:
    stated = [sizes for term in terms if term.sizes and (sizes := term.sizes(line)) is not ANY_SIZE]
    return reduce(Sizes.narrowed, stated) if stated else ANY_SIZE


def read_sourcing(tables: Tables, settings: Settings) -> Sourcing:
    # Hundreds of thousands of new objects would set off the garbage collector again and again, to free nothing.
    with PauseGC():
        return Sourcing(tables, settings, partial(_apply, terms_for(tables), tables))


def _apply(terms: Sequence[Term], tables: Tables, lines: Sequence[Line]) -> None:
    for prepare in filter(None, (term.prepare for term in terms)):
        prepare(lines, tables)
    sizing = [term for term in terms if term.sizes]
    for line in lines:
        line.sizes = allowed_sizes(sizing, line)
    for narrow in filter(None, (term.narrow for term in terms)):
        narrow(lines)
    for line in lines:
        for part in line.parts:
            room = line.room(line.sizes) - line.committed
            part.sizes = Sizes(part.committed + room, bar=allowed_sizes(sizing, part).bar or line.sizes.bar)
    for offer in {line.offer for line in lines}:
        offer.item.allows_surplus |= any(term.allows_surplus(offer) for term in terms if term.allows_surplus)


def build_model(sourcing: Sourcing, *, explaining: bool = False) -> OrderModel:
    with PauseGC():
        return OrderModel(sourcing, terms_for(sourcing.tables), explaining=explaining)
