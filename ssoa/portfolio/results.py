"""One item's portfolios and analyses, as rows of the result tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssoa.portfolio.floors import above_floor, floor_price
from ssoa.portfolio.items import Item
from ssoa.portfolio.market import COST, OBJECTIVES, RISK, SUSTAINABILITY, Floats
from ssoa.portfolio.shortlist import Headcount, Shortlist
from ssoa.portfolio.surface import LABELS, Surface, extremes_among

Row = dict[str, Any]
Rows = Iterator[tuple[str, Row]]
"""Each row with the name of its table."""

QUARTILES = 4


@dataclass(frozen=True, eq=False)
class ItemResults:
    item: Item
    surface: Surface
    headcount: Headcount

    def rows(self, shown: Shortlist, floors: Sequence[float]) -> Rows:
        yield from self._inputs()
        yield from self._portfolios(shown)
        yield from self._analyses(None, shown.shares, shown.shares[shown.turning])
        for floor in floors:
            shares = above_floor(self.surface, floor)
            kept = shares[self.headcount.enough(shares)]
            yield from self._analyses(floor, kept, kept)
            yield from self._price(floor)

    def _inputs(self) -> Rows:
        market, suppliers = self.item.market, self.item.suppliers
        for i, figures in enumerate(self._figures(np.eye(market.size))):
            row = {"supplier": suppliers[i], "price": figures["cost"], "max_share": market.max_share[i]}
            row |= {"variance": figures["risk"]} | {name: figures[name] for name in ("service", "sustainability")}
            yield "portfolio_suppliers", row | {name: column[i] for name, column in self.item.sources.items()}
        for i, j in np.argwhere(np.triu(market.covariance)):
            row = {"supplier": suppliers[i], "other": suppliers[j], "covariance": market.covariance[i, j]}
            yield "portfolio_covariance", row

    def _portfolios(self, shown: Shortlist) -> Rows:
        extremes, turning = self._extremes(shown.shares), set(shown.turning.tolist())
        for row, figures in enumerate(self._figures(shown.shares)):
            labels: list[str | None] = [label for label, best in extremes.items() if best == row]
            for label in labels or [None]:
                yield "portfolios", {"portfolio": row + 1, "label": label, "turning": row in turning} | figures
        for row, i in np.argwhere(shown.shares).tolist():
            share = {"portfolio": row + 1, "supplier": self.item.suppliers[i], "share": shown.shares[row, i]}
            yield "portfolio_shares", share
        for region, rows in enumerate(shown.regions, start=1):
            yield from (("portfolio_regions", {"region": region, "portfolio": row + 1}) for row in rows)
        yield from (("portfolio_picks", {"pick": pick, "portfolio": row + 1}) for pick, row in shown.picks.items())

    def _analyses(self, floor: float | None, candidates: Floats, turning: Floats) -> Rows:
        """Kellner's Tables 8, 5, 6 and 7."""
        if not len(candidates):
            return
        for label, row in self._extremes(candidates).items():
            yield "portfolio_floor_extremes", {"floor": floor, "label": label} | self._figures(candidates[[row]])[0]
        if not len(turning):
            return
        figures = self.item.market.figures(turning)
        for objective, values in zip(OBJECTIVES, figures.T, strict=True):
            if objective not in self.item.unknown:
                about = {"floor": floor, "objective": objective, "portfolios": len(turning)}
                yield "portfolio_floor_statistics", about | _spread(values)
        for supplier, shares in zip(self.item.suppliers, turning.T, strict=True):
            about = {"floor": floor, "supplier": supplier, "frequency": self.headcount.counts(shares).mean()}
            yield "portfolio_frequencies", about | _spread(shares)
        if "risk" not in self.item.unknown and len(turning) >= QUARTILES:
            for quartile, rows in enumerate(np.array_split(figures[:, RISK].argsort(kind="stable"), QUARTILES), 1):
                means = {"risk": figures[rows, RISK].mean(), "suppliers": self.headcount.of(turning[rows]).mean()}
                yield (
                    "portfolio_risk_quartiles",
                    {"floor": floor, "quartile": quartile, "portfolios": len(rows)} | means,
                )

    def _price(self, floor: float) -> Rows:
        price = floor_price(self.surface, floor)
        if "cost" in self.item.unknown or not len(price.with_floor):
            return
        change, base = price.with_floor - price.without_floor, price.without_floor[:, COST].mean()
        extra = change[:, COST].clip(0)
        row = {
            "floor": floor,
            "portfolios": len(change),
            "sustainability_gain": change[:, SUSTAINABILITY].mean(),
            "extra_cost": extra.mean(),
            "extra_cost_rate": extra.mean() / base if base else None,
            "max_extra_cost": extra.max(),
        }
        yield "portfolio_floor_prices", row

    def _extremes(self, shares: Floats) -> dict[str, int]:
        best = extremes_among(self.surface.program, shares)
        known = (label for label, name in zip(LABELS, OBJECTIVES, strict=True) if name not in self.item.unknown)
        return {label: best[label] for label in known}

    def _figures(self, shares: Floats) -> list[Row]:
        rows = zip(self.item.market.figures(shares).tolist(), self.headcount.of(shares).tolist(), strict=True)
        blank = dict.fromkeys(self.item.unknown)
        return [dict(zip(OBJECTIVES, figures, strict=True)) | blank | {"suppliers": count} for figures, count in rows]


def _spread(values: Floats) -> Row:
    deviation = values.std(ddof=1) if len(values) > 1 else None
    return {"mean": values.mean(), "deviation": deviation, "minimum": values.min(), "maximum": values.max()}
