"""An expectation's arguments. `0.50` and `007` were kept as written: what they are compared with decides their type.

Whatever is wrong with them raises `ValueError`.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

import polars as pl

from ssoa.dictionary import Table
from ssoa.settings.base import as_switch, percent_as_fraction

_PARAMETER = "$PARAMETER"
_TEXTS = ("column", "regex", "like_pattern", "escape", "strftime_format", "row_condition", "description", "notes")
"""How the names begin of the arguments that are text, however much like a number they look."""
_JSON_SCHEMA_NUMBERS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf")


def typed_arguments(given: Mapping[str, Any], table: Table, parameters: Mapping[str, Any]) -> dict[str, Any]:
    arguments = {name: _filled_in(value, parameters) for name, value in given.items()}
    own, first, second = (table.schema.get(str(arguments.get(name))) for name in ("column", "column_A", "column_B"))

    def typed(name: str, value: Any) -> Any:
        match name, value:
            case "value_set", list():
                return [_member(entry, own) for entry in value]
            case "value_pairs_set", list() if all(isinstance(pair, list) and len(pair) == 2 for pair in value):
                return [(_member(a, first), _member(b, second)) for a, b in value]
            case "partition_object", {"values": list(values)}:
                return _numbers(value) | {"values": typed("value_set", values)}
            case "min_value" | "max_value", str() if own == pl.Date and _numbers(value) == value:
                return as_cell(value, own)
            case "json_schema", _:
                return _json_schema(value)
        return value if name.startswith(_TEXTS) else _numbers(value)

    return {name: typed(name, value) for name, value in arguments.items()}


def as_cell(given: Any, dtype: pl.DataType) -> str | float | bool | datetime:
    """A constant as a cell of this type would hold it."""
    if isinstance(given, str | int | float):
        if dtype == pl.String:
            return str(given)
        if dtype == pl.Boolean and (switch := bool(given) if given in (0, 1) else as_switch(given)) is not None:
            return switch
        if dtype.is_numeric() and isinstance(number := _numbers(given), int | float):
            return float(number)
        if dtype.is_temporal():
            with suppress(ValueError):
                return datetime.fromisoformat(str(given))
    wanted = "a number" if dtype.is_numeric() else "a date such as 2027-05-31" if dtype.is_temporal() else "one value"
    raise ValueError(f"{given!r} is not {'true or false' if dtype == pl.Boolean else wanted}")


def _member(given: Any, dtype: pl.DataType | None) -> Any:
    return given if given is None or dtype is None else as_cell(given, dtype)


def _numbers(given: Any) -> Any:
    """With each text that is a number, at any depth, as that number."""
    if isinstance(given, dict):
        return {name: _numbers(value) for name, value in given.items()}
    if isinstance(given, list):
        return [_numbers(value) for value in given]
    if isinstance(given, str):
        with suppress(ValueError):
            return given if math.isnan(float(given)) else float(given)
    fraction = percent_as_fraction(given)
    return given if fraction is None else fraction


def _filled_in(given: Any, parameters: Mapping[str, Any]) -> Any:
    if isinstance(given, list):
        return [_filled_in(value, parameters) for value in given]
    if not isinstance(given, dict):
        return given
    if _PARAMETER not in given:
        return {name: _filled_in(value, parameters) for name, value in given.items()}
    if (name := str(given[_PARAMETER])) not in parameters:
        raise ValueError(f"the {_PARAMETER} {name!r} has no value. Write the value here, or under suite_parameters")
    return _filled_in(parameters[name], {})


def _json_schema(given: Any) -> Any:
    if isinstance(given, list):
        return [_json_schema(value) for value in given]
    if not isinstance(given, dict):
        return given
    # The validator would fetch any other address, be it a file's or a server's.
    if any(not str(given.get(name, "#")).startswith("#") for name in ("$ref", "$dynamicRef", "$recursiveRef")):
        raise ValueError("a JSON schema may refer only to its own parts")
    return {
        name: _numbers(value) if name in _JSON_SCHEMA_NUMBERS and isinstance(value, str) else _json_schema(value)
        for name, value in given.items()
    }
