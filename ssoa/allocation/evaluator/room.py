"""How much can be ordered on each line."""

import math
from collections.abc import Sequence
from typing import Literal

import polars as pl

from ssoa.allocation.evaluator.lines import HAIR
from ssoa.allocation.evaluator.term import COMMITTED, Term


def with_room(lines: pl.DataFrame, terms: Sequence[Term], counted: pl.Expr) -> pl.DataFrame:
    """`most` is a line's own cap, and `room` its largest top-up."""

    def sizes(kind: Literal["most", "shared", "least", "step"]) -> list[pl.Expr]:
        return [term.sizes[kind] for term in terms if kind in term.sizes]

    most = pl.min_horizontal(*sizes("most"), math.inf)
    free = (pl.min_horizontal(most, *sizes("shared")) - COMMITTED).clip(0)
    step = pl.coalesce(*sizes("step"), pl.when(counted).then(1.0))
    free = pl.coalesce(((free + HAIR) / step).floor() * step, free)
    room = pl.when(free + HAIR < pl.max_horizontal(*sizes("least"), 0.0)).then(0).otherwise(free)
    return lines.with_columns(most=most, room=room)
