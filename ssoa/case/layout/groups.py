"""Lists that give a name only on the first row of its group."""

import polars as pl

from ssoa.case.layout.header import Header
from ssoa.dictionary import Table
from ssoa.errors import Problem
from ssoa.wording import counted, listed

_GROUPED_TABLES = ("offers", "price_breaks", "purchases", "open_orders", "demand", "demand_history")
_OF_ANY_GROUP = ("currency", "status", "cancelled", "active", "valid_from", "valid_to")
_OF_AN_ORDER = ("supplier", "supplier_name", "order_date", "due_date", "delivered_date", "period", "site")
_SHARED = {
    "order_number": (*_OF_AN_ORDER, *_OF_ANY_GROUP),
    "supplier": (*_OF_AN_ORDER[1:4], *_OF_ANY_GROUP),
    "item": ("site", "unit", "pack_size", "price_unit", *_OF_ANY_GROUP),
}
"""For a column that heads groups, the others that may be given once with it."""
_OTHER = {"supplier": "item", "item": "supplier"}


def fill_groups(rows: pl.DataFrame, header: Header, table: Table) -> tuple[pl.DataFrame, list[Problem]]:
    leaders = sorted(_SHARED.keys() & header.positions.keys(), key=lambda n: (n != "order_number", header.positions[n]))
    problems = []
    written = rows
    for leader in leaders if table.name in _GROUPED_TABLES else ():
        if not rows[leader].has_nulls() or rows[leader][0] is None or not _heads_groups(written, leader, header):
            continue
        follows = pl.col(leader).is_null()
        following = rows.filter(follows)
        shared = [leader, *(name for name in _SHARED[leader] if name in rows.columns and not following[name].count())]
        # A name that is alone on its row is a heading for the rows below.
        rest = (pl.col(name).is_null() for name in header.columns - {*shared, "supplier", *header.constants})
        is_heading = pl.all_horizontal(True, *rest) & ~follows & follows.shift(-1, fill_value=False)
        kept, first = rows.select(~is_heading).to_series(), pl.when(~follows).then(pl.int_range(pl.len()))
        rows = rows.with_columns(pl.col(shared).gather(first.forward_fill())).filter(kept)
        lines = following["source_line"]
        message = f"{counted(lines.n_unique(), 'row')} took the {listed(shared, 8)} from above. This is the first."
        problems.append(Problem(message, "warning", column=leader, line=lines[0]))
    return rows, problems


def _heads_groups(written: pl.DataFrame, leader: str, header: Header) -> bool:
    """In a list that repeats its names, an empty one was forgotten."""
    rows = written.filter(pl.col("source_line").is_first_distinct())
    is_empty, named, other = rows[leader].is_null(), rows.drop_nulls(leader), _OTHER.get(leader, "supplier")
    is_with_other = other in header.positions and is_empty.equals(rows[other].is_null())
    if leader == "order_number":
        return is_with_other
    if is_with_other:
        return bool({"min_quantity", "min_order"} & header.columns)
    if other not in header.positions or header.positions[leader] < header.positions[other]:
        is_across = header.wide is not None and header.wide.across in ("supplier", "period") and leader == "item"
        return not is_across and named[leader].is_unique().all()
    return rows[other].has_nulls() and bool({"min_quantity", "min_order", "period"} & header.columns)
