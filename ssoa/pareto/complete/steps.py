"""Counts the objectives of an integer program in whole steps, so that "strictly better" becomes "a step better"."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from ssoa.errors import InputError
from ssoa.pareto.study import Study
from ssoa.solver import Program, Vector
from ssoa.solver.scaling import typical_size

# Coefficients with no common step are rounded, so that the largest has the most steps and a typical one enough.
_MOST_STEPS, _LEAST_STEPS = 1e7, 1e4
_MOST_DECIMALS = 6
# Sums of such whole numbers are still exact in floating point.
_LARGEST = 1e12


def in_steps(study: Study) -> tuple[Program, bool]:
    """The program within its limits, with the traded objectives counted in steps; and whether the first has steps.

    The finest objective is put first. That one is minimised and never capped, so it may be continuous.
    """
    program = study.search.program
    costs = _over_integers(program, program.costs[: study.traded]) * (program.lower < program.upper)
    smooth = np.count_nonzero(costs[:, program.continuous], axis=1) > 0
    if smooth.sum() > 1:
        raise InputError(
            f"{' and '.join(np.array(study.names[: study.traded])[smooth])} vary continuously in a model with "
            "integers, so the front may have no end of points. Ask for a number of points."
        )
    counted = [None if is_smooth else _counted(cost) for cost, is_smooth in zip(costs, smooth, strict=True)]
    fineness = [math.inf if each is None else max(np.abs(each).max(initial=0), _MOST_STEPS) for each in counted]
    order = sorted(range(study.traded), key=lambda each: (not smooth[each], -fineness[each]))
    ordered = [
        steps if (steps := counted[each]) is not None else _rounded(costs[each], study.names[each], each == order[0])
        for each in order
    ]
    limited = np.isfinite(study.limits)
    rows, caps = sparse.csr_array(program.costs[limited]), (study.limits - program.offsets)[limited]
    program = program.with_rows(rows, np.full(len(caps), -np.inf), caps)
    return replace(program, costs=np.array(ordered), offsets=np.zeros(study.traded)), counted[order[0]] is not None


def _over_integers(program: Program, costs: Vector) -> Vector:
    """The costs, but for a constant, with each continuous column replaced that an equation defines by integers."""
    costs, unknown = costs.copy(), program.continuous
    equations = program.matrix[program.row_lower == program.row_upper]
    definitions: list[tuple[int, int]] = []
    while len(defining := np.flatnonzero((equations != 0) @ unknown.astype(int) == 1)):
        for row in defining.tolist():
            columns = equations.indices[equations.indptr[row] : equations.indptr[row + 1]]
            definitions += [(row, column) for column in columns[unknown[columns]]]
            unknown[columns] = False
    for row, column in reversed(definitions):
        if costs[:, column].any():
            equation = equations[[row]].toarray()[0]
            change = np.outer(costs[:, column], equation / equation[column])
            costs = np.where(np.isclose(costs, change, rtol=1e-12, atol=0), 0.0, costs - change)
    return costs


def _counted(cost: Vector) -> Vector | None:
    """The coefficients as the smallest whole numbers in the same proportions, if there are such."""
    for scaled in _multiples(cost):
        if np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=0) and np.abs(scaled).max(initial=0) < _LARGEST:
            whole: Vector = np.round(scaled) / (np.gcd.reduce(np.round(scaled).astype(np.int64)) or 1)
            return whole
    return None


def _multiples(cost: Vector) -> Iterator[Vector]:
    """For decimals, and then for fractions such as thirds."""
    for decimals in range(_MOST_DECIMALS + 1):
        yield cost * 10.0**decimals
    ratios = cost / np.abs(cost[cost != 0]).min()
    multiple = math.lcm(*(Fraction(ratio).limit_denominator(10**_MOST_DECIMALS).denominator for ratio in ratios))
    if multiple <= 10**_MOST_DECIMALS:
        yield ratios * multiple


def _rounded(cost: Vector, name: str, is_first: bool) -> Vector:
    if is_first:
        return cost / typical_size(cost)
    scaled: Vector = cost / np.abs(cost).max() * _MOST_STEPS
    if typical_size(scaled) < _LEAST_STEPS:
        raise InputError(
            f"The coefficients of {name} differ too much in size for a complete front. "
            "Round them to a few decimals, or ask for a number of points."
        )
    return np.round(scaled)
