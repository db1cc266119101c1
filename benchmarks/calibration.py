"""How well demand fitted from history foretells months that it has not seen.

Run as `python -m benchmarks.calibration FOLDER`. The folder holds `m3-monthly.csv`, series of the M3 competition, and
`carparts.csv`, the sales of 2,674 car parts (Hyndman and others, 2008): one row a series, one column a month.
"""

import sys
import time
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from benchmarks.measure import verdict
from ssoa.demand import fit_demand, forecast_demand
from ssoa.dictionary import TABLES
from ssoa.periods import shifted
from ssoa.settings import Settings

FITTED_MONTHS = 36
HELD_OUT_MONTHS = 12
TIMED_ITEMS = 2_000
LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
GRID = (np.arange(200) + 0.5) / 200

Floats = NDArray[np.float64]


def read_series(path: Path) -> Floats:
    return pl.read_csv(path, infer_schema=False).drop(pl.selectors.first()).cast(pl.Float64).to_numpy()


def held_out_forecasts(path: Path) -> tuple[dict[str, Floats], Floats]:
    """Each method's quantiles (month × level) for every known held-out month, and what was sold in those months."""
    sales = read_series(path)
    past, future = sales[:, -HELD_OUT_MONTHS - FITTED_MONTHS : -HELD_OUT_MONTHS], sales[:, -HELD_OUT_MONTHS:]
    usable = ~np.isnan(past).all(axis=1) & ~np.isnan(future).all(axis=1)
    past, future = past[usable], future[usable]
    fitted = np.array([fit_demand(row, HELD_OUT_MONTHS).outlook.quantiles(GRID) for row in past])
    resampled = np.nanquantile(past, GRID, axis=1, method="inverted_cdf").T[:, None, :]
    known = ~np.isnan(future)
    plain = np.broadcast_to(resampled, fitted.shape)
    return {"ssoa": fitted[known], "past months as they were": plain[known]}, future[known]


def coverage(quantiles: Floats, sold: Floats, level: float) -> float:
    """The share of months at or below the forecast's `level`, with ties shared out, since most months sell nothing.

    This is the non-randomised probability integral transform of Czado, Gneiting and Held (2009). Calibrated is `level`.
    """
    below, up_to = (quantiles < sold[:, None]).mean(axis=1), (quantiles <= sold[:, None]).mean(axis=1)
    shared = np.clip((level - below) / np.maximum(up_to - below, 1 / len(GRID)), 0, 1)
    return float(shared.mean())


def ranked_probability_score(quantiles: Floats, sold: Floats) -> float:
    """Twice the mean pinball loss over all levels, in units. Lower is better."""
    error = sold[:, None] - quantiles
    return float(2 * np.maximum(GRID * error, (GRID - 1) * error).mean())


def describe(forecasts: dict[str, Floats], sold: Floats, label: str) -> None:
    print(f"{label}: {len(sold):,} held-out months, mean {sold.mean():.3f}, {np.mean(sold == 0):.1%} without sales")
    for method, quantiles in forecasts.items():
        covered = ", ".join(f"{level:.0%}: {coverage(quantiles, sold, level):.1%}" for level in LEVELS)
        print(
            f"  {method}: mean {quantiles.mean():.3f}, {np.mean(quantiles == 0):.1%} without sales, "
            f"ranked probability score {ranked_probability_score(quantiles, sold):.4f}; covered at {covered}"
        )


def car_parts(path: Path) -> None:
    forecasts, sold = held_out_forecasts(path)
    describe(forecasts, sold, "All parts")
    live = forecasts["ssoa"].any(axis=1)
    describe({"ssoa": forecasts["ssoa"][live]}, sold[live], "Those forecast to sell")
    ours, plain = (ranked_probability_score(quantiles, sold) for quantiles in forecasts.values())
    verdict("a better score than resampling the past", ours < plain, f"{ours:.4f} against {plain:.4f}")
    furthest = max(abs(coverage(forecasts["ssoa"], sold, level) - level) for level in LEVELS)
    verdict("each coverage within 5 points of its level", furthest <= 0.05, f"{100 * furthest:.1f} at most")
    bias = forecasts["ssoa"].mean() / sold.mean() - 1
    verdict("the mean within 15%", abs(bias) <= 0.15, f"{bias:+.1%}")


def m3(path: Path) -> None:
    past, future = np.hsplit(read_series(path), [-HELD_OUT_MONTHS])
    outlooks = [fit_demand(row, HELD_OUT_MONTHS).outlook for row in past]
    errors = abs(np.array([outlook.mean for outlook in outlooks]) - future).mean(axis=1)
    mase = (errors / abs(past[:, 12:] - past[:, :-12]).mean(axis=1)).mean()
    low, high = np.array([outlook.quantiles(np.array([0.05, 0.95])) for outlook in outlooks]).T
    inside = np.mean((low <= future.T) & (high >= future.T))
    verdict("M3: a MASE of at most 0.80", mase <= 0.80, f"{mase:.3f}")
    verdict("M3: 86% to 94% inside the 90% band", 0.86 <= inside <= 0.94, f"{inside:.1%}")


def speed() -> None:
    """The whole demand stage, on made-up items with a trend and a season."""
    months = np.arange(FITTED_MONTHS)
    shape = (100 + months) * (1 + 0.3 * np.sin(months * np.pi / 6))
    quantities = (shape * np.random.default_rng(0).gamma(25, 1 / 25, (TIMED_ITEMS, FITTED_MONTHS))).round()
    history = TABLES["demand_history"].frame(
        {"item": f"Item {item}", "period": shifted("2024-01", month), "quantity": float(quantity)}
        for (item, month), quantity in np.ndenumerate(quantities)
    )
    started = time.perf_counter()
    forecast_demand({"demand": TABLES["demand"].frame(), "demand_history": history}, Settings())
    seconds = time.perf_counter() - started
    verdict(f"{TIMED_ITEMS:,} items in 30 s", seconds <= 30, f"{seconds:.1f} s")


def main(folder: Path) -> None:
    for measure, path in ((m3, folder / "m3-monthly.csv"), (car_parts, folder / "carparts.csv")):
        if path.is_file():
            measure(path)
        else:
            print(f"Skipped, since there is no {path}.")
    speed()


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/public/real-histories"))
