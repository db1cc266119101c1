"""Edits of table cells: drop a supplier, raise a price, scale demand, set a cell, add a row."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from ssoa.case.cells.columns import Dialect, parse_columns
from ssoa.case.formats.grid import cell
from ssoa.case.names import counted, is_one_of, suggestion
from ssoa.case.spelling import unify_names, unify_periods
from ssoa.dictionary import INPUTS, Column, Tables
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings
from ssoa.settings.sources import Conventions, Edit

Locate = Callable[[str], tuple[str, int] | None]
Conditions = Mapping[str, list[str | None]]

DERIVED = ("offers", "demand_history", "service_history", "open_orders")
"""The tables that are derived from `purchases` where the case does not give them."""

_SHORTHANDS = {
    "demand": ("demand.quantity", "demand_history.quantity", "sites.demand"),
    "price": ("offers.price", "price_breaks.price"),
}
_GROUPINGS = {"supplier_group": ("suppliers", "supplier"), "category": ("items", "item")}

# What is known of a supplier stays when it is dropped. Its purchases are still demand, and the others'
# scores and risks stay as they were, so that the what-if can be set beside the base plan.
_RECORDS = ("suppliers", "items", "purchases", "ratings", "risks", "service_history", "covariance")


class _EditError(ValueError):
    pass


@dataclass(frozen=True)
class _Editor:
    """Makes edits in some tables, looking up groups and categories in others."""

    tables: dict[str, pl.DataFrame]
    context: Tables
    dialect: Dialect

    def apply(self, edit: Edit, origin: tuple[str, int] | None = None) -> dict[str, int]:
        """How many rows of each table it changed."""
        changed = {}
        for name, column in _targets(edit):
            if name in self.tables:
                changed[name] = self._add(name, edit, origin) if edit.add else self._change(name, column, edit)
        return {name: rows for name, rows in changed.items() if rows}

    def _change(self, name: str, column: str, edit: Edit) -> int:
        frame, matches = self.tables[name], self.matching(name, edit.drop or edit.where)
        if edit.drop:
            self.tables[name] = frame.filter(~matches)
        elif edit.scale:
            matches &= pl.col(column).is_not_null()
            # Rounded, so that 100 raised by 10% is 110, and not just above a limit of 110.
            scaled = (pl.col(column) * edit.by).round_sig_figs(15)
            self.tables[name] = frame.with_columns(pl.when(matches).then(scaled).otherwise(column).alias(column))
        else:
            value = pl.lit(self._values([edit.to], INPUTS[name].column(column))).first()
            self.tables[name] = frame.with_columns(pl.when(matches).then(value).otherwise(column).alias(column))
        return frame.filter(matches).height

    def _add(self, name: str, edit: Edit, origin: tuple[str, int] | None) -> int:
        row = pl.DataFrame({key: self._values([text], INPUTS[name].column(key)) for key, text in edit.row.items()})
        file, line = origin or ("settings", None)
        row = INPUTS[name].frame(row).with_columns(source_file=pl.lit(file), source_line=pl.lit(line, pl.Int64))
        self.tables[name] = pl.concat([self.tables[name], row.select(self.tables[name].columns)])
        return 1

    def matching(self, name: str, conditions: Conditions) -> pl.Expr:
        tests = (self._test(name, key, wanted) for key, wanted in conditions.items())
        return pl.all_horizontal(pl.int_range(pl.len()) >= 0, *tests).fill_null(False)

    def _test(self, name: str, key: str, wanted: list[str | None]) -> pl.Expr:
        columns = _columns_for(name, key)
        if columns and columns[0].kind == "text":
            return pl.any_horizontal(is_one_of(pl.col(column.name), wanted) for column in columns)
        if columns:
            return pl.col(key).is_in(self._values(wanted, columns[0]).implode(), nulls_equal=True)
        listing, member = _GROUPINGS[key]
        members = self.context.get(listing, INPUTS[listing].frame()).filter(is_one_of(pl.col(key), wanted))
        return is_one_of(pl.col(member), members[member].drop_nulls())

    def _values(self, texts: list[str | None], column: Column) -> pl.Series:
        cells = pl.select(cell(pl.lit(pl.Series(texts, dtype=pl.String)))).to_series()
        parsed = parse_columns({column.name: cells}, {column.name: column}, self.dialect)[column.name]
        for text, fault in zip(texts, parsed.faults, strict=True):
            if fault:
                raise _EditError(f"{text!r} cannot be the {column.name}. {fault}")
        return parsed.values


def edit_tables(tables: Tables, settings: Settings, locate: Locate) -> tuple[dict[str, pl.DataFrame], list[Problem]]:
    """The case's own tables with the edits made, and a note or an error for each edit."""
    edited, problems = dict(tables), []
    to_derive = set(DERIVED) - tables.keys() if "purchases" in tables else set()
    editor = _Editor(edited, edited, _dialect(settings))
    for number, edit in enumerate(settings.edits):
        setting = f"edits.{number}"
        try:
            if edit.add in INPUTS.keys() - edited.keys() - to_derive:
                edited[edit.add] = (
                    INPUTS[edit.add].frame().with_columns(source_file=pl.lit(""), source_line=pl.lit(0, pl.Int64))
                )
            changed = editor.apply(edit, locate(setting))
            if changed:
                problems.append(Problem(_summary(edit, changed), "note", setting=setting))
            elif not to_derive & {name for name, _ in _targets(edit)} or _names_nobody(edit, editor):
                raise _EditError(_why_no_match(edit, edited))
        except _EditError as error:
            problems.append(Problem(str(error), setting=setting))
    return (unify_names(unify_periods(edited))[0] if settings.edits else edited), problems


