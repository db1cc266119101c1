"""Outlooks and fits as the tables that are published."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from ssoa.demand.fitting import Fit
from ssoa.demand.outlook import Outlook
from ssoa.demand.streams import Floats
from ssoa.dictionary.demand import DEMAND_FITS, FAN


def forecast_table(outlooks: Sequence[Outlook], planned: Floats) -> pl.DataFrame:
    levels = np.array(list(FAN.values()))
    fans = np.concatenate([outlook.quantiles(levels) for outlook in outlooks])
    items = pl.DataFrame(
        {
            "item": [outlook.item for outlook in outlooks],
            "distribution": [outlook.distribution for outlook in outlooks],
            "zero_probability": [outlook.zero_probability for outlook in outlooks],
            "whole": [outlook.whole for outlook in outlooks],
        }
    )
    return _for_each(items, period=outlooks[0].periods).with_columns(
        *(pl.Series(name, fan) for name, fan in zip(FAN, fans.T, strict=True)),
        mean=np.concatenate([outlook.mean for outlook in outlooks]),
        quantity=planned.ravel(),
        shape=pl.Series(np.concatenate([outlook.shape for outlook in outlooks]), nan_to_null=True),
    )


def scenarios_table(outlooks: Sequence[Outlook], scenarios: Floats) -> pl.DataFrame:
    cells = _for_each(pl.DataFrame({"item": [outlook.item for outlook in outlooks]}), period=outlooks[0].periods)
    return _for_each(cells, scenario=range(1, scenarios.shape[2] + 1)).with_columns(quantity=scenarios.ravel())


def _for_each(rows: pl.DataFrame, **column: Sequence[str | int]) -> pl.DataFrame:
    return rows.join(pl.DataFrame(column), how="cross", maintain_order="left_right")


def samples_table(outlooks: Sequence[Outlook]) -> pl.DataFrame:
    rows = [(o.item, float(ratio)) for o in outlooks if o.ratios is not None for ratio in o.ratios]
    return pl.DataFrame(rows, schema=["item", "ratio"], orient="row")


def fits_table(given: Sequence[Outlook], fits: Sequence[Fit]) -> pl.DataFrame:
    measured = ("pattern", "trend", "seasonal", "observations", "ks_distance", "p_value", "error_growth")
    return DEMAND_FITS.frame(
        [
            *({"source": "demand", **_average_period(outlook)} for outlook in given),
            *(
                {"source": "history", "methods": _in_words(fit.weights), **_average_period(fit.outlook)}
                | {name: getattr(fit, name) for name in measured}
                for fit in fits
            ),
        ]
    )


def _in_words(weights: Mapping[str, float]) -> str | None:
    heaviest_first = sorted(weights.items(), key=lambda pair: -pair[1])
    return ", ".join(f"{name} {weight:.0%}" for name, weight in heaviest_first if round(weight, 2)) or None


def _average_period(outlook: Outlook) -> dict[str, Any]:
    """Where the cv differs between periods, each counts by its demand."""
    size_cv = float(np.average(outlook.size_cv, weights=outlook.mean)) if outlook.mean.any() else 0.0
    rate = 1 - outlook.zero_probability
    gamma = outlook.distribution == "gamma"
    return {
        "item": outlook.item,
        "distribution": outlook.distribution,
        "mean": float(outlook.mean.mean()),
        "cv": ((size_cv**2 + outlook.zero_probability) / rate) ** 0.5,
        "shape": 1 / size_cv**2 if gamma else None,
        "scale": float(outlook.size.mean()) * size_cv**2 if gamma else None,
        "zero_probability": outlook.zero_probability,
    }
