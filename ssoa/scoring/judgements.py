"""The rows of `comparisons` and `priorities`, gathered into blocks that each yield one vector of local priorities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.scoring import pairwise
from ssoa.scoring.pairwise import STRONGEST, Array
from ssoa.wording import quoted

GOAL = "goal"


@dataclass(frozen=True)
class Judgement:
    """A comparison, or without `other` a ready-made priority."""

    context: str
    element: str
    value: float
    other: str | None = None
    expert: str | None = None

    @property
    def table(self) -> str:
        return "priorities" if self.other is None else "comparisons"

    @property
    def names(self) -> dict[str, str]:
        """What is judged, by the column that names it."""
        return {"element": self.element} if self.other is None else {"element": self.element, "other": self.other}

    def problem(
        self, message: str, column: str | None = None, severity: Literal["error", "warning"] = "error"
    ) -> Problem:
        row: dict[str, str | None] = {"context": self.context, **self.names}
        if self.other is not None:
            row["expert"] = self.expert
        return Problem(message, severity, self.table, row, column)


@dataclass(frozen=True, eq=False)
class Block:
    """The elements that are weighed against each other in one context. A lone element needs no judgement."""

    context: str
    elements: tuple[str, ...]
    judgements: Sequence[Judgement] = ()
    cluster: str | None = None
    of_suppliers: bool = False

    @property
    def is_compared(self) -> bool:
        return any(judgement.other is not None for judgement in self.judgements)

    @cached_property
    def typed(self) -> dict[str | None, Array]:
        """Each expert's comparisons, as typed."""
        place = {name: index for index, name in enumerate(self.elements)}
        experts = sorted({judgement.expert for judgement in self.judgements}, key=lambda name: name or "")
        matrices = {expert: np.full((len(place), len(place)), np.nan) for expert in experts}
        for judgement in self.judgements:
            if judgement.other is not None:
                matrices[judgement.expert][place[judgement.element], place[judgement.other]] = judgement.value
        return matrices

    @cached_property
    def matrices(self) -> dict[str | None, Array]:
        return {expert: pairwise.reciprocal(typed) for expert, typed in self.typed.items()}

    def between(self, i: int, j: int, *experts: str | None) -> list[Judgement]:
        """The comparisons of two elements, either way round, by those experts."""
        pair = {self.elements[i], self.elements[j]}
        return [one for one in self.judgements if {one.element, one.other} == pair and one.expert in experts]

    def place(self, expert: str | None = None) -> str:
        """How a message starts."""
        return f"Under {self.context!r}" + (f", as judged by {expert}" if expert else "")


Priorities = Mapping[Block, Array]


def read_judgements(tables: Tables) -> list[Judgement]:
    given = tables["priorities"].rename({"priority": "value"})
    return [Judgement(**row) for frame in (tables["comparisons"], given) for row in frame.iter_rows(named=True)]


def names_in(judgements: Iterable[Judgement]) -> tuple[str, ...]:
    return tuple(sorted({name for judgement in judgements for name in judgement.names.values()}))


def goal_of(judgements: Iterable[Judgement]) -> str:
    """The goal as this case spells it."""
    return max((judgement.context for judgement in judgements if is_goal(judgement.context)), default=GOAL)


def is_goal(name: str) -> bool:
    return name.casefold() == GOAL


def judgement_text(value: float) -> str:
    """A judgement as people write it: `3`, or `1/3`."""
    return f"{value:.3g}" if value >= 1 else f"1/{1 / value:.3g}"


def block_errors(block: Block) -> list[Problem]:
    """Why the block yields no priorities."""
    ready_made = [judgement for judgement in block.judgements if judgement.other is None]
    if ready_made and block.is_compared:
        message = f"{block.place()}, the same elements have both comparisons and priorities. Keep one of the two."
        return [ready_made[0].problem(message, "context")]
    if block.is_compared:
        return list(_value_errors(block)) or [*_contradictions(block), *_gaps(block)]
    return list(_priority_errors(block)) if ready_made else []


def _priority_errors(block: Block) -> Iterator[Problem]:
    first = block.judgements[0]
    if missing := sorted(set(block.elements) - set(names_in(block.judgements))):
        yield first.problem(f"{block.place()}, there is no priority for {quoted(missing)}. Add one, even if it is 0.")
    elif not any(judgement.value for judgement in block.judgements):
        yield first.problem(
            f"{block.place()}, the priorities of {quoted(block.elements)} are all 0. Raise one.", "priority"
        )


def _value_errors(block: Block) -> Iterator[Problem]:
    for judgement in block.judgements:
        if judgement.element == judgement.other and judgement.value != 1:
            yield judgement.problem(f"{judgement.element!r} is compared with itself, so the value must be 1.", "value")
        elif not 1 / STRONGEST <= judgement.value <= STRONGEST:
            message = "This is far outside the scale of 1/9 to 9. Has a spreadsheet turned a fraction into a date?"
            yield judgement.problem(message, "value")


def _contradictions(block: Block) -> Iterator[Problem]:
    for expert, typed in block.typed.items():
        for pair in pairwise.contradictions(typed):
            first, second = block.between(*pair, expert)
            message = (
                f"{block.place(expert)}, {first.element!r} over {first.other!r} is {first.value:.4g}, so the reverse "
                f"must be {judgement_text(1 / first.value)}, not {second.value:.4g}. Correct or remove one of the two."
            )
            yield second.problem(message, "value")


def _gaps(block: Block) -> Iterator[Problem]:
    groups = pairwise.islands(pairwise.combined(list(block.matrices.values())))
    main, *others = ([block.elements[index] for index in group] for group in groups)
    for group in others:
        message = (
            f"{block.place()}, the comparisons are disconnected: none links {quoted(group)} to {quoted(main)}. "
            f"Add one, such as {group[0]!r} against {main[0]!r}."
        )
        nearest = next((one for one in block.judgements if one.element in group), block.judgements[0])
        yield nearest.problem(message)
