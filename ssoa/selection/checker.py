"""Recomputes a selection's score, spend and limits from the input tables. It takes only the offers' scores as given."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from ssoa.dictionary import Tables
from ssoa.scoring import offer_scores

Awards = Set[tuple[str, str]]

# The solver may miss a limit by a millionth, and adding up large amounts loses their last digits.
_ABSOLUTE, _RELATIVE = 1e-6, 1e-10


@dataclass(frozen=True)
class Audit:
    score: float
    spend: Mapping[str, float]
    broken: tuple[str, ...]
    """The limits that it breaks."""


class SelectionChecker:
    def __init__(self, tables: Tables, budgets: Mapping[str, float]) -> None:
        self._tables, self._budgets = tables, budgets
        self._items = {row["item"]: row for row in tables["items"].to_dicts()}
        self._terms: dict[tuple[str, str], list[dict[str, Any]]] = {}
        for row, score in zip(tables["offers"].to_dicts(), offer_scores(tables)["score"], strict=True):
            self._terms.setdefault((row["supplier"], row["item"]), []).append(row | {"score": score})

    def audit(self, awards: Awards) -> Audit:
        offered = {pair for pair in awards if pair in self._terms}
        needed_by = self._tables["components"]["product", "item"].rows()
        parts = {(supplier, product) for supplier, item in offered for product, needed in needed_by if needed == item}
        spend: dict[str, float] = defaultdict(float)
        for row in self._tables["trainings"].to_dicts():
            if (row["supplier"], row["item"]) in offered or (row["supplier"], row["product"]) in parts:
                spend[row["budget"]] += row["cost"]
        broken = (
            *(f"{supplier} does not offer {item}" for supplier, item in sorted(awards - offered)),
            *self._barred(offered),
            *self._miscounted("item", Counter(item for _, item in offered)),
            *self._miscounted("product", Counter(product for _, product in parts)),
            *self._uncovered(offered),
            *(f"budget {name} is overspent" for name, most in self._budgets.items() if _exceeds(spend[name], most)),
        )
        return Audit(sum(fmean(self._figures(pair, "score") or [0]) for pair in sorted(offered)), dict(spend), broken)

    def _figures(self, pair: tuple[str, str], column: str) -> list[float]:
        """The figure in the offer without a period if that settles it, else those of the dated offers."""
        rows = self._terms[pair]
        settled = [row for row in rows if row["period"] is None and (row[column] is not None or column == "capacity")]
        return [row[column] for row in settled or rows if row[column] is not None]

    def _barred(self, awards: Awards) -> Iterator[str]:
        for supplier, item in sorted(awards):
            for limit, column, sign in (
                ("max_price", "price", 1),
                ("max_lead_time", "lead_time", 1),
                ("min_quality", "quality", -1),
            ):
                bound, figures = self._limit(item, limit), self._figures((supplier, item), column)
                if bound is not None and any(sign * figure > sign * bound for figure in figures):
                    yield f"{supplier} is past {limit} for {item}"
            if not self._can_be_ordered((supplier, item)):
                yield f"{supplier} may get no order for {item}"

    def _can_be_ordered(self, pair: tuple[str, str]) -> bool:
        rows = self._terms[pair]
        standing = next((row for row in rows if row["period"] is None), {})
        return any(
            0 not in (standing.get(cap) if row[cap] is None else row[cap] for cap in ("max_share", "capacity"))
            for row in rows
        )

    def _miscounted(self, kind: str, counts: Counter[str]) -> Iterator[str]:
        for name, least, most in self._tables[f"{kind}s"][kind, "min_suppliers", "max_suppliers"].rows():
            if counts[name] < (least or 0) or (most is not None and counts[name] > most):
                yield f"{kind} {name} has {counts[name]} suppliers"

    def _uncovered(self, awards: Awards) -> Iterator[str]:
        capacities = defaultdict(list)
        for supplier, item in awards:
            capacities[item].append(min(self._figures((supplier, item), "capacity"), default=float("inf")))
        needs: dict[str, float] = defaultdict(float)
        for item, quantity in self._tables["components"]["item", "quantity"].rows():
            needs[item] += quantity or 0
        for item, need in (needs or {item: 0.0 for _, item in self._terms}).items():
            if _exceeds(need, sum(capacities[item])):
                yield f"item {item} lacks capacity"
            if not capacities[item] and 0 not in (
                self._limit(item, "min_suppliers"),
                self._limit(item, "max_suppliers"),
            ):
                yield f"item {item} has no supplier"

    def _limit(self, item: str, column: str) -> Any:
        return self._items.get(item, {}).get(column)


def _exceeds(amount: float, limit: float) -> bool:
    return amount > limit + _ABSOLUTE + _RELATIVE * limit
