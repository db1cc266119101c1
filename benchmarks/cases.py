"""Made-up purchasing cases of a realistic shape, from a seed.

`python -m benchmarks.cases usual FOLDER` writes one as a case folder.
"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import yaml

from ssoa.dictionary import TABLES

OFFERS_PER_ITEM = 5
DEMAND_CV = 0.2


@dataclass(frozen=True)
class Case:
    suppliers: int
    items: int
    order_cost: tuple[float, float] = (50, 400)
    contract_terms: bool = False
    """Stock, minimum orders and a price break."""
    periods: int = 12
    points: int = 20
    gap: float = 0.001
    whole_units: bool = False
    seed: int = 0

    def settings(self) -> dict[str, Any]:
        return {
            "allocation": {
                "objectives": {"cost": 0.5, "sustainability": 0.5},
                "points": self.points,
                "gap": self.gap,
                "whole_units": self.whole_units,
            }
        }

    def tables(self) -> dict[str, pl.DataFrame]:
        """With every column of the data dictionary, as a stage gets them."""
        return {name: TABLES[name].frame(rows) for name, rows in self.rows().items()}

    def write(self, folder: Path) -> Path:
        return write_case(folder, self.rows(), self.settings())

    def rows(self) -> dict[str, list[dict[str, Any]]]:
        random = np.random.default_rng(self.seed)
        scores = random.uniform(0.3, 0.9, self.suppliers)
        order_costs = random.uniform(*self.order_cost, self.suppliers)
        suppliers = [
            {"supplier": f"S{index:03}", "sustainability": score, "order_cost": cost}
            for index, (score, cost) in enumerate(zip(scores.tolist(), order_costs.tolist(), strict=True))
        ]
        rows: dict[str, list[dict[str, Any]]] = {"suppliers": suppliers}
        for index in range(self.items):
            for name, added in self._item_rows(f"I{index:04}", suppliers, random).items():
                rows.setdefault(name, []).extend(added)
        return rows

    def _item_rows(
        self, item: str, suppliers: list[dict[str, Any]], random: np.random.Generator
    ) -> dict[str, list[dict[str, Any]]]:
        base_price, mean = random.lognormal(2.5, 0.7), random.lognormal(5.5, 0.8)
        demand = np.round(random.gamma(1 / DEMAND_CV**2, mean * DEMAND_CV**2, self.periods)).tolist()
        chosen = random.choice(self.suppliers, min(OFFERS_PER_ITEM, self.suppliers), replace=False)
        offers = [
            {
                "supplier": suppliers[index]["supplier"],
                "item": item,
                "price": base_price * (0.85 + 0.3 * suppliers[index]["sustainability"]) * random.uniform(0.9, 1.1),
                "capacity": max(demand) * random.uniform(0.55, 0.9),
                # The first two meet the item's limits, and together its demand.
                "defect_rate": random.uniform(0.002, 0.019) if rank < 2 else random.uniform(0.005, 0.04),
                "on_time_rate": random.uniform(0.93, 1) if rank < 2 else random.uniform(0.85, 1),
            }
            for rank, index in enumerate(chosen)
        ]
        limits = {"item": item, "max_defect_rate": 0.02, "min_on_time_rate": 0.92}
        rows = {
            "items": [limits],
            "offers": offers,
            "demand": [{"item": item, "period": str(t), "quantity": units} for t, units in enumerate(demand, 1)],
        }
        if self.contract_terms:
            limits["holding_cost"] = 0.02 * base_price
            rows["offers"] = [offer | {"min_order": 0.3 * offer["capacity"]} for offer in offers]
            rows["price_breaks"] = [
                {
                    "supplier": offer["supplier"],
                    "item": item,
                    "min_quantity": 0.8 * offer["capacity"],
                    "price": 0.93 * offer["price"],
                }
                for offer in offers
            ]
        return rows


def write_case(folder: Path, tables: dict[str, list[dict[str, Any]]], settings: dict[str, Any]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        pl.DataFrame(rows, infer_schema_length=None).write_csv(folder / f"{name}.csv")
    (folder / "case.yaml").write_text("# Made-up data.\n" + yaml.safe_dump(settings), encoding="utf-8")
    return folder


USUAL = Case(suppliers=20, items=200)
CASES = {
    "usual": USUAL,
    "whole": replace(USUAL, whole_units=True),
    "heavy": replace(USUAL, order_cost=(500, 4000)),
    "large": Case(suppliers=100, items=2000),
    "contracts": Case(suppliers=20, items=50, contract_terms=True, gap=0.02),
}

if __name__ == "__main__":
    print(CASES[sys.argv[1]].write(Path(sys.argv[2])))