def edit_derived(derived: Tables, given: Tables, settings: Settings) -> dict[str, pl.DataFrame]:
    """The tables derived from purchases, by their plain names, with the edits made.

    `given` holds the case's own tables, of which `suppliers` and `items` tell who is in a group or a category.
    """
    edited, problems = dict(derived), []
    editor = _Editor(edited, given, _dialect(settings))
    for number, edit in enumerate(settings.edits):
        try:
            targets = {name for name, _ in _targets(edit)}
            is_for_given = any(name in given and given[name].height for name in targets - derived.keys())
            if not editor.apply(edit) and targets & derived.keys() and not is_for_given:
                raise _EditError(_why_no_match(edit, edited))
        except _EditError as error:
            problems.append(Problem(str(error), setting=f"edits.{number}"))
    if problems:
        raise InputError("An edit does not fit the tables that are derived from purchases.", problems)
    return edited


def _dialect(settings: Settings) -> Dialect:
    return Dialect(Conventions(decimal="point"), rating_scale=settings.scoring.rating_scale)


def _targets(edit: Edit) -> list[tuple[str, str]]:
    """Each table that the edit is for, with the column that it changes."""
    if edit.drop and not edit.from_table:
        everywhere = [(name, "") for name in INPUTS if name not in _RECORDS and _can_match(name, edit.drop)]
        return everywhere or _fail(f"No table has the columns {', '.join(edit.drop)}. Check them, or add `from`.")
    written = edit.from_table or edit.add or edit.scale or edit.set or ""
    if edit.scale or edit.set:
        places = _SHORTHANDS.get(written, (written,))
        targets = [(table, column) for table, _, column in (place.partition(".") for place in places)]
        options = [*_SHORTHANDS, *(f"{name}.{column}" for name in INPUTS for column in INPUTS[name].schema)]
        if written not in options:
            same_column = [option for option in options if option.endswith(f".{written}")]
            _fail(f"Name a column as table.column. {suggestion(written, same_column or options)}")
        if edit.scale and INPUTS[targets[0][0]].column(targets[0][1]).kind not in ("number", "rate"):
            _fail(f"{written} cannot be scaled. Use `set`.")
    else:
        targets = (
            [(written, "")] if written in INPUTS else _fail(f"There is no such table. {suggestion(written, INPUTS)}")
        )
    keys = [*(edit.drop or edit.where), *edit.row]
    fitting = [(name, column) for name, column in targets if _can_match(name, dict.fromkeys(keys))]
    columns = INPUTS[targets[0][0]].schema
    if not fitting or not set(edit.row) <= set(columns):
        key = next(key for key in keys if key not in columns)
        _fail(f"{targets[0][0]} has no column {key!r}. {suggestion(key, columns)}")
    return fitting


def _fail(message: str) -> list[tuple[str, str]]:
    raise _EditError(message)


def _columns_for(name: str, key: str) -> list[Column]:
    """The column called `key`, or else those that name one: a lane's `source` and `target` are each a `site`."""
    columns = INPUTS[name].columns
    referring = [column for column in columns if column.refers_to and INPUTS[column.refers_to].key == (key,)]
    return [column for column in columns if column.name == key] or referring


def _can_match(name: str, conditions: Mapping[str, object]) -> bool:
    grouped = {key for key, (_, member) in _GROUPINGS.items() if member in INPUTS[name].schema}
    return all(_columns_for(name, key) or key in grouped for key in conditions)


def _names_nobody(edit: Edit, editor: _Editor) -> bool:
    """Whether it is already plain that the edit will match nothing that is derived."""
    names = {
        key: wanted for key, wanted in (edit.drop or edit.where).items() if key in ("supplier", "item", *_GROUPINGS)
    }
    return editor.tables["purchases"].filter(editor.matching("purchases", names)).is_empty()


def _why_no_match(edit: Edit, tables: Tables) -> str:
    for key, wanted in (edit.drop or edit.where).items():
        columns = [frame[key] for frame in tables.values() if frame.schema.get(key) == pl.String]
        names = pl.concat([pl.Series(key, [], pl.String), *columns]).drop_nulls().unique().sort()
        for name in wanted:
            if name and columns and not pl.select(is_one_of(pl.lit(names), [name]).any()).item():
                return f"This edit matches nothing: there is no {key} {name!r}. {suggestion(name, names)}"
    searched = [name for name, _ in _targets(edit)]
    if not (given := [name for name in searched if name in tables]):
        return f"This edit matches nothing: the case has no {' or '.join(searched)} table."
    filled = " with a figure to scale" if edit.scale else ""
    return f"This edit matches no row{filled} in {', '.join(given)}. Check its conditions, or use `add` for a new row."


def _summary(edit: Edit, changed: Mapping[str, int]) -> str:
    verb = "Dropped" if edit.drop else "Added" if edit.add else "Changed"
    places = [f"{counted(rows, 'row')} of {name}" for name, rows in changed.items()]
    return f"{verb} {', '.join(places)}."
