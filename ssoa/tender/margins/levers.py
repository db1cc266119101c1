"""What a bidder can change, its price and its score, and how the order model responds.

The response is measured, by building the model again from changed tables. It then has to predict further rebuilt
models, and is trusted only where it does. So nothing here needs to know the model's terms.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from ssoa.allocation.data.records import grouped
from ssoa.allocation.data.value import reference_prices
from ssoa.allocation.evaluator.lines import PAIR
from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.solver import Indices, Mask, Program, Vector
from ssoa.tender.margins.search import Costs
from ssoa.tender.margins.weighed import Name, Pair, Weighed

Efforts = Mapping[Pair, float]

LEAST_PRICE = 1e-6
"""As a share of the present price. A price of zero is no offer."""
_HALFWAY = 0.5
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Lever:
    name: str
    ends: Mapping[Pair, tuple[float, float]]
    """Each bid's figure now, and at the greatest effort."""
    change: Callable[[Tables, pl.DataFrame], Tables]

    def figure(self, pair: Pair, effort: float) -> float:
        present, utmost = self.ends[pair]
        return present + effort * (utmost - present)

    def pulled(self, tables: Tables, efforts: Efforts) -> Tables:
        rows = [(*pair, self.ends[pair][0], self.figure(pair, effort)) for pair, effort in efforts.items()]
        schema = {"supplier": pl.String, "item": pl.String, "was": pl.Float64, "now": pl.Float64}
        return self.change(tables, pl.DataFrame(rows, schema, orient="row"))


def price_lever(prices: Mapping[Pair, float]) -> Lever:
    def change(tables: Tables, figures: pl.DataFrame) -> Tables:
        price = pl.col("price") * (pl.col("now") / pl.col("was")).fill_null(1)
        return {**tables, **{name: _with(tables[name], figures, price) for name in ("offers", "price_breaks")}}

    return Lever("price", {pair: (price, price * LEAST_PRICE) for pair, price in prices.items()}, change)


def score_lever(scores: Mapping[Pair, float], best: float) -> Lever:
    def change(tables: Tables, figures: pl.DataFrame) -> Tables:
        score = pl.coalesce("now", "sustainability").alias("sustainability")
        return {**tables, "offers": _with(tables["offers"], figures, score)}

    return Lever("score", {pair: (score, best) for pair, score in scores.items()}, change)


def _with(table: pl.DataFrame, figures: pl.DataFrame, column: pl.Expr) -> pl.DataFrame:
    return table.join(figures, on=PAIR, how="left", maintain_order="left").with_columns(column).drop("was", "now")


@dataclass(frozen=True, eq=False)
class _Rebuilt:
    """Another model, in the order of the present one's rows and columns."""

    aim: Vector
    worth: Vector
    program: Program
    strangers: set[str | None]
    """The items that have rows or columns in only one of the two."""


