"""The choice of schedules for each portion, under the limits that span items."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ssoa.allocation.data.records import Line, Supplier, grouped, too_late
from ssoa.allocation.data.rules import Base, Scope
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.outline.schedules import Schedules
from ssoa.solver import Indices, Program, Vector
from ssoa.solver.coupled import NONE, Layout

_Entries = tuple[Indices, Vector]


def spanning_scopes(sourcing: Sourcing) -> list[Scope]:
    """Of the rules that must hold, and concern more than one item."""
    firm = (scope for scope in sourcing.scopes if scope.rule.penalty is None)
    return [scope for scope in firm if not (scope.base.item or scope.rule.item or too_late(scope.lines))]


class Choice:
    """Its first columns are the schedules. It is written as a matrix, since it has to be ready before the model is."""

    def __init__(self, sourcing: Sourcing, schedules: Schedules) -> None:
        self._schedules, self._numbers = schedules, {line: number for number, line in enumerate(sourcing.lines)}
        self._by_line = {"quantity": schedules.units.T.tocsr(), "spend": schedules.spend.T.tocsr()}
        committed = np.array([line.committed for line in sourcing.lines])
        self._committed = {"quantity": committed, "spend": committed * [line.offer.price for line in sourcing.lines]}
        self._links: list[tuple[float, float, float]] = []
        """The cost and the bounds of each column after the schedules."""
        self._entries: list[tuple[Indices, Indices, Vector]] = []
        self._limits: list[Vector] = []
        self._height = 0
        self._totals: dict[Base, int] = {}
        self._is_awarded = np.zeros(len(schedules.source), dtype=bool)
        self._part = np.unique(schedules.item, return_inverse=True)[1]
        _, first, portions = np.unique(schedules.portion, return_index=True, return_inverse=True)
        count, suppliers = len(portions), schedules.suppliers[first]
        self._add_rows(portions, np.arange(count), np.ones(count), suppliers, suppliers)
        own = grouped(sourcing.lines, lambda line: line.supplier)
        self._contracts = {each: self._switch(lines, _fixed_cost(each, lines)) for each, lines in own.items()}
        for scope in spanning_scopes(sourcing):
            if scope.rule.measure != "suppliers":
                self._limit_sum(scope)
            elif scope.rule.most is not None:
                self._limit_count(scope, own)
        for supplier, lines in own.items():
            using = self._using(lines)
            self._only_if(using[~self._is_awarded[using]], self._contracts[supplier])
            self._limit_capacity(lines)

    def program(self) -> Program:
        rows, columns, figures = map(np.concatenate, zip(*self._entries, strict=True))
        count, (cost, lower, upper) = len(self._part), np.array(self._links).T
        lower, upper = np.append(np.zeros(count), lower), np.append(np.ones(count), upper)
        indices = rows.astype(np.int32), columns.astype(np.int32)
        matrix = sparse.csr_array((figures, indices), (self._height, len(lower)))
        floor, ceiling = np.hstack(self._limits)
        costs = np.append(self._schedules.cost, cost)[None]
        return Program(matrix, floor, ceiling, lower, upper, upper == 1, costs, np.zeros(1))

    def layout(self) -> Layout:
        links = (0, len(self._links))
        part, source = (np.pad(each, links, constant_values=NONE) for each in (self._part, self._schedules.source))
        size = np.pad(np.ones(len(self._part)), links, constant_values=np.nan)
        weight = np.bincount(self._part, self._schedules.units.sum(axis=1)) / np.bincount(self._part)
        return Layout(part, source, np.full(len(part), NONE), size, weight)

    def _limit_capacity(self, lines: Sequence[Line]) -> None:
        for own in grouped(lines, lambda line: line.when).values():
            (columns, units), committed = self._sum("quantity", own)
            if units.sum() > (room := max(own[0].sizes.shared - committed, 0)):
                self._add_row((columns, units), (self._contracts[own[0].supplier], -room), most=0)

    def _limit_count(self, scope: Scope, lines_of: dict[Supplier, list[Line]]) -> None:
        candidates, most = grouped(scope.lines, lambda line: line.supplier), math.floor(scope.rule.most or 0)
        if len(candidates) > most:
            switches = [
                self._award(own) if scope.rule.is_by_site or len(own) < len(lines_of[each]) else self._contracts[each]
                for each, own in candidates.items()
            ]
            self._add_row((np.array(switches), np.ones(len(switches))), most=most)

    def _award(self, lines: Sequence[Line]) -> int:
        switch, using = self._switch(lines), self._using(lines)
        self._only_if(using, switch)
        self._is_awarded[using] = True
        self._add_row((np.array([switch]), np.ones(1)), (self._contracts[lines[0].supplier], -1), most=0)
        return switch

    def _limit_sum(self, scope: Scope) -> None:
        rule, measure = scope.rule, "spend" if scope.rule.measure.startswith("spend") else "quantity"
        entries, committed = self._sum(measure, scope.lines)
        total = self._total(measure, scope.base) if rule.measure.endswith("share") else None
        for side, limit in (("least", rule.least or None), ("most", rule.most)):
            if limit is not None and total is not None:
                self._add_row(entries, (total, -limit), **{side: -committed})
            elif limit is not None:
                self._add_row(entries, None, **{side: limit - committed})

    def _total(self, measure: str, base: Base) -> int:
        if base not in self._totals:
            self._totals[base] = self._link(0.0, 0.0, math.inf)
            entries, committed = self._sum(measure, base.lines)
            self._add_row(entries, (self._totals[base], -1), -committed, -committed)
        return self._totals[base]

    def _sum(self, measure: str, lines: Sequence[Line]) -> tuple[_Entries, float]:
        """What each schedule adds to it, and what is committed. A site gets its share of each order's demand."""
        numbers, matrix = self._numbered(lines), self._by_line[measure]
        shares = np.array([line.demand / (line.order.demand or 1) if line.part_of else 1.0 for line in lines])
        own = matrix[numbers]
        entries = own.indices.astype(np.intp), own.data * np.repeat(shares, np.diff(own.indptr))
        return entries, float(self._committed[measure][numbers] @ shares)

    def _numbered(self, lines: Iterable[Line]) -> Indices:
        return np.array([self._numbers[line.order] for line in lines])

    def _using(self, lines: Sequence[Line]) -> Indices:
        return np.unique(self._by_line["quantity"][self._numbered(lines)].indices).astype(np.intp)

    def _only_if(self, schedules: Indices, switch: int) -> None:
        """One row for each source, which also keeps its schedules from being chosen together."""
        if len(schedules):
            rows = np.unique(self._schedules.source[schedules], return_inverse=True)[1]
            each = np.arange(rows.max() + 1)
            columns = np.append(schedules, np.full(len(each), switch))
            self._add_rows(np.append(rows, each), columns, np.where(columns == switch, -1.0, 1.0), -math.inf, 0)

    def _switch(self, lines: Sequence[Line], cost: float = 0.0) -> int:
        return self._link(cost, float(any(line.committed for line in lines)), 1.0)

    def _link(self, cost: float, lower: float, upper: float) -> int:
        self._links.append((cost, lower, upper))
        return len(self._part) + len(self._links) - 1

    def _add_row(
        self, entries: _Entries, link: tuple[int, float] | None = None, least: float = -math.inf, most: float = math.inf
    ) -> None:
        columns, figures = (np.append(entries[0], link[0]), np.append(entries[1], link[1])) if link else entries
        if len(columns):
            self._add_rows(np.zeros(len(columns), dtype=np.intp), columns, figures, least, most)

    def _add_rows(self, rows: Indices, columns: Indices, figures: Vector, least: ArrayLike, most: ArrayLike) -> None:
        count = int(rows.max()) + 1
        self._entries.append((rows + self._height, columns, figures))
        self._limits.append(np.array([np.broadcast_to(each, count) for each in (least, most)], dtype=float))
        self._height += count


def _fixed_cost(supplier: Supplier, lines: Sequence[Line]) -> float:
    """A supplier on the panel is taken to get an order in every period."""
    periods = len({line.when for line in lines})
    return float((supplier["contract_cost"] or 0.0) + periods * (supplier["order_cost"] or 0.0))
