"""The ways in. Each takes whatever tables a case has, in any order, with or without their source columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from ssoa.allocation.analyses.shortfalls import find_shortfalls
from ssoa.allocation.destinations import at_their_sites, shared_out, undirected_problems
from ssoa.allocation.emissions import emissions
from ssoa.allocation.evaluator import LINE, Audit, Evaluator
from ssoa.allocation.evaluator.term import TermOutcome
from ssoa.allocation.incumbents import find_incumbents
from ssoa.allocation.input_checks import require_plannable
from ssoa.allocation.near_miss import NoPlanInTimeError, near_miss
from ssoa.allocation.notices.crumbs import crumb_notices
from ssoa.allocation.notices.front import front_notices, front_summary
from ssoa.allocation.notices.plan import plan_notices, reason_for
from ssoa.allocation.recommend import recommend, recommended_tables
from ssoa.allocation.results import near_miss_tables, solved_tables
from ssoa.allocation.savings import savings
from ssoa.allocation.solve import new_planner, solve_front, solve_or_explain
from ssoa.allocation.weights import worth_of_score
from ssoa.allocation.wording import amount, place
from ssoa.demand.shelf_lives import with_shelf_lives
from ssoa.dictionary import SOURCE_COLUMNS, TABLES, Rows, Tables
from ssoa.dictionary.allocation import PLANNED_FROM, in_planned_periods
from ssoa.errors import InfeasibleError, InputError, Problem, TimeLimitError
from ssoa.interruption import interruptible, is_interrupted
from ssoa.objectives import OBJECTIVES, ObjectiveName
from ssoa.outcome import Outcome
from ssoa.scoring import normalized_risk
from ssoa.settings import Settings
from ssoa.solver import Deadline
from ssoa.wording import counted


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


def find_plans(tables: Tables, settings: Settings) -> Outcome:
    """The front of checked order plans."""
    tables = complete_tables(tables)
    with interruptible():
        try:
            solved = solve_front(tables, settings)
        except TimeLimitError:
            if is_interrupted():
                raise KeyboardInterrupt from None
            raise
        stopped = is_interrupted()
        notices = [*front_notices(solved, tables, settings), *crumb_notices(solved)]
        summary = front_summary(solved)
    return Outcome(_framed(solved_tables(solved, interrupted=stopped)), summary, notices, is_final=not stopped)


def find_plans_or_near_miss(tables: Tables, settings: Settings) -> Outcome:
    """As `find_plans`. If time runs out before any is found, the one plan that breaks the fewest limits."""
    try:
        return find_plans(tables, settings)
    except NoPlanInTimeError as error:
        audit, shortfalls = near_miss(error.planner), error.planner.model.sourcing.tables["shortfalls"]
    summary = f"the nearest plan breaks {counted(len(audit.breaches), 'limit')}" if audit.breaches else "1 plain plan"
    message = "These plain orders keep every limit, but may cost far more than the best plan."
    problems = audit.breaches or [Problem(message, setting="allocation.time_limit")]
    written = _framed({**near_miss_tables(audit), "shortfalls": shortfalls})
    return Outcome(written, summary, [replace(each, severity="warning") for each in problems], is_final=False)


def recommend_plan(tables: Tables, settings: Settings) -> Outcome:
    """`tables` are those that the plans were made from, with those of `find_plans`."""
    tables = {**tables, **complete_tables(tables), "purchases": _purchases(tables)}
    chosen = recommend(tables, settings)
    written = recommended_tables(chosen, reason_for(chosen, tables, settings.allocation), tables)
    written |= {"savings": savings(chosen, tables, settings), "emissions": emissions(chosen)}
    summary = f"plan {chosen.plan['plan']} is recommended, at {chosen.plan['cost']:,.2f}"
    return Outcome(_framed(written), summary, [*plan_notices(chosen, tables, settings)])


def allocate(tables: Tables, settings: Settings) -> Outcome:
    """Both of those in turn."""
    found = find_plans(tables, settings)
    chosen = recommend_plan({**tables, **found.tables}, settings)
    return Outcome(
        {**found.tables, **chosen.tables}, f"{found.summary}; {chosen.summary}", [*found.problems, *chosen.problems]
    )


def _purchases(tables: Tables) -> pl.DataFrame:
    return TABLES["purchases"].frame(tables.get("purchases", pl.DataFrame()).drop(SOURCE_COLUMNS, strict=False))


def _framed(tables: Mapping[str, Rows]) -> Tables:
    return {name: TABLES[name].frame(rows) for name, rows in tables.items()}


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


def price_within(tables: Tables, settings: Settings) -> tuple[Audit, float]:
    """The cheapest plan alone, within the chosen selection if there is one, and the gap to which it is proved."""
    cheapest, deadline = (
        settings.with_allocation(objectives={"cost": 1}),
        Deadline.after(settings.allocation.time_limit),
    )
    if settings.allocation.within_selection:
        tables = {name: rows for name, rows in tables.items() if name != "fallbacks"}
    *_, plan = solve_or_explain(complete_tables(tables), cheapest, deadline)
    return plan.audit, plan.gap


def export_model(tables: Tables, settings: Settings, path: Path, objective: str = "cost") -> None:
    """Writes the model to an `.lp` or `.mps` file, with one objective and with `allocation.limits` as constraints."""
    # Only this needs Pyomo's writers, which take as long to load as the rest of it.
    from ssoa.allocation.model.export import write_model

    weights = dict.fromkeys(
        [
            *settings.allocation.traded,
            *{"spend_score" if objective == "value" else objective} & (OBJECTIVES.keys() - {"evaluated_cost"}),
        ],
        1.0,
    )
    planner = new_planner(complete_tables(tables), settings.with_allocation(objectives=weights))
    if objective == "value" and "spend_score" in planner.model.objectives:
        money, score = (planner.model.objectives[name].expr for name in (planner.money, "spend_score"))
        planner.model.add_objective("value_for_money", money - worth_of_score(planner) * score)
        objective = "value_for_money"
    write_model(planner.model, objective, planner.limits, path)


def complete_tables(tables: Tables) -> Tables:
    """Every table that a plan is made from, sorted so that ties break the same way whatever the order of the rows."""
    complete = {}
    for name in (*PLANNED_FROM, "shortfalls"):
        table = TABLES[name].frame(tables.get(name, pl.DataFrame()).drop(SOURCE_COLUMNS, strict=False))
        complete[name] = table.sort(TABLES[name].key or table.columns)
    demand = complete["demand_forecast"]
    complete["items"] = with_shelf_lives(complete["items"], demand["period"].unique().to_list())
    complete["open_orders"] = at_their_sites(
        in_planned_periods(complete["open_orders"], demand["period"].unique()), demand
    )
    complete["previous_orders"] = shared_out(at_their_sites(complete["previous_orders"], demand), demand)
    if "incumbents" not in tables and complete["suppliers"]["switching_cost"].count():
        complete["incumbents"] = find_incumbents({**complete, "purchases": _purchases(tables)})
    typed = complete["suppliers"].select("supplier", total="risk").drop_nulls()
    if complete["supplier_risk"].is_empty() and len(typed):
        complete["supplier_risk"] = typed.with_columns(normalized=normalized_risk(typed["total"].to_numpy()))
    return complete
