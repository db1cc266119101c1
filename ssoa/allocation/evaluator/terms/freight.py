"""What it costs to bring one unit of an offer in, besides its price."""

from ssoa.allocation.evaluator.shipments import UNIT_FREIGHT
from ssoa.allocation.evaluator.term import QUANTITY, Term, total

TERM = Term(
    ("offers.freight", "freight.cost"),
    unit_cost=UNIT_FREIGHT,
    costs=lambda plan: {"freight": total(plan.orders, QUANTITY * UNIT_FREIGHT)},
)
