"""Lays one set of settings over another, guided by the shape of `Settings`."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import PurePath
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from ssoa.settings import Settings
from ssoa.settings.allocation import USUAL_WEIGHTS
from ssoa.settings.base import as_switch


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` over `base`. Sections merge. A setting's own value is replaced whole, even if it is a mapping."""
    values = copy.deepcopy(dict(base))
    _merge(values, changes, ())
    return values


def overridden(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with each dotted key replaced, whatever it held."""
    values = copy.deepcopy(dict(base))
    for dotted, value in overrides.items():
        *sections, key = _split(dotted, ())
        _section(values, sections)[key] = _plain(value)
    return values


def dotted(values: Mapping[str, Any], at: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """The overrides that do what merging `values` does."""
    for key, value in values.items():
        path = (*at, *_split(key, at))
        if isinstance(value, dict | None) and (model_at(path) or model_at((*path, "any entry"))):
            yield from dotted(value, path) if value else [(".".join((*path, "enabled")), True)] * _has_switch(path)
        else:
            yield ".".join(path), value


def _has_switch(path: Sequence[str]) -> bool:
    return (section := model_at(path)) is not None and "enabled" in section.model_fields


def model_at(path: Sequence[str | int]) -> type[BaseModel] | None:
    """The section at this path, if it is one."""
    shape = _shape_at(path)
    return shape if isinstance(shape, type) and issubclass(shape, BaseModel) else None


def _merge(values: dict[str, Any], changes: Mapping[str, Any], at: tuple[str, ...]) -> None:
    for key, value in changes.items():
        path = (*at, *_split(key, at))
        # A what-if is kept as it was written, until it is laid over the case in its turn.
        is_what_if = path[0] == "what_if" and len(path) > 1
        is_section = not is_what_if and (model_at(path) or model_at((*path, "any entry")))
        if is_section and isinstance(value, dict | None):
            _section(values, path)
            _merge(values, value or {}, path)
        else:
            _section(values, path[:-1])[path[-1]] = copy.deepcopy(value)


def _section(values: dict[str, Any], path: Sequence[str]) -> dict[str, Any]:
    """The mapping at this path, made if it is not there. A section that was turned off stays off."""
    for depth, key in enumerate(path):
        if not isinstance(values.get(key), dict):
            values[key] = {"enabled": False} if as_switch(values.get(key)) is False else _default_at(path[: depth + 1])
        values = values[key]
    return values


def _default_at(path: Sequence[str]) -> dict[str, Any]:
    """Setting one objective's weight leaves the others at their defaults."""
    if tuple(path) == ("allocation", "objectives"):
        return dict(USUAL_WEIGHTS)
    section = model_at(path[:-1])
    field = section.model_fields.get(path[-1]) if section else None
    return dict(field.default) if field and isinstance(field.default, dict) else {}


def _split(key: str, at: tuple[str, ...]) -> tuple[str, ...]:
    """The parts of a dotted key. A name of the user's own, such as a heading, may itself hold dots."""
    head, dot, rest = key.partition(".")
    is_own_name = model_at(at) is None and (at in (("what_if",), ("tables",)) or model_at((*at, head)) is None)
    if not dot or is_own_name:
        return (key,)
    if (*at, head) in (("what_if",), ("tables",)) and "." in rest:
        name, _, rest = rest.partition(".")
        return (head, name, *_split(rest, () if head == "what_if" else (head, name)))
    return (head, *_split(rest, (*at, head)))


def _shape_at(path: Sequence[str | int]) -> Any:
    shape: Any = Settings
    for key in path:
        if isinstance(shape, type) and issubclass(shape, BaseModel):
            field = shape.model_fields.get(str(key))
            shape = field.annotation if field else None
        else:
            shape = get_args(shape)[-1] if get_origin(shape) in (dict, list) else None
    return shape


def _plain(value: Any) -> Any:
    """A Python caller's value as YAML would have given it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return str(value) if isinstance(value, date | PurePath) else value
