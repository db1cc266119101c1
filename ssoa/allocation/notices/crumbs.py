"""What the buyer is told of awards that are too small to be worth an order."""

from collections.abc import Iterator

from ssoa.allocation.analyses.crumbs import CRUMB, find_crumbs
from ssoa.allocation.solve import Solved
from ssoa.allocation.wording import amount, in_a_row, percent, place
from ssoa.errors import Problem
from ssoa.solver import Deadline
from ssoa.wording import counted

# All but a few orders are fixed, so this is ample.
_SECONDS = 5


def crumb_notices(solved: Solved) -> Iterator[Problem]:
    """About the plan that is recommended unless another is adopted."""
    if solved.planner.model.settings.min_award_value:
        return
    number, plan = solved.proposed
    if not (crumbs := find_crumbs(solved.planner, plan, Deadline.after(_SECONDS))):
        return
    count, needed = len(crumbs.awards), crumbs.needed
    places = (
        f"{place(supplier, item)} (worth {amount(spend)})"
        for supplier, item, spend in crumbs.awards["supplier", "item", "spend"].iter_rows()
    )
    listing = in_a_row(places, 3)
    sentences = [f"Plan {number} has {counted(count, 'award')} under {percent(CRUMB)} of the item: {listing}."]
    if needed:
        sentences.append(f"The item's other suppliers cannot take over {needed:,} of them.")
    if crumbs.cost is None:
        sentences.append("There was no time to work out what dropping them would cost.")
    elif needed < count:
        effect = f"{'cost' if crumbs.cost >= 0 else 'save'} {amount(abs(crumbs.cost))}"
        sentences.append(f"Dropping {'the rest' if needed else 'them' if count > 1 else 'it'} would {effect}.")
    yield Problem(" ".join([*sentences, "allocation.min_award_value rules such awards out."]), "warning")
