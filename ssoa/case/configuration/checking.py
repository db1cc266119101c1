"""Checks plain values against `Settings`, and says in a buyer's words what is wrong with them."""

import copy
from collections.abc import Iterator, Mapping
from functools import reduce
from operator import getitem
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ssoa.case.cells.dates import read_period
from ssoa.case.cells.readings import ALWAYS, CellError
from ssoa.case.configuration.layers import model_at
from ssoa.case.editing.targets import EditError, targets_of
from ssoa.dictionary import INPUTS
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.settings.base import percent_as_fraction
from ssoa.settings.sources import Edit
from ssoa.wording import closest, suggestion

_PLAINER = {
    "model_type": "This holds further settings, written as `name: value`",
    "dict_type": "This holds names with values, written as `{name: value}`",
    "list_type": "This is a list, written as `[first, second]`",
    "tuple_type": "This is a list, written as `[first, second]`",
    "float_parsing": "This must be a number, with a decimal point",
    "float_type": "This must be a number",
    "int_parsing": "This must be a whole number",
    "int_type": "This must be a whole number",
    "int_from_float": "This must be a whole number",
    "bool_parsing": "This must be true or false",
    "bool_type": "This must be true or false",
    "string_type": "This must be text. Put it in quotation marks",
    "missing": "A value is missing here",
}


def check_settings(values: Mapping[str, Any]) -> tuple[Settings | None, list[Problem]]:
    """The settings if they are sound, and every problem with them. Each problem has its `setting`."""
    values, problems = _with_canonical_as_of(copy.deepcopy(dict(values)))
    problems += _unknown_names(values.get("tables"))
    settings, errors = _validate(values)
    if _read_percentages(values, errors):
        settings, errors = _validate(values)
    # A value that fits no branch of a union fails once for each of them.
    explained = {problem.setting: problem for problem in (_explain(error, values) for error in reversed(errors))}
    problems += reversed(explained.values())
    problems += _misdirected_edits(values.get("edits"))
    return None if problems else settings, problems


def _validate(values: dict[str, Any]) -> tuple[Settings | None, list[ErrorDetails]]:
    try:
        return Settings.model_validate(values), []
    except ValidationError as error:
        return None, error.errors()


def _read_percentages(values: dict[str, Any], errors: list[ErrorDetails]) -> bool:
    """Turns `2%` into 0.02 wherever a number was wanted, and says whether there was any."""
    found = False
    for error in errors:
        fraction, path = percent_as_fraction(error["input"]), _written_path(error, values)
        if error["type"] == "float_parsing" and fraction is not None and path:
            reduce(getitem, path[:-1], values)[path[-1]] = fraction
            found = True
    return found


def _written_path(error: ErrorDetails, values: Any) -> list[Any]:
    """An error's place, without the labels that pydantic adds for the branches of a union."""
    path = []
    for key in error["loc"]:
        is_index = isinstance(values, list) and isinstance(key, int) and key < len(values)
        if is_index or (isinstance(values, dict) and key in values):
            path.append(key)
            values = values[key]
    return [*path, error["loc"][-1]] if error["type"] == "missing" else path


def _explain(error: ErrorDetails, values: dict[str, Any]) -> Problem:
    path = _written_path(error, values)
    setting, given = ".".join(map(str, path)) or None, error["input"]
    if error["type"] == "extra_forbidden":
        return Problem(f"There is no such setting. {_other_settings(path)}", setting=setting)
    message = _PLAINER.get(error["type"]) or error["msg"].removeprefix("Value error, ").replace(
        "Input should", "This must"
    )
    message = f"This {message}" if message.startswith(("is ", "could ", "must ")) else message[:1].upper() + message[1:]
    if error["type"] == "literal_error" and (guess := closest(str(given), error["ctx"]["expected"].split("'")[1::2])):
        message += f". Did you mean {guess!r}?"
    # An address in place of a connection's name may hold a password, and problems are stored.
    is_unfit_to_show = isinstance(given, dict | list) or path[-1:] == ["connection"]
    value = None if is_unfit_to_show else "" if given is None else str(given)
    return Problem(message if message.endswith((".", "?")) else f"{message}.", setting=setting, value=value)


def _other_settings(path: list[Any]) -> str:
    section, name = model_at(path[:-1]), str(path[-1])
    siblings = [field.alias or sibling for sibling, field in section.model_fields.items()] if section else []
    homes = [home for home in Settings.model_fields if (model := model_at([home])) and name in model.model_fields]
    if name in ("drop", "scale", "set", "add"):
        return f"An edit goes in a list under `edits`, as in `edits: [{{{name}: ...}}]`."
    if homes and not closest(name, siblings):
        return f"It belongs under {' or '.join(homes)}: check the indent."
    return suggestion(name, siblings)


def _with_canonical_as_of(values: dict[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
    if values.get("as_of") is None:
        return values, []
    text = str(values.pop("as_of")).strip()
    try:
        readings = read_period(text)
        if ALWAYS not in readings:
            raise CellError("The day and the month could be either way round. Write it like 2027-05-03.")
    except CellError as error:
        return values, [Problem(str(error), setting="as_of", value=text)]
    return values | {"as_of": readings[ALWAYS]}, []


def _unknown_names(sources: Any) -> Iterator[Problem]:
    for name, source in sources.items() if isinstance(sources, dict) else ():
        if name not in INPUTS:
            yield Problem(f"There is no such table. {suggestion(name, INPUTS)}", setting=f"tables.{name}")
        elif isinstance(source, dict):
            mapped = source["columns"] if isinstance(source.get("columns"), dict) else {}
            named = {f"columns.{column}": column for column in mapped}
            named |= {f"fill.{key}": key for key in source["fill"]} if isinstance(source.get("fill"), dict) else {}
            named |= {key: str(source[key]) for key in ("across", "cells") if source.get(key)}
            for key, column in named.items():
                if column not in INPUTS[name].readable:
                    advice = suggestion(column, INPUTS[name].readable)
                    if str(mapped.get(column)) in INPUTS[name].readable:
                        advice = f"Write it the other way round: `{mapped[column]}: {column}`."
                    yield Problem(f"The table has no column {column!r}. {advice}", setting=f"tables.{name}.{key}")


def _misdirected_edits(edits: Any) -> Iterator[Problem]:
    for number, edit in enumerate(edits) if isinstance(edits, list) else ():
        try:
            targets_of(Edit.model_validate(edit))
        except EditError as error:
            yield Problem(str(error), setting=f"edits.{number}")
        except ValidationError:
            continue  # reported with the other settings
