"""The cost of giving an item to a supplier that does not have it today."""

from collections.abc import Iterator

from ssoa.allocation.data.records import Place, grouped
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.spending import most_units
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_switching_cost(model: OrderModel) -> None:
    """q ≤ ceiling × switched, and the same for the offer's total over the horizon."""
    held = set(model.sourcing.tables["incumbents"]["supplier", "item"].iter_rows())
    charged = (line for line in model.quantity if line.supplier["switching_cost"])
    offers = grouped(charged, lambda line: Place(None, line.supplier.name, line.item.name))
    new = {key: lines for key, lines in offers.items() if (key.supplier, key.item) not in held}
    switched = model.switches("switched_to", new)
    rows = {line: model.quantity[line] <= model.ceiling[line] * switched[key] for key in new for line in new[key]}
    model.require("only_if_switched_to", rows)
    totals = {
        key: model.ordered(own) <= most_units(model, own, switched[key]) for key, own in new.items() if len(own) > 1
    }
    model.require("total_if_switched_to", totals)
    model.charge("switching", (new[key][0].supplier["switching_cost"] * switch for key, switch in switched.items()))


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    charged, marked = tables["suppliers"].drop_nulls("switching_cost")["supplier"], tables["offers"]["incumbent"]
    if len(charged) and not (marked.count() or len(tables["purchases"]) or len(tables["open_orders"])):
        message = (
            "Nothing says who has each item today, so a first plan pays the switching_cost on all that it awards. "
            "Mark today's offers in a column offers.incumbent, or add purchases."
        )
        yield Problem(message, "warning", "suppliers", {"supplier": charged[0]}, "switching_cost")


TERM = Term(add_switching_cost, columns=("suppliers.switching_cost",), check=_check)
