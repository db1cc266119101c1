"""Why no selection exists, in terms of the buyer's components, products and budgets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ssoa.errors import InfeasibleError, Problem
from ssoa.selection.case import Component, Product, SelectionCase
from ssoa.selection.checks import SETTING
from ssoa.solver import ClashFinder, Deadline
from ssoa.wording import counted

NO_SELECTION = "No shortlist of suppliers meets every limit."
# Enough for one round of corrections; each costs several solves.
_MOST_CLASHES = 3
# Capacities that add up to the need on paper may miss it by a rounding error.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class _Limit:
    statement: str
    amount: float
    place: Problem

    def problem(self, sequel: str) -> Problem:
        return replace(self.place, message=self.statement + sequel, rules_out_any_plan=True)


def shortfalls(case: SelectionCase) -> Iterator[Problem]:
    """Limits of one component or product that cannot be met, whatever the rest."""
    for item in case.components:
        if crossed := _crossed(item):
            yield crossed
        elif len(item.capacities) < item.min_suppliers:
            yield _fewest(item).problem(f", but {_usable_offers(item)}.{_barred_offers(item)}")
        elif (most := _most_capacity(item)) < item.need * (1 - _ROUNDING):
            yield _need(item).problem(f", but {_largest_offers(item)} only {_amount(most)}.{_barred_offers(item)}")
    for product in case.products:
        if crossed := _crossed(product):
            yield crossed
        elif len(product.options) < product.min_suppliers:
            yield _fewest(product).problem(f", but only {len(product.options):,} may be chosen for its components.")


def explain_infeasibility(case: SelectionCase, model: Any, deadline: Deadline) -> InfeasibleError:
    """Limits that cannot hold together, each with the change that would end their clash."""
    clashes = list(islice(ClashFinder(model, dict(_limits(case, model)), deadline).clashes(), _MOST_CLASHES))
    problems = []
    for number, clash in enumerate(clashes, start=1):
        label = f"Clash {number}: " if len(clashes) > 1 else ""
        for limit in clash.members:
            mends = clash.mends.get(limit, ())
            mend = f". At {_amount(limit.amount + mends[0].amount)} the clash would end." if mends else "."
            problems.append(replace(limit, statement=label + limit.statement).problem(mend))
    return InfeasibleError(f"{NO_SELECTION} These cannot hold together:" if problems else NO_SELECTION, problems)


def _limits(case: SelectionCase, model: Any) -> Iterator[tuple[_Limit, Sequence[Any]]]:
    """Budgets come first, so that they are blamed where there is a choice: they are the easiest to change."""
    for budget in case.budgets:
        if budget.available is not None and budget.name in model.budget:
            statement = f"The training budget {budget.name!r} holds {_amount(budget.available)}"
            place = Problem("", table="trainings", row={"budget": budget.name}, setting=f"{SETTING}.{budget.name}")
            yield _Limit(statement, budget.available, place), [model.budget[budget.name]]
    kinds: list[tuple[Sequence[Any], Any, Any]] = [
        (case.products, model.product_max_suppliers, _most),
        (case.products, model.product_min_suppliers, _fewest),
        (case.components, model.item_max_suppliers, _most),
        (case.components, model.item_capacity, _need),
        (case.components, model.item_min_suppliers, _fewest),
    ]
    for subjects, rows, describe in kinds:
        yield from ((describe(subject), [rows[subject.name]]) for subject in subjects if subject.name in rows)


def _fewest(subject: Component | Product) -> _Limit:
    statement = f"{_title(subject)} needs at least {counted(subject.min_suppliers, 'supplier')}"
    return _Limit(statement, subject.min_suppliers, _cell(subject, "min_suppliers"))


def _most(subject: Component | Product) -> _Limit:
    most = subject.max_suppliers or 0
    statement = f"{_title(subject)} may have at most {counted(most, 'supplier')}"
    return _Limit(statement, most, _cell(subject, "max_suppliers"))


def _need(item: Component) -> _Limit:
    place = Problem("", table="components", row={"item": item.name}, column="quantity")
    return _Limit(f"{_title(item)} needs a capacity of {_amount(item.need)} over all products", item.need, place)


def _crossed(subject: Component | Product) -> Problem | None:
    if subject.max_suppliers is None or subject.min_suppliers <= subject.max_suppliers:
        return None
    return _fewest(subject).problem(f", but may have at most {subject.max_suppliers:,}.")


def _cell(subject: Component | Product, column: str) -> Problem:
    if isinstance(subject, Product):
        return Problem("", table="products", row={"product": subject.name}, column=column)
    if column == "min_suppliers" and subject.wanted_by:
        return Problem("", table=subject.wanted_by, row={"item": subject.name}, column="item")
    return Problem("", table="items", row={"item": subject.name}, column=column)


def _title(subject: Component | Product) -> str:
    return f"The {'product' if isinstance(subject, Product) else 'component'} {subject.name!r}"


def _most_capacity(item: Component) -> float:
    return sum(sorted(item.capacities.values(), reverse=True)[: item.max_suppliers])


def _usable_offers(item: Component) -> str:
    if item.capacities:
        return f"only {len(item.capacities):,} may be chosen"
    return "none may be chosen" if item.barred else "nobody offers it"


def _largest_offers(item: Component) -> str:
    if item.max_suppliers is None or item.max_suppliers >= len(item.capacities):
        return "all its offers together give"
    return f"max_suppliers is {item.max_suppliers:,}, and that many give"


def _barred_offers(item: Component) -> str:
    reasons = [f"{supplier!r} by {limit}" for supplier, limit in item.barred.items()]
    return f" Barred: {', '.join(reasons)}." if reasons else ""


def _amount(number: float) -> str:
    return f"{number:,.10g}"