class Response:
    """A bid's own columns change in proportion to its effort.

    Past a knee so do all of its item's: where it becomes the reference price, or the item's best score.
    """

    def __init__(self, base: Weighed, lever: Lever, pairs: Iterable[Pair], tables: Tables, settings: Settings) -> None:
        self._base, self._lever, self._tables, self._settings = base, lever, tables, settings
        places = [place for _, place in base.column_names]
        by_pair = grouped(range(len(places)), lambda at: (places[at].supplier, places[at].item))
        by_item = grouped(range(len(places)), lambda at: places[at].item)
        self._own = {pair: np.array(by_pair[pair]) for pair in pairs}
        self.of_item = {item: np.array(columns) for item, columns in by_item.items()}
        """The columns of each item. Those under None are shared by items."""
        # A price is measured halfway, because next to nothing would make some big-M values enormous.
        effort = self._measured_at = _HALFWAY if lever.name == "price" else 1.0
        probe = self._probe = self._rebuilt(dict.fromkeys(self._own, effort))
        is_own = self._spread(dict.fromkeys(self._own, 1.0))
        moved = probe.aim - base.aim - (probe.worth - base.worth if lever.name == "price" else 0)
        self._slope = moved * is_own / effort
        self._bend = -base.worth if lever.name == "price" else moved * (1 - is_own)
        self.matrix_slope = _nonzero((probe.program.matrix - base.program.matrix) * (is_own / effort))
        """How the rows change, as where a rule limits spend."""

    def costs(self, pair: Pair, columns: Indices) -> Costs:
        """Over these columns, which are sorted and hold all of the bid's item."""
        slope, bend = np.zeros((2, len(columns)))
        own, of_item, (knee, steepness) = self._own[pair], self.of_item[pair[1]], self._knees[pair]
        slope[np.searchsorted(columns, own)] = self._slope[own]
        bend[np.searchsorted(columns, of_item)] = steepness * self._bend[of_item]
        return Costs(self._base.aim[columns], slope, bend, knee)

    def matrix_change(self, pair: Pair, effort: float) -> sparse.csr_array:
        return _nonzero(self.matrix_slope * self._spread({pair: effort}))

    @cached_property
    def reach(self) -> Vector:
        """For each column, the effort up to which rebuilt models are as predicted: 0, halfway or 1.

        A cap, a floor or a cheaper alternative bends a cost one way only, so it cannot hide between the efforts tried.
        """
        drawn = np.random.default_rng(0).uniform(0.1, 0.9, len(self._own)) * _HALFWAY
        near = self._mispredicted(dict(zip(self._own, drawn, strict=True)), self._rebuilt)
        near |= self._mispredicted(dict.fromkeys(self._own, self._measured_at), lambda _: self._probe)
        far = self._measured_at < 1 and self._mispredicted(dict.fromkeys(self._own, 1.0), self._rebuilt)
        return np.where(near, 0.0, np.where(far, _HALFWAY, 1.0))

    def _mispredicted(self, efforts: Efforts, rebuilt: Callable[[Efforts], _Rebuilt]) -> Mask:
        """The columns that are not as predicted, with those of any such row."""
        base, real, spread = self._base.program, rebuilt(efforts), self._spread(efforts)
        past = np.zeros(base.width)
        for pair, effort in efforts.items():
            (knee, steepness), columns = self._knees[pair], self.of_item[pair[1]]
            past[columns] = np.maximum(past[columns], steepness * (effort - knee))
        aim = self._base.aim + spread * self._slope + past * self._bend
        wrong: Mask = np.abs(aim - real.aim) > _SAME * (
            np.abs(self._base.aim) + np.abs(self._base.worth) + np.abs(real.aim)
        )
        wrong |= _differ(base.lower, real.program.lower) | _differ(base.upper, real.program.upper)
        error = abs(base.matrix + self.matrix_slope * spread - real.program.matrix) - _SAME * abs(base.matrix)
        rows = error.maximum(0).sum(axis=1) > 0
        rows |= _differ(base.row_lower, real.program.row_lower) | _differ(base.row_upper, real.program.row_upper)
        wrong |= (abs(base.matrix) + abs(real.program.matrix)).T @ rows > 0
        for item in real.strangers:
            wrong[self.of_item[item] if item and item in self.of_item else slice(None)] = True
        return wrong

    @cached_property
    def _knees(self) -> dict[Pair, tuple[float, float]]:
        """The effort at each bid's knee, and how much of the bend it gets for each unit of effort beyond."""
        sourcing, knees = self._base.sourcing, {}
        references = reference_prices(sourcing)
        for item, lines in sourcing.lines_of.items():
            top = max((line.offer.figures["spend_score"] for line in lines), default=0.0)
            for supplier, own in grouped(lines, lambda line: line.supplier.name).items():
                if (pair := (supplier, item.name)) not in self._own:
                    continue
                present, utmost = self._lever.ends[pair]
                if self._lever.name == "price":
                    lowest = min(line.offer.price for line in own if line in self._base.model.quantity)
                    drop = lowest * (1 - LEAST_PRICE)
                    knees[pair] = ((lowest - references[item]) / drop, drop / references[item])
                else:
                    rise = utmost - present
                    knees[pair] = ((top - present) / rise, rise / (utmost - top)) if top < utmost else (1.0, 0.0)
        return knees

    def _spread(self, efforts: Efforts) -> Vector:
        spread = np.zeros(self._base.program.width)
        for pair, effort in efforts.items():
            spread[self._own[pair]] = effort
        return spread

    def _rebuilt(self, efforts: Efforts) -> _Rebuilt:
        base, other = self._base, Weighed(self._lever.pulled(self._tables, efforts), self._settings)
        rows, columns = _positions(base.row_names, other.row_names), _positions(base.column_names, other.column_names)
        strangers = {*base.row_names, *base.column_names} ^ {*other.row_names, *other.column_names}
        aim, worth = (
            np.where(columns < 0, own, theirs[columns])
            for own, theirs in ((base.aim, other.aim), (base.worth, other.worth))
        )
        program = replace(other.program.part(rows, columns), costs=base.program.costs)
        return _Rebuilt(aim, worth, program, {place.item for _, place in strangers})


def _positions(wanted: list[Name], names: list[Name]) -> Indices:
    """-1 for a name that is missing."""
    if wanted == names:
        return np.arange(len(names))
    positions = {name: at for at, name in enumerate(names)}
    return np.array([positions.get(name, -1) for name in wanted], dtype=np.intp)


def _differ(first: Vector, second: Vector) -> Mask:
    return ~np.isclose(first, second, rtol=_SAME, atol=0)


def _nonzero(matrix: Any) -> sparse.csr_array:
    rows: sparse.csr_array = sparse.csr_array(matrix)
    rows.eliminate_zeros()
    return rows
