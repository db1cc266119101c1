"""The optimality (Karush-Kuhn-Tucker) conditions of the portfolio problem, as a simplex tableau.

The variables come in pairs, of which one must be at a bound: a share and its reduced loss; a limit's multiplier and
its slack; the multiplier of "shares sum to 1" and the shortfall from 1. With `pairs` of them, variable `p` is the
partner of `pairs + p`. After them come the three λ, and the progress of the start-up.
"""

from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np

from ssoa.portfolio.market import RISK, Floats, Limits
from ssoa.portfolio.program import LEAST_WEIGHTS, PRECISION, ZERO, Decimals, Program, decimals

_UNBOUNDED = Decimal("Infinity")


class Basis(NamedTuple):
    """Sets of variables, as bits."""

    resting: int
    """The non-basic ones. They are at 0, unless they are full."""
    full: int
    """The shares that rest at their `max_share`."""


@dataclass(frozen=True)
class Step:
    """Moving `entering` by `length` brings `leaving` to a bound, and leads to `basis`."""

    entering: int
    leaving: int
    length: Decimal
    basis: Basis


class NoPortfolioError(Exception):
    """No shares meet the limits."""


class Tableau:
    """Starts at the optimum for `weights`, from which the three λ are measured. Use it within `PRECISION`."""

    def __init__(self, program: Program, limits: Limits, weights: Floats) -> None:
        self.limited, allowed = program.limit_rows(limits)
        self.suppliers = program.market.size
        self.pairs = self.suppliers + len(self.limited) + 1
        self.weight_variables = range(2 * self.pairs, 2 * self.pairs + RISK)
        self._progress = self.weight_variables.stop
        self._budget = self.pairs - 1

        self._basic = list(range(self.pairs, 2 * self.pairs))
        self._resting = [*range(self.pairs), *self.weight_variables, self._progress]
        self.basis = Basis(sum(1 << variable for variable in self._resting), 0)
        self._rates = self._conditions(program)
        self._upper = np.full(self._progress + 1, _UNBOUNDED)
        self._upper[: self.suppliers] = program.max_share
        self._upper[self._progress] = Decimal(1)
        self.values: Decimals = np.full(self._progress + 1, Decimal(0))
        losses = decimals(weights + LEAST_WEIGHTS) @ program.losses + program.nudges
        self.values[self._basic] = [*losses, *allowed, Decimal(1)]
        self._start_up(first=int((losses + program.covariance.diagonal()).argmin()))

    def step(self, entering: int) -> Step | None:
        """The ratio test: how far `entering` can leave its bound. None if nothing ever stops it."""
        resting, full = self.basis
        downward = self._is_full(entering)
        length, leaving, at_top = self._upper[entering], entering, not downward
        values, column = self.values, self._rates[:, self._resting.index(entering)]
        for variable, rate in zip(self._basic, (-column if downward else column).tolist(), strict=True):
            if -ZERO < rate < ZERO or variable == self._budget:
                continue
            # A basic variable with a full share for a partner is a reduced loss, which must stay at or below 0.
            if self._is_full(variable):
                if rate < 0:
                    continue
                room = -values[variable]
            else:
                room = -values[variable] if rate < 0 else self._upper[variable] - values[variable]
            if (reach := room / rate) < length:
                length, leaving, at_top = reach, variable, rate > 0
        if length == _UNBOUNDED:
            return None
        full &= ~(1 << entering)
        if at_top and leaving < self.suppliers:
            full |= 1 << leaving
        basis = Basis(resting & ~(1 << entering) | 1 << leaving, full)
        return Step(entering, leaving, -length if downward else length, basis)

    def weight_after(self, step: Step) -> Decimal:
        """The sum of the three λ at the end of a step."""
        column = self._resting.index(step.entering)
        rate = sum(self._rates[self._basic.index(v), column] for v in self.weight_variables if v in self._basic)
        moved: Decimal = step.length * (rate + (step.entering in self.weight_variables))
        return sum(self.values[self.weight_variables], moved)

    def move_to(self, basis: Basis) -> None:
        """To any other basis, by as many pivots as the two differ in."""
        rows = [row for row, variable in enumerate(self._basic) if basis.resting >> variable & 1]
        columns = [column for column, variable in enumerate(self._resting) if not basis.resting >> variable & 1]
        for row in rows:
            column = columns.pop(int(np.abs(self._rates[row, columns]).argmax()))
            self._pivot(row, column)
        self.basis = basis
        for variable in self._resting:
            if variable != self._progress:
                self._set(variable, self._upper[variable] if basis.full >> variable & 1 else Decimal(0))

    def _conditions(self, program: Program) -> Decimals:
        """How each pair's second variable changes with the first ones and with λ."""
        shares = slice(self.suppliers)
        rows = np.vstack([program.losses[self.limited], np.full(self.suppliers, Decimal(1))])
        rates = np.full((self.pairs, len(self._resting)), Decimal(0))
        rates[shares, :-1] = np.hstack([2 * program.covariance, rows.T, program.losses.T])
        rates[self.suppliers :, shares] = -rows
        return rates

    def _start_up(self, first: int) -> None:
        """Lemke's method: bend the problem until `first` alone is optimal, and follow the optimum as it unbends."""
        exchanged = (first, self._budget, self.pairs + first, self.pairs + self._budget)
        self.move_to(Basis(self.basis.resting ^ sum(1 << variable for variable in exchanged), 0))
        actual = self.values[self._basic]
        bent = actual + (1 - min(actual.min(), 0))
        bent[self._basic.index(first)] = min(self._upper[first] / 2, Decimal(1))
        self.values[self._basic] = bent
        self._rates[:, -1] = actual - bent

        entering = self._progress
        while step := self.step(entering):
            self._set(entering, self.values[entering] + step.length)
            self.move_to(step.basis)
            if step.leaving == self._progress:
                return
            entering = (step.leaving + self.pairs) % (2 * self.pairs)
        raise NoPortfolioError

    def _is_full(self, variable: int) -> bool:
        """Whether the variable is a full share, or the partner of one."""
        return bool((self.basis.full | self.basis.full << self.pairs) >> variable & 1)

    def _set(self, variable: int, value: Decimal) -> None:
        if change := value - self.values[variable]:
            self.values[self._basic] += self._rates[:, self._resting.index(variable)] * change
            self.values[variable] = value

    def _pivot(self, row: int, column: int) -> None:
        inverse = 1 / self._rates[row, column]
        new_row, old_column = self._rates[row] * -inverse, self._rates[:, column].copy()
        self._rates += np.outer(old_column, new_row)
        self._rates[row] = new_row
        self._rates[:, column] = old_column * inverse
        self._rates[row, column] = inverse
        self._basic[row], self._resting[column] = self._resting[column], self._basic[row]


@dataclass(frozen=True, eq=False)
class Optima:
    """Optimal shares with their proof, one row each, in scaled units."""

    shares: Floats
    weights: Floats
    multipliers: Floats
    """Of the limit on each linear objective; 0 where there is none."""

    @classmethod
    def at(cls, tableau: Tableau, rows: list[Floats], start: Floats) -> "Optima":
        values = np.array(rows)
        multipliers = np.zeros((len(rows), RISK))
        multipliers[:, tableau.limited] = values[:, tableau.suppliers : -RISK]
        return cls(values[:, : tableau.suppliers], values[:, -RISK:] + start + LEAST_WEIGHTS, multipliers)


def reading(tableau: Tableau) -> Floats:
    """The shares, the limits' multipliers and the λ, as `Optima.at` takes them."""
    return tableau.values[[*range(tableau.pairs - 1), *tableau.weight_variables]].astype(float)


def solve(program: Program, limits: Limits, weights: Floats) -> tuple[Optima, Basis] | None:
    """The optimum at one scaled λ; None if no shares meet the limits."""
    with localcontext(PRECISION):
        try:
            tableau = Tableau(program, limits, weights)
        except NoPortfolioError:
            return None
        return Optima.at(tableau, [reading(tableau)], weights), tableau.basis
