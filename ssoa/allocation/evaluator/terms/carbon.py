"""A price on emissions, which steers the plan and is not paid."""

from ssoa.allocation.evaluator.term import PricedPlan, Term


def _steering(plan: PricedPlan) -> dict[str, float]:
    price = plan.settings.allocation.carbon_price
    return {"carbon": price * plan.per_unit("co2")} if price else {}


TERM = Term(("offers.co2", "items.co2", "freight.co2"), steering=_steering)
