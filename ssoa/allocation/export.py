"""The order model as an LP or MPS file, for reading or for another solver."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (registers the file writers)
from pyomo.opt import WriterFactory

from ssoa.allocation.model import Line, OrderModel
from ssoa.allocation.model.prices import Tier
from ssoa.allocation.model.scopes import Base, Scope
from ssoa.allocation.model.sourcing import Need, Supplier
from ssoa.errors import InputError

# Solvers take names of 255 characters; a name here has up to seven parts.
_LONGEST_PART = 30


def write_model(model: OrderModel, objective: str, limits: dict[str, float], path: Path) -> None:
    """Names read `quantity(S1,A,2027_05)`. Characters that the formats forbid become `_`, and twins get a number."""
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path.name} must end in .lp or .mps, which says how to write the model.")
    if model.second_stage:
        raise InputError("A model for scenarios is built up while it is solved. Export with `plan_for: mean`.")
    if objective not in model.objectives:
        raise InputError(f"The model has no objective {objective}. It has {', '.join(model.objectives)}.")
    for name, component in model.objectives.items():
        if name != objective:
            component.deactivate()
    sums = {name: model.objectives[name].expr for name in limits}
    model.require(
        "limit", {n: sums[n] >= cap if n == "sustainability" else sums[n] <= cap for n, cap in limits.items()}
    )
    names = _names(model)
    options = {"labeler": lambda component: names.get(id(component)) or component.local_name}
    try:
        WriterFactory(path.suffix.lower()[1:])(model.pyomo, str(path), lambda _capability: True, options)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def _names(model: OrderModel) -> dict[int, str]:
    names, uses = {}, dict[str, int]()
    for family_name, family in model.families.items():
        for key, data in zip(family.keys, family.component.values(), strict=True):
            name = f"{family_name}({','.join(map(_plain, filter(None, _parts(key))))})"
            uses[name] = uses.get(name, 0) + 1
            names[id(data)] = name if uses[name] == 1 else f"{name}{uses[name]}"
    return names


def _parts(key: Any) -> Iterator[str | None]:
    match key:
        case tuple():
            yield from (part for member in key for part in _parts(member))
        case Line():
            yield from (key.supplier.name, key.item.name, key.period)
        case Tier():
            yield from (*_parts(key.line), f"from_{key.least:.12g}")
        case Need():
            yield from (key.item.name, key.period)
        case Supplier():
            yield key.name
        case Base():
            yield from (key.rule.name, key.item, key.period)
        case Scope():
            yield from (key.rule.name, key.supplier, key.base.item, key.base.period)
        case _:
            yield key


def _plain(text: str) -> str:
    """`Müller & Co` as `Muller_Co`; a name in another script as its code points."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    spelt = "".join(f"u{ord(each):x}" if each.isalnum() and not each.isascii() else each for each in letters)
    return re.sub(r"\W+", "_", spelt, flags=re.ASCII)[:_LONGEST_PART]
