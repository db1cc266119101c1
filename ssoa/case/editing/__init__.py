"""Edits of table cells: drop a supplier, raise a price, scale demand, set a cell, add a row.

The case's own tables are edited as they are read. Those derived from purchases are edited once they exist, because
editing the purchases would do something else: dropping a supplier's order lines would drop demand with them.
"""

from collections.abc import Callable, Mapping

import polars as pl

from ssoa.case.cells.columns import Dialect
from ssoa.case.drafts import empty_table
from ssoa.case.editing.editor import Editor
from ssoa.case.editing.targets import CONVERSIONS, GROUPINGS, EditError, targets_of
from ssoa.case.rates import own_currency
from ssoa.dictionary import INPUTS, TABLES, Tables
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings
from ssoa.settings.sources import Conventions, Edit
from ssoa.wording import counted


def edit_tables(
    tables: Tables, settings: Settings, locate: Callable[[str], tuple[str, int] | None], *, of_conversions: bool
) -> tuple[dict[str, pl.DataFrame], list[Problem]]:
    """The case's own tables with the edits made, and a note or an error for each edit.

    Edits `of_conversions`, such as an exchange rate, have to be made before the other tables are converted.
    """
    derivable = [name for name in INPUTS if f"derived_{name}" in TABLES and "purchases" in tables]
    to_derive = {name for name in derivable if name not in tables or tables[name].is_empty()}
    editor = Editor({name: tables[name] for name in tables if name not in to_derive}, {}, _dialect(settings))
    currency = own_currency(tables["exchange_rates"]) if "exchange_rates" in tables else None
    problems = []
    for number, edit in enumerate(settings.edits):
        setting = f"edits.{number}"
        if of_conversions != any(target.table in CONVERSIONS for target in targets_of(edit)):
            continue
        try:
            editor.refuse_unknown_names(edit)
            editor.refuse_misleading_values(edit, currency)
            if edit.add and edit.add not in to_derive:
                editor.tables.setdefault(edit.add, empty_table(INPUTS[edit.add]))
            if changed := editor.apply(edit, locate(setting)):
                problems.append(Problem(_summary(edit, changed), "note", setting=setting))
                if "offers" in changed and "price_breaks" not in changed and _leaves_breaks(edit, editor):
                    problems.append(
                        Problem("The price breaks of these offers are unchanged.", "warning", setting=setting)
                    )
            elif not any(target.table in to_derive for target in targets_of(edit)):
                raise _no_match(edit, editor)
        except EditError as error:
            problems.append(Problem(str(error), setting=setting))
    for name in (
        name for name in derivable if name not in to_derive and editor.tables[name].is_empty() and not of_conversions
    ):
        message = f"The edits leave {name} without rows, so it is derived from purchases instead."
        problems.append(Problem(message, "warning", table=name))
    return {**tables, **editor.tables}, problems


def edit_derived(derived: Tables, given: Tables, settings: Settings) -> dict[str, pl.DataFrame]:
    """The tables derived from purchases, under their plain names, with the edits made.

    `given` holds the case's own tables, of which `suppliers` and `items` tell who is in a group or a category.
    """
    own = {name: frame for name, frame in given.items() if name in INPUTS and name not in derived and frame.height}
    editor = Editor({name: INPUTS[name].frame(frame) for name, frame in derived.items()}, own, _dialect(settings))
    problems = []
    for number, edit in enumerate(settings.edits):
        try:
            is_for_derived = any(target.table in derived for target in targets_of(edit))
            if is_for_derived and not editor.apply(edit) and not _matched_own(edit, editor):
                raise _no_match(edit, editor)
        except EditError as error:
            problems.append(Problem(str(error), setting=f"edits.{number}"))
    if problems:
        raise InputError("An edit does not fit the tables that are derived from purchases.", problems)
    return editor.tables


def _dialect(settings: Settings) -> Dialect:
    """Figures in settings have a decimal point, whatever the files have."""
    return Dialect(
        Conventions(decimal="point"),
        rating_scale=settings.scoring.rating_scale,
        working_days=settings.calendar.lead_times == "working_days",
    )


def _leaves_breaks(edit: Edit, editor: Editor) -> bool:
    """Whether the edit is of prices whose breaks still give the old ones to large orders."""
    if "price_breaks" not in editor.tables or (edit.scale or edit.set) not in ("price", "offers.price"):
        return False
    conditions = {key: wanted for key, wanted in edit.where.items() if key in ("supplier", "item", *GROUPINGS)}
    return not editor.tables["price_breaks"].filter(editor.matching("price_breaks", conditions)).is_empty()


def _matched_own(edit: Edit, editor: Editor) -> bool:
    """Dropped rows are gone by now, so for a drop it is enough that the case has a table that it is for."""
    tables = [table for table, _ in targets_of(edit) if table in editor.others]
    return any(edit.drop or editor.others[t].filter(editor.matching(t, edit.conditions)).height for t in tables)


def _no_match(edit: Edit, editor: Editor) -> EditError:
    searched = [target.table for target in targets_of(edit)]
    if not (given := [table for table in searched if table in editor.tables]):
        advice = " To drop rows of another table, name it with `from`." if edit.drop else ""
        return EditError(f"This edit matches nothing: the case has no {' or '.join(searched)} table.{advice}")
    filled = " with a figure to scale" if edit.scale else ""
    advice = "" if edit.drop else ", or use `add` for a new row"
    return EditError(f"This edit matches no row{filled} in {', '.join(given)}. Check its conditions{advice}.")


def _summary(edit: Edit, changed: Mapping[str, int]) -> str:
    verb = "Dropped" if edit.drop else "Added" if edit.add else "Changed"
    places = [f"{counted(rows, 'row')} of {table}" for table, rows in changed.items()]
    return f"{verb} {', '.join(places)}."
