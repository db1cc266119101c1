"""From the `demand` table to the published forecast, fits and scenarios."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ssoa.demand.outlook import Outlook
from ssoa.dictionary import Tables
from ssoa.dictionary.demand import FAN
from ssoa.periods import in_order, position
from ssoa.settings import Settings


def forecast_demand(tables: Tables, settings: Settings) -> Tables:
    demand = tables["demand"]
    periods = [p for p in in_order(demand["period"]) if not settings.as_of or position(p) >= position(settings.as_of)]
    outlooks = _given(demand, periods)
    count = settings.demand.scenarios if any(outlook.varies.any() for outlook in outlooks) else 1
    scenarios = np.array([outlook.scenarios(settings.seed, count) for outlook in outlooks])
    fans = np.array([outlook.quantiles(np.array(list(FAN.values()))) for outlook in outlooks])
    cells = pl.DataFrame({"item": [o.item for o in outlooks]}).join(pl.DataFrame({"period": periods}), how="cross")
    mean = np.concatenate([outlook.mean for outlook in outlooks])
    forecast = cells.with_columns(
        *(pl.Series(name, fans[:, :, at].ravel()) for at, name in enumerate(FAN)),
        mean=mean,
        quantity=scenarios[:, :, 0].ravel() if settings.allocation.plan_for == "draw" else mean,
        shape=pl.Series(np.concatenate([outlook.shape for outlook in outlooks]), nan_to_null=True),
    )
    drawn = cells.join(pl.DataFrame({"scenario": range(1, count + 1)}), how="cross")
    return {"demand_forecast": forecast, "demand_scenarios": drawn.with_columns(quantity=scenarios.ravel())}


def _given(demand: pl.DataFrame, periods: Sequence[str]) -> list[Outlook]:
    grid = demand.select("item").unique().sort("item").join(pl.DataFrame({"period": periods}), how="cross")
    cells = grid.join(demand, on=["item", "period"], how="left", maintain_order="left").fill_null(0)
    shaped = cells.with_columns(shape=pl.when(pl.col("cv") > 0).then(1 / pl.col("cv") ** 2))
    return [
        Outlook(item, periods, rows["quantity"].to_numpy(), rows["shape"].to_numpy())
        for (item,), rows in shaped.group_by("item", maintain_order=True)
    ]
