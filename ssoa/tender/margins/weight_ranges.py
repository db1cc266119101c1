"""How far each weight can move before the award changes."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import polars as pl

from ssoa.allocation.tables import complete_tables
from ssoa.allocation.wording import in_a_row
from ssoa.dictionary import Tables
from ssoa.dictionary.tender import WEIGHT_RANGES
from ssoa.errors import Problem
from ssoa.objectives import SCORES
from ssoa.outcome import Outcome
from ssoa.progress import report_progress
from ssoa.settings import Settings
from ssoa.solver import Deadline
from ssoa.tender.margins.scope import OutOfTimeError, Scope
from ssoa.tender.margins.search import WIDTH, Costs, bracket, threshold
from ssoa.tender.margins.weighed import DUST, Award, Weighed, is_one_sum, solved_award
from ssoa.wording import counted

_SHARE_OF_THE_LIMIT = 1 / 3


@dataclass(frozen=True)
class _Weight:
    kind: str
    name: str
    present: float
    case_at: Callable[[float], tuple[Tables, Settings]]
    most: float = 1.0


def weight_ranges(tables: Tables, settings: Settings) -> Outcome:
    """`tables` are those that the plan was made from, with `orders` and `allocation_objectives`."""
    deadline = Deadline.after(settings.tender.time_limit * _SHARE_OF_THE_LIMIT)
    tables, problems = {**tables, **complete_tables(tables)}, []
    weights = [*_of_objectives(tables, settings), *_of_criteria(tables, settings)]
    rows: list[dict[str, object]] = [{"kind": w.kind, "name": w.name, "weight": w.present} for w in weights]
    with suppress(OutOfTimeError):
        award = solved_award(tables, settings, deadline) if weights else {}
        planned = tables["orders"].group_by("supplier", "item").agg(pl.sum("quantity"))
        if weights and _changes({row[:2]: row[2] for row in planned.iter_rows()}, award):
            message = "The ranges of the weights are those of the proved best plan, which is not the recommended one."
            problems.append(Problem(message, "note"))
        for done, (weight, row) in enumerate(zip(weights, rows, strict=True)):
            report_progress("Moving the weights", done, len(weights))
            row["low"], row["below"] = _edge(weight, 0.0, award, deadline)
            row["high"], row["above"] = _edge(weight, weight.most, award, deadline)
    if unfinished := sum("high" not in row for row in rows):
        message = f"There was no time to find the range of {counted(unfinished, 'weight')}."
        problems.append(Problem(message, "note", setting="tender.time_limit"))
    summary = f"the range of {counted(len(rows) - unfinished, 'weight')}"
    return Outcome({"weight_ranges": WEIGHT_RANGES.frame(rows)}, summary, problems)


def _of_objectives(tables: Tables, settings: Settings) -> Iterator[_Weight]:
    allocation, traded = settings.allocation, tables["allocation_objectives"]["objective"]
    if not allocation.objectives and "spend_score" in traded:
        premium = allocation.score_premium
        yield _Weight(
            "score_premium",
            "score_premium",
            premium,
            lambda to: (tables, settings.with_allocation(score_premium=to)),
            max(1.0, 2 * premium),
        )
    total = sum(allocation.objectives.values())
    shares: dict[str, float] = {name: weight / total for name, weight in allocation.objectives.items()}

    def case_at(name: str, to: float) -> tuple[Tables, Settings]:
        # At exactly 0 an objective would no longer even break ties.
        to = min(max(to, WIDTH**2), 1 - WIDTH**2)
        moved = {other: share * (1 - to) / (1 - shares[name]) for other, share in shares.items() if other != name}
        return tables, settings.with_allocation(objectives={other: moved.get(other, to) for other in shares})

    for name, share in shares.items() if len(traded) > 1 else ():
        if share < 1:
            yield _Weight("objective", name, share, partial(case_at, name))


def _of_criteria(tables: Tables, settings: Settings) -> Iterator[_Weight]:
    """Who is barred by a floor is held as it is."""
    parts, allocation = tables["score_contributions"], settings.allocation
    if {*allocation.traded, *allocation.limits}.isdisjoint(SCORES):
        return

    def case_at(name: str, present: float, to: float) -> tuple[Tables, Settings]:
        weight = pl.when(criterion=name).then(to).otherwise(pl.col("weight") * (1 - to) / (1 - present))
        scores = parts.group_by("supplier").agg(score=weight.dot("rating"))
        return {**tables, "supplier_scores": tables["supplier_scores"].update(scores, on="supplier")}, settings

    for name, weight in parts["criterion", "weight"].unique().sort(-pl.col("weight"), "criterion").iter_rows():
        if not math.isclose(weight, 1):
            yield _Weight("criterion", name, weight, partial(case_at, name, weight))


def _edge(weight: _Weight, end: float, award: Award, deadline: Deadline) -> tuple[float, str | None]:
    """The last value towards `end` that was solved and keeps the award, and what changes just beyond it."""
    kept = [0.0]

    def value(effort: float) -> float:
        return weight.present + effort * (end - weight.present)

    @cache
    def changes(effort: float) -> list[str]:
        found = _changes(award, solved_award(*weight.case_at(value(effort)), deadline))
        kept.extend([] if found else [effort])
        return found

    effort = None if end == weight.present else bracket(lambda at: bool(changes(at)), _guess(weight, end, deadline))
    return (end, None) if effort is None else (value(max(kept)), in_a_row(changes(effort), 3))


def _guess(weight: _Weight, end: float, deadline: Deadline) -> float | None:
    """As if the weighted sum moved in a straight line, which it mostly does. It saves all but two trials."""
    if not is_one_sum(*weight.case_at(weight.present)):
        return None
    now, then = (Weighed(*weight.case_at(value)) for value in (weight.present, end))
    if now.aim.shape != then.aim.shape:
        return None
    scope = Scope(now.program, np.arange(now.program.width))
    optimum, costs = scope.best(now.aim, deadline), Costs(now.aim, then.aim - now.aim, np.zeros_like(now.aim))
    award = now.award(optimum)
    tie = threshold(scope, costs, lambda values: bool(_changes(award, now.award(values))), optimum, deadline)
    return tie.effort if tie else None


def _changes(before: Award, after: Award) -> list[str]:
    moved = {pair: after.get(pair, 0) - before.get(pair, 0) for pair in sorted({*before, *after})}
    gains = [f"{supplier} gains in {item}" for (supplier, item), units in moved.items() if units > DUST]
    return gains or [f"{supplier} loses in {item}" for (supplier, item), units in moved.items() if units < -DUST]
