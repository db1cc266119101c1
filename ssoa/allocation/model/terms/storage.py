"""The room in the warehouse."""

from collections.abc import Iterable

from ssoa.allocation.data.records import Place
from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.wording import amount, missing_sizes
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_storage(model: OrderModel) -> None:
    """Σ volume × (opening stock + deliveries) ≤ storage_capacity, at each site and in each period."""
    if (capacity := model.settings.storage_capacity) is None:
        return
    stored: dict[Place, list[Expression]] = {}
    for each in (each for each in model.sourcing.every_requirement if each.item["volume"]):
        opening = each.demand + each.least_stock + each.spoiled - each.net
        parts = [opening, model.carried_in.get(each, 0), *model.delivered(each)]
        stored.setdefault(each.place._replace(item=None), []).extend(each.item["volume"] * part for part in parts)
    model.require(
        "storage",
        {key: model.total(parts) <= capacity for key, parts in stored.items()},
        lambda key: Limit(
            at(key, f"storage holds {amount(capacity)}"), column="allocation.storage_capacity", value=capacity
        ),
    )


def _check(tables: Tables, settings: Settings) -> Iterable[Problem]:
    return () if settings.allocation.storage_capacity is None else missing_sizes(tables["items"], "volume", "storage")


TERM = Term(add_storage, check=_check)
