"""A buyer's own orders: priced, checked, and set beside the best plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from ssoa.allocation.analyses.shortfalls import find_shortfalls
from ssoa.allocation.destinations import at_their_sites, undirected_problems
from ssoa.allocation.evaluator import LINE, Audit, Evaluator
from ssoa.allocation.evaluator.term import TermOutcome
from ssoa.allocation.input_checks import require_plannable
from ssoa.allocation.solve import new_planner, solve_or_explain
from ssoa.allocation.tables import complete_tables
from ssoa.allocation.weights import worth_of_score
from ssoa.allocation.wording import amount, place
from ssoa.dictionary import TABLES, Tables
from ssoa.errors import InfeasibleError, InputError, Problem, TimeLimitError
from ssoa.objectives import ObjectiveName
from ssoa.settings import Settings
from ssoa.solver import Deadline


@dataclass(frozen=True)
class Review:
    own: Audit
    """The buyer's orders: `.costs` by component, `.figures` by objective, and `.breaches`."""
    optimum: Audit | None
    """The cheapest plan that keeps every limit and is at least as good in `score`. None if none was found."""
    out_of_time: bool = False
    """There is no `optimum` because of the time limit, so one may yet exist."""
    score: str | None = None
    """The objective by which the two are equally sustainable."""
    best_value: tuple[Audit, float] | None = None
    """Where the case names no objectives: the best value for money, and what its gain in score is worth."""
    outcomes: Sequence[TermOutcome] = ()
    """What the buyer's orders make of rebates, packages, soft rules and the like."""
    gap: float = 0.0
    """Where time ran out before the optimum was proved: the share within which it is."""

    @property
    def saving(self) -> float | None:
        """Below zero only if the orders break a limit. None if some match no offer, and so have no price."""
        if self.optimum is None or self.own.unpriced:
            return None
        saving = self.own.figures["cost"] - self.optimum.figures["cost"]
        # Sound orders may beat a plan that is only proved within the gap.
        return saving if self.own.breaches else max(saving, 0.0)


def audit_orders(tables: Tables, settings: Settings, orders: pl.DataFrame) -> Audit:
    """Prices `orders` (supplier, item, period, quantity, any site) and lists the limits they break. Solves nothing."""
    tables, orders = complete_tables(tables), TABLES["open_orders"].frame(orders.select(*LINE, "quantity", "^site$"))
    require_plannable(tables, settings)
    if problems := undirected_problems(orders, tables["demand_forecast"], "orders"):
        raise InputError("It is not clear which site an order is for.", problems)
    if problems := [
        Problem(
            f"{place(*key)}: the quantity is {amount(size)}.", table="orders", row=dict(zip(LINE, key, strict=True))
        )
        for *key, size in orders.filter((pl.col("quantity") < 0) | ~pl.col("quantity").is_finite())[
            *LINE, "quantity"
        ].iter_rows()
    ]:
        raise InputError("An order's quantity must be zero or more.", problems)
    return Evaluator(tables, settings).audit(at_their_sites(orders, tables["demand_forecast"]))


def review_orders(tables: Tables, settings: Settings, orders: pl.DataFrame) -> Review:
    """A buyer's own orders, beside the cheapest plan at the same sustainability."""
    own, limits = audit_orders(tables, settings, orders), dict(settings.allocation.limits)
    score: ObjectiveName = "sustainability" if "sustainability" in settings.allocation.traded else "spend_score"
    if score in own.figures:
        limits[score] = max(own.figures[score], limits.get(score, own.figures[score]))
    matched, tables = settings.with_allocation(limits=limits), complete_tables(tables)
    deadline = Deadline.after(settings.allocation.time_limit)
    planner = new_planner(tables, matched)
    optimum = planner.cheapest(deadline)
    is_late = deadline.passed
    if not (optimum or is_late) and (shortfalls := find_shortfalls(tables, settings, deadline.share(0.4))) is not None:
        return review_orders({**tables, "shortfalls": shortfalls}, settings, orders)
    outcomes = planner.evaluator.outcomes(own.in_detail)
    gap = optimum.gap if optimum and is_late and optimum.gap > settings.allocation.gap else 0.0
    review = Review(
        own, optimum.audit if optimum else None, not optimum and deadline.passed, outcomes=outcomes, gap=gap
    )
    if score not in own.figures:
        return review
    best = None if settings.allocation.objectives or deadline.passed else _best_value(tables, settings, own, deadline)
    return replace(review, score=score, best_value=best)


def _best_value(tables: Tables, settings: Settings, own: Audit, deadline: Deadline) -> tuple[Audit, float] | None:
    try:
        planner, _, plan = solve_or_explain(tables, settings.with_allocation(points=2), deadline)
    except (InfeasibleError, TimeLimitError):
        return None
    return plan.audit, worth_of_score(planner) * (plan.audit.figures["spend_score"] - own.figures["spend_score"])
