"""A buyer's questions, each as a change, and the what-ifs that they make up."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from ssoa.case import Case
from ssoa.case.changes import Change
from ssoa.case.configuration.layers import dotted
from ssoa.errors import InputError
from ssoa.history.past_run import PastRun
from ssoa.periods import in_order
from ssoa.report.wording import phrases
from ssoa.service.workbench import Workbench

MEASURES = {
    "suppliers": "suppliers",
    "spend_share": "% of the spend",
    "share": "% of the units",
    "spend": "of spend",
    "quantity": "units",
}
PER = {
    "": "in total",
    "supplier": "for each supplier",
    "item": "for each item",
    "period": "in each period",
    "supplier+item": "for each supplier and item",
}
WHOSE = ("supplier", "supplier_group", "country")
WHAT = ("item", "category")

_LONGEST_NAME = 100


@dataclass(frozen=True)
class Names:
    """What a question can be about."""

    tables: Mapping[str, pl.DataFrame]

    def __getitem__(self, column: str) -> list[str]:
        sources = ("offers", "suppliers", "items") if "offers" in self.tables else ("purchases", "suppliers", "items")
        found = (self.tables[name][column] for name in sources if name in self.tables and column in self.tables[name])
        return sorted({name for names in found for name in names.drop_nulls().unique()})


def horizon_of(run: PastRun) -> list[str]:
    return in_order(run["demand_forecast"]["period"].unique())


def without(supplier: str) -> Change:
    if not supplier:
        raise InputError("Choose a supplier.")
    return Change(f"Without {supplier}", edits=[{"drop": {"supplier": supplier}}])


def moved(what: str, percent: float, where: Mapping[str, str]) -> Change:
    """`what` is `price` or `demand`."""
    if not math.isfinite(percent) or percent < -100:
        raise InputError("A fall cannot be more than 100%.")
    edit = {"scale": what, "by": f"{percent:+.10g}%"} | ({"where": dict(where)} if where else {})
    return Change(f"{what.capitalize()} {percent:+.10g}%{_scope(where)}", edits=[edit])


def rule(side: str, figure: float, measure: str, where: Mapping[str, str], per: str = "") -> Change:
    """`side` is `min` or `max`. A share is in percent."""
    is_share = measure.endswith("share")
    if side not in ("min", "max") or measure not in MEASURES or per not in PER:
        raise InputError("Choose each part of the rule from its menu.")
    if not 0 <= figure <= (100 if is_share else 1e15) or (measure == "suppliers" and figure % 1):
        raise InputError("A share lies between 0 and 100%, a number of suppliers is whole, and nothing is below 0.")
    if is_share and "supplier" not in per and where.keys().isdisjoint(WHOSE):
        raise InputError("Together, all suppliers have 100%. Name a supplier, or choose “for each supplier”.")
    unit = "supplier" if (figure, measure) == (1, "suppliers") else MEASURES[measure]
    size = f"{figure:,.12g}{'' if is_share else ' '}{unit}"
    name = f"At {'least' if side == 'min' else 'most'} {size}{_scope(where)}{f', {PER[per]}' if per else ''}"
    bound = f"{figure / 100 if is_share else figure:.15g}"
    return _as_rule(name, {"measure": measure, side: bound, **where, **({"per": per} if per else {})})


def pinned(supplier: str, item: str, period: str | None, quantity: float) -> Change:
    """Exactly so many units, in one period or over the whole horizon."""
    if not (supplier and item and 0 <= quantity < 1e15):
        raise InputError("An order to pin needs a supplier, an item, and a quantity of 0 or more.")
    name = f"Exactly {quantity:,.12g} of {item} from {supplier}{f' in {phrases.period(period)}' if period else ''}"
    cells = {"supplier": supplier, "item": item, "min": f"{quantity:.15g}", "max": f"{quantity:.15g}"}
    return _as_rule(name, {"measure": "quantity", **cells, **({"period": period} if period else {})})


def _as_rule(name: str, cells: Mapping[str, str]) -> Change:
    return Change(name, edits=[{"add": "rules", "row": {"rule": name, **cells}}])


def _scope(where: Mapping[str, str]) -> str:
    what = [f" for {where[name]}" for name in WHAT if name in where]
    whose = [f" from {where[name]}{'' if name == 'supplier' else ' suppliers'}" for name in WHOSE if name in where]
    return "".join(what + whose)


def ask(bench: Workbench, question: Change, within: str | None = None) -> tuple[str, int]:
    """Adds the question to a what-if, or to a new one named after it. Gives its name and the change's number."""
    asked = bench.open().settings.what_if
    if within is None:
        taken = {*asked, *(change.what_if for change in bench.changes()), *_adopted(bench.changes())}
        stem = question.note[:_LONGEST_NAME].strip()
        within = next(
            name for name in (stem, *(f"{stem} ({n})" for n in range(2, len(taken) + 3))) if name not in taken
        )
    elif within not in asked:
        raise InputError(f"There is no what-if {within!r}.")
    return within, bench.change(replace(question, what_if=within))


def _adopted(changes: Sequence[Change]) -> set[str]:
    return {
        name.removeprefix("what_if.") for change in changes for name in change.settings if name.startswith("what_if.")
    }


def adoption(case: Case, name: str) -> Change:
    """The what-if becomes the case, so that its plan can be approved."""
    written = case.origins.document.values.get("what_if") or {}
    if name not in case.settings.what_if:
        raise InputError(f"There is no what-if {name!r}.")
    own = dict(written[name] or {})
    edits = own.pop("edits", None) or []
    return Change(f"Made part of the case: {name}", {**dict(dotted(own)), f"what_if.{name}": None}, edits)
