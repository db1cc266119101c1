"""The ways in. Each takes whatever tables a case has, in any order, with or without their source columns."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ssoa.allocation.emissions import emissions
from ssoa.allocation.evaluator import Audit
from ssoa.allocation.near_miss import NoPlanInTimeError, near_miss
from ssoa.allocation.notices.crumbs import crumb_notices
from ssoa.allocation.notices.front import front_notices, front_summary
from ssoa.allocation.notices.plan import plan_notices, reason_for
from ssoa.allocation.recommend import recommend, recommended_tables
from ssoa.allocation.results import near_miss_tables, solved_tables
from ssoa.allocation.savings import savings
from ssoa.allocation.solve import new_planner, solve_front, solve_or_explain
from ssoa.allocation.tables import complete_tables, purchases_of
from ssoa.allocation.weights import worth_of_score
from ssoa.dictionary import TABLES, Rows, Tables
from ssoa.errors import Problem, TimeLimitError
from ssoa.interruption import interruptible, is_interrupted
from ssoa.objectives import OBJECTIVES
from ssoa.outcome import Outcome
from ssoa.settings import Settings
from ssoa.solver import Deadline
from ssoa.wording import counted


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
    tables = {**tables, **complete_tables(tables), "purchases": purchases_of(tables)}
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


def _framed(tables: Mapping[str, Rows]) -> Tables:
    return {name: TABLES[name].frame(rows) for name, rows in tables.items()}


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
