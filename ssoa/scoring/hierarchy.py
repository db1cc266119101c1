"""The tree of criteria that AHP and the best-worst method weigh, with suppliers judged under its leaves."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
import polars as pl

from ssoa.errors import Problem
from ssoa.scoring.judgements import Block, Judgement, Priorities, goal_of, is_goal, names_in
from ssoa.scoring.pairwise import Array
from ssoa.wording import did_you_mean, quoted


@dataclass(frozen=True)
class Hierarchy:
    goal: str
    blocks: Sequence[Block]
    """Parents before their children."""
    scored: Mapping[str, str]
    """Each leaf, with its parent."""

    def weights(self, local: Priorities) -> Array:
        """Each leaf's product of the local priorities on its way up to the goal."""
        weight = {self.goal: 1.0}
        for block in self.blocks:
            if not block.of_suppliers:
                weight.update(zip(block.elements, weight[block.context] * local[block], strict=True))
        return np.array([weight[leaf] for leaf in self.scored])


def read_parents(criteria: pl.DataFrame, judgements: Sequence[Judgement], rated: Set[str]) -> dict[str, str]:
    """Each criterion's parent. Without a `criteria` table, the criteria are what is judged under the goal, or rated."""
    goal = goal_of(judgements)
    if criteria.is_empty():
        return dict.fromkeys(names_in(one for one in judgements if one.context == goal) or sorted(rated), goal)
    rows = criteria.select("criterion", "parent").iter_rows()
    return {name: goal if not parent or is_goal(parent) else parent for name, parent in rows if not is_goal(name)}


def parent_errors(parents: Mapping[str, str]) -> Iterator[Problem]:
    for name, parent in parents.items():
        if parent not in parents and not is_goal(parent):
            hint = did_you_mean(parent, set(parents) - {name}) or " Add a row for it."
            yield _at(name, f"The parent {parent!r} is not a criterion.{hint}", "parent")
    try:
        _top_down(parents)
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = (
            f"The parents go round in a circle: {' is under '.join(map(repr, cycle))}. Empty or change one of them."
        )
        yield _at(cycle[0], message, "parent")


def read_hierarchy(
    parents: Mapping[str, str], judgements: Sequence[Judgement], rated: Set[str]
) -> tuple[Hierarchy, list[Problem]]:
    """The hierarchy of sound `parents`. A block with a wrong name is left out, so that one slip makes one error."""
    goal = goal_of(judgements)
    children = children_of(parents)
    by_context = defaultdict(list)
    for judgement in judgements:
        by_context[judgement.context].append(judgement)

    errors = [
        unknown_context(rows[0], [goal, *parents])
        for context, rows in by_context.items()
        if context != goal and context not in parents
    ]
    blocks = []
    for context in _top_down(parents) or [goal]:
        rows = by_context[context]
        if misplaced := list(_misplaced(rows, children.get(context, ()), parents)):
            errors += misplaced
        elif context in children:
            errors += unweighed(context, children[context]) if not rows else []
            blocks.append(Block(context, children[context], rows))
        elif rows:
            blocks.append(Block(context, names_in(rows), rows, of_suppliers=True))
    for name in sorted(rated & children.keys() & parents.keys()):
        message = f"{name!r} has criteria under it. Rate suppliers on those instead: {quoted(children[name])}."
        errors.append(Problem(message, table="ratings", row={"criterion": name}, column="criterion"))
    return Hierarchy(goal, blocks, {name: parent for name, parent in parents.items() if name not in children}), errors


def children_of(parents: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    children: dict[str, tuple[str, ...]] = {}
    for name, parent in parents.items():
        children[parent] = (*children.get(parent, ()), name)
    return children


def unknown_context(judgement: Judgement, known: Sequence[str]) -> Problem:
    hint = did_you_mean(judgement.context, known) or " Use 'goal', or a name from the criteria table."
    return judgement.problem(f"The context {judgement.context!r} is unknown.{hint}", "context")


def unweighed(context: str, children: Sequence[str]) -> list[Problem]:
    """The error for a parent without judgements, unless it has only one child."""
    message = (
        f"Nothing says how much {quoted(children)} count under {context!r}. Add comparisons or priorities with the "
        f"context {context!r}; a priority of 1 for each weighs them equally."
    )
    return [_at(children[0], message)] if len(children) > 1 else []


def _misplaced(rows: Sequence[Judgement], children: Sequence[str], parents: Mapping[str, str]) -> Iterator[Problem]:
    """Under a parent only its children are judged, and under a leaf only suppliers. Each name is reported once."""
    first_use = {name: (row, column) for row in reversed(rows) for column, name in row.names.items()}
    for name, (row, column) in sorted(first_use.items()):
        if name in parents and name not in children:
            message = f"{name!r} is under {parents[name]!r}, not {row.context!r}. Change the context, or its parent."
            yield row.problem(message, column)
        elif children and name not in children:
            hint = did_you_mean(name, children) or f" Those are {quoted(children)}."
            yield row.problem(f"{name!r} is not a criterion under {row.context!r}.{hint}", column)


def _top_down(parents: Mapping[str, str]) -> list[str]:
    return list(TopologicalSorter({name: [parent] for name, parent in parents.items()}).static_order())


def _at(criterion: str, message: str, column: str | None = None) -> Problem:
    return Problem(message, table="criteria", row={"criterion": criterion}, column=column)
