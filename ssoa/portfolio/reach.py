"""Whether the limits can be met; and if not, which setting asks too much and what can be reached."""

from dataclasses import fields
from decimal import ROUND_CEILING, Context
from itertools import combinations

import numpy as np

from ssoa.errors import Problem
from ssoa.portfolio.market import OBJECTIVES, RISK, SENSE, Limits
from ssoa.portfolio.program import LARGEST_WEIGHT, Program
from ssoa.portfolio.tableau import solve

SETTINGS = tuple(field.name for field in fields(Limits))
# Rounded toward the loose side, so that the value in a message can be typed in as it stands.
_SHOWN = Context(prec=6, rounding=ROUND_CEILING)


def unreachable(program: Program, limits: Limits) -> list[Problem]:
    """Nothing if some portfolio meets the limits. Else, for a smallest set of limits that clash, each one's reach."""
    limited = np.flatnonzero(np.isfinite(limits.losses)).tolist()
    if _can_meet(program, limits, limited):
        return []
    subsets = (list(subset) for size in range(len(limited) + 1) for subset in combinations(limited, size))
    clash = next(subset for subset in subsets if not _can_meet(program, limits, subset))
    if not clash:
        total = 100 * program.market.max_share.sum()
        message = f"The suppliers' largest shares add up to only {total:.10g}%. Raise a max_share, or add an offer."
        return [Problem(message, column="max_share", rules_out_any_plan=True)]
    return [_reach(program, limits, objective, [k for k in clash if k != objective]) for objective in clash]


def _only(limits: Limits, objectives: list[int]) -> Limits:
    return Limits(**{SETTINGS[k]: getattr(limits, SETTINGS[k]) for k in objectives})


def _can_meet(program: Program, limits: Limits, objectives: list[int]) -> bool:
    return solve(program, _only(limits, objectives), np.zeros(RISK)) is not None


def _reach(program: Program, limits: Limits, objective: int, others: list[int]) -> Problem:
    solved = solve(program, _only(limits, others), LARGEST_WEIGHT * np.eye(RISK)[objective])
    assert solved, "the clash is a smallest one, so the other limits can be met"
    loss = program.market.losses[objective] @ solved[0].shares[0]
    best = float(_SHOWN.create_decimal(f"{loss:.12g}")) * SENSE[objective] + 0
    given = " and ".join(f"{SETTINGS[k]} {getattr(limits, SETTINGS[k]):,.15g}" for k in others)
    extreme, change = ("lowest", "Raise") if SENSE[objective] > 0 else ("highest", "Lower")
    return Problem(
        f"No split meets {SETTINGS[objective]} {getattr(limits, SETTINGS[objective]):,.15g}"
        f"{f' together with {given}' if others else ''}: the {extreme} {OBJECTIVES[objective]} that can be reached "
        f"is {best:,.12g}. {change} {SETTINGS[objective]} to that.",
        setting=SETTINGS[objective],
        rules_out_any_plan=True,
    )
