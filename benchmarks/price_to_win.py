"""What it takes to win, for 30 suppliers and 300 items: `python -m benchmarks.price_to_win [independent ...]`."""

import sys
from collections import Counter
from typing import Any

import numpy as np

from benchmarks.measure import measure, report, verdict
from ssoa.allocation import allocate
from ssoa.dictionary import TABLES, Tables
from ssoa.settings import Settings
from ssoa.tender.margins.price_to_win import prices_to_win

SUPPLIERS, ITEMS = 30, 300
CASES = {
    "independent": "every supplier bids for every item, some with a capacity",
    "lots": "ten bids an item, with capacities, minimum orders and price breaks",
    "contracts": "ten bids an item, and a contract cost for each supplier",
    "panel": "the same, with shared capacities and at most twelve suppliers",
}
SETTINGS = Settings.model_validate({"allocation": {"points": 2}})


def made_up(name: str) -> Tables:
    draw = np.random.default_rng(0)
    suppliers: list[dict[str, Any]] = [
        {"supplier": f"S{number}", "sustainability": draw.uniform(0.2, 0.95)} for number in range(SUPPLIERS)
    ]
    demand, offers, breaks = [], [], []
    for item in (f"I{number}" for number in range(ITEMS)):
        usual, wanted = draw.lognormal(2.5, 0.7), int(draw.lognormal(7, 0.7)) + 10
        demand.append({"item": item, "period": "1", "quantity": wanted})
        for bidder in draw.choice(SUPPLIERS, SUPPLIERS if name == "independent" else 10, replace=False):
            price = round(usual * draw.uniform(0.85, 1.25), 2)
            bid = {"supplier": f"S{bidder}", "item": item, "price": price}
            has_limit = name in ("independent", "lots") and draw.random() < 0.3
            terms = {"capacity": wanted * 2 // 3 if has_limit else None, "min_order": wanted // 4 * (name == "lots")}
            offers.append(bid | {column: value or None for column, value in terms.items()})
            if name == "lots" and draw.random() < 0.3:
                breaks.append(bid | {"min_quantity": wanted // 2, "price": round(0.96 * price, 2)})
    for supplier in suppliers if name in ("contracts", "panel") else ():
        supplier |= {"contract_cost": draw.uniform(2000, 20_000), "capacity": 60_000 if name == "panel" else None}
    rules = [{"rule": "Panel", "measure": "suppliers", "max": 12}] * (name == "panel")
    rows = {"suppliers": suppliers, "offers": offers, "price_breaks": breaks, "rules": rules, "demand": demand}
    return {name: TABLES[name].frame(given) for name, given in (rows | {"demand_forecast": demand}).items()}


def bases(tables: Tables) -> dict[str, Counter[str | None]]:
    found = prices_to_win(tables, SETTINGS).tables["price_to_win"]
    return {name: Counter(found[f"{name}_basis"]) for name in ("price", "score")}


def main(names: list[str]) -> None:
    for name in names or CASES:
        tables = made_up(name)
        run = measure(bases, {**tables, **allocate(tables, SETTINGS).tables})
        report(name, run, f"{run.result['price'].total():,} losing bids; {CASES[name]}")
        for figure, counts in run.result.items():
            print(f"  {figure}: {', '.join(f'{count:,} {basis}' for basis, count in counts.most_common())}")
        unproved = sum(counts["estimate"] + counts[None] for counts in run.result.values())
        verdict("all proved in 60 s", run.seconds <= 60 and not unproved)


if __name__ == "__main__":
    main(sys.argv[1:])
