"""The checker's price of orders that are made for scenarios."""

import polars as pl

from ssoa.allocation.uncertainty.futures import planning_scenarios, tail_weights
from ssoa.allocation.uncertainty.playout import Playbook
from ssoa.dictionary import Tables
from ssoa.settings import Settings


class ScenarioPricer:
    def __init__(self, tables: Tables, settings: Settings, lines: pl.DataFrame, items: pl.DataFrame) -> None:
        self._cvar = settings.allocation.cvar
        self._playbook = Playbook(
            lines, items, settings.allocation, planning_scenarios(tables, settings), foresight=True
        )

    def price(self, lines: pl.DataFrame, stock: pl.DataFrame) -> tuple[dict[str, float], pl.DataFrame]:
        """The mean of each second-stage cost, and the ledger `stock` with the scenarios' means in it.

        `lines` have their quantity and spend. The cost `cvar` is what weighting the dearest scenarios adds to the mean.
        """
        played = self._playbook.play(lines.select("quantity").to_numpy(), lines.select("spend").to_numpy())
        costs = {name: float(cost.mean()) for name, cost in played.costs.items()}
        each = played.cost[0]
        costs["cvar"] = self._cvar.weight * max(float(tail_weights(each, self._cvar.level) @ each - each.mean()), 0.0)
        means = stock.with_columns(pl.Series(name, grid.ravel()) for name, grid in played.means.items())
        return costs, means.with_columns(unreachable=pl.min_horizontal("unreachable", "unmet"))
