"""Trapp and Sarkis's binary model, equations 1 to 14.

An offer that is missing or barred (equations 3 and 11 to 13) has no variable, nor has a supplier for a product to
which it can add nothing.
"""

from collections.abc import Collection
from typing import Any

import pyomo.core as pyo

from ssoa.selection.case import Component, Product, SelectionCase


def build_model(case: SelectionCase) -> Any:
    """For a case without `shortfalls`: a limit on a sum of no variables is taken to hold."""
    model = pyo.ConcreteModel("selection")
    model.award = pyo.Var(case.awards, domain=pyo.Binary)
    # Whole awards make each part whole, and not branching on parts is faster. A budget would magnify the
    # solver's tolerance on a part into money, so those that it pays for are declared whole.
    trained = {pair for budget in case.budgets for pair in budget.product_costs}
    model.takes_part = pyo.Var(
        [(supplier, product.name) for product in case.products for supplier in product.options],
        domain=lambda _, *pair: pyo.Binary if pair in trained else pyo.UnitInterval,
    )
    _limit_components(model, case)
    _link_products(model, case)
    _limit_products(model, case)
    _limit_budgets(model, case)
    model.score = pyo.Objective(
        expr=pyo.quicksum(case.scores[pair] * model.award[pair] for pair in case.awards), sense=pyo.maximize
    )
    return model


def _limit_components(model: Any, case: SelectionCase) -> None:
    model.item_min_suppliers, model.item_max_suppliers, model.item_capacity = _constraints(3)
    for item in case.components:
        awards = {supplier: model.award[supplier, item.name] for supplier in item.capacities}
        _limit_count(model.item_min_suppliers, model.item_max_suppliers, item, awards.values())
        if item.need:
            # Capacity beyond the need is of no use, and counting it would weaken the relaxation.
            usable = (min(item.capacities[supplier], item.need) * award for supplier, award in awards.items())
            model.item_capacity[item.name] = pyo.quicksum(usable) >= item.need


def _link_products(model: Any, case: SelectionCase) -> None:
    model.award_means_part, model.part_needs_award = _constraints(2)
    for product in case.products:
        for supplier, items in product.options.items():
            part = model.takes_part[supplier, product.name]
            for item in items:
                model.award_means_part[supplier, item, product.name] = model.award[supplier, item] <= part
            awards = pyo.quicksum(model.award[supplier, item] for item in items)
            model.part_needs_award[supplier, product.name] = part <= awards


def _limit_products(model: Any, case: SelectionCase) -> None:
    model.product_min_suppliers, model.product_max_suppliers = _constraints(2)
    for product in case.products:
        parts = [model.takes_part[supplier, product.name] for supplier in product.options]
        _limit_count(model.product_min_suppliers, model.product_max_suppliers, product, parts)


def _limit_budgets(model: Any, case: SelectionCase) -> None:
    (model.budget,) = _constraints(1)
    for budget in case.budgets:
        trainings = [
            cost * chosen[pair]
            for costs, chosen in ((budget.item_costs, model.award), (budget.product_costs, model.takes_part))
            for pair, cost in costs.items()
            if cost and pair in chosen
        ]
        if trainings and budget.available is not None:
            model.budget[budget.name] = pyo.quicksum(trainings) <= budget.available


def _limit_count(at_least: Any, at_most: Any, subject: Component | Product, chosen: Collection[Any]) -> None:
    if subject.min_suppliers:
        at_least[subject.name] = pyo.quicksum(chosen) >= subject.min_suppliers
    if subject.max_suppliers is not None and subject.max_suppliers < len(chosen):
        at_most[subject.name] = pyo.quicksum(chosen) <= subject.max_suppliers


def _constraints(count: int) -> list[Any]:
    return [pyo.Constraint(pyo.Any) for _ in range(count)]
