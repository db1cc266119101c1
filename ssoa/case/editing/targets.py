"""Which tables and columns an edit is for. It follows from the dictionary, so it is checked with the settings."""

from collections.abc import Iterable
from typing import NamedTuple

from ssoa.dictionary import INPUTS, Column
from ssoa.settings.sources import Edit
from ssoa.wording import suggestion

GROUPINGS = {
    "supplier_group": ("suppliers", "supplier"),
    "country": ("suppliers", "supplier"),
    "category": ("items", "item"),
}
"""Conditions that are looked up: the table that has them, and the column that joins it to the others."""
CONVERSIONS = ("exchange_rates", "units", "aliases")

_SHORTHANDS = {
    "demand": ("demand.quantity", "demand_history.quantity", "sites.demand"),
    "price": ("offers.price", "price_breaks.price", "packages.price"),
}

# What is known of a supplier stays when it is dropped. Its purchases are still demand, and the others' scores and
# risks stay as they were, so that the what-if can be set beside the base plan.
_RECORDS = ("suppliers", "items", "purchases", "descriptions", *CONVERSIONS)
_JUDGEMENTS = ("ratings", "risks", "service_history", "covariance")


class EditError(ValueError):
    """Why an edit cannot be made."""


class Target(NamedTuple):
    table: str
    column: str = ""


def targets_of(edit: Edit) -> list[Target]:
    if edit.drop and not edit.from_table:
        return _everywhere(edit.drop.keys())
    written = edit.scale or edit.set
    targets = _columns(written, edit) if written else [_table(edit.from_table or edit.add or "")]
    fitting = [target for target in targets if _can_match(target.table, edit.conditions)]
    table = INPUTS[targets[0].table]
    for key in edit.row if fitting else edit.conditions:
        if key not in table.schema:
            raise EditError(f"{table.name} has no column {key!r}. {suggestion(key, table.schema)}")
    if edit.add and (missing := [c.name for c in table.columns if c.must_be_filled and not edit.row.get(c.name)]):
        raise EditError(f"A row of {table.name} needs its {' and '.join(missing)}.")
    return fitting


def columns_for(table: str, key: str) -> list[Column]:
    """The column called `key`, or else those that name one: a lane's `source` and `target` are each a `site`."""
    columns = INPUTS[table].columns
    referring = [column for column in columns if column.refers_to and INPUTS[column.refers_to].key == (key,)]
    return [column for column in columns if column.name == key] or referring


def _everywhere(keys: Iterable[str]) -> list[Target]:
    keys = list(keys)
    kept = _RECORDS + _JUDGEMENTS if {"supplier", "item", *GROUPINGS} & set(keys) else _RECORDS
    # Without one of its items, a package would offer its prices for less than the supplier asked.
    whole = ("packages",) if {"item", "category"} & set(keys) else ()
    targets = [Target(table) for table in INPUTS if table not in kept + whole and _can_match(table, keys)]
    known = sorted({column for table in INPUTS.values() for column in table.schema})
    if unknown := [key for key in keys if key not in known]:
        raise EditError(f"No table has a column {unknown[0]!r}. {suggestion(unknown[0], known)}")
    if not targets:
        raise EditError("Say which table to drop these rows from, with `from`.")
    return targets


def _table(name: str) -> Target:
    if name not in INPUTS:
        raise EditError(f"There is no table {name!r}. {suggestion(name, INPUTS)}")
    return Target(name)


def _columns(written: str, edit: Edit) -> list[Target]:
    options = [*_SHORTHANDS, *(f"{table}.{column}" for table in INPUTS for column in INPUTS[table].schema)]
    if written not in options:
        same_column = [option for option in options if option.endswith(f".{written}")]
        advice = f"Write {' or '.join(same_column)}." if same_column else suggestion(written, options)
        raise EditError(f"{written!r} is not a table.column. {advice}")
    targets = [Target(*place.split(".")) for place in _SHORTHANDS.get(written, (written,))]
    if edit.scale and INPUTS[targets[0].table].column(targets[0].column).kind not in ("number", "rate"):
        raise EditError(f"{written} cannot be scaled. Use `set`.")
    # One price for every break would undo the breaks, and one figure for all history is not a demand.
    return targets if edit.scale else targets[:1]


def _can_match(table: str, keys: Iterable[str]) -> bool:
    looked_up = {key for key, (_, member) in GROUPINGS.items() if member in INPUTS[table].schema}
    return all(columns_for(table, key) or key in looked_up for key in keys)
