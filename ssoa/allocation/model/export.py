"""The order model as an LP or MPS file, for reading or for another solver."""

import re
import unicodedata
from pathlib import Path

import pyomo.environ  # noqa: F401  (registers the file writers)
from pyomo.opt import WriterFactory

from ssoa.allocation.data.records import Place
from ssoa.allocation.model.core import OrderModel
from ssoa.errors import InputError
from ssoa.objectives import OBJECTIVES

# Solvers take names of 255 characters; a name here has up to five parts.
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
    rows = {Place(detail=n): sums[n] >= cap if OBJECTIVES[n].maximized else sums[n] <= cap for n, cap in limits.items()}
    model.require("limit", rows)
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
            name = f"{family_name}({','.join(map(_plain, filter(None, key.place)))})"
            uses[name] = uses.get(name, 0) + 1
            names[id(data)] = name if uses[name] == 1 else f"{name}{uses[name]}"
    return names


def _plain(text: str) -> str:
    """`Müller & Co` as `Muller_Co`; a name in another script as its code points."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    spelt = "".join(f"u{ord(each):x}" if each.isalnum() and not each.isascii() else each for each in letters)
    return re.sub(r"\W+", "_", spelt, flags=re.ASCII)[:_LONGEST_PART]
