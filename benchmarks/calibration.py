"""How well demand fitted from history foretells months that it has not seen.

Run as `python -m benchmarks.calibration CARPARTS.csv`, on the monthly sales of 2,674 car parts (Hyndman and others,
Forecasting with Exponential Smoothing, 2008): one row a part, one column a month.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from benchmarks.measure import verdict
from ssoa.demand import fit_demand

FITTED_MONTHS = 36
HELD_OUT_MONTHS = 12
LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
GRID = (np.arange(200) + 0.5) / 200

Floats = NDArray[np.float64]


def held_out_forecasts(path: Path) -> tuple[dict[str, Floats], Floats]:
    """Each method's quantiles (month × level) for every known held-out month, and what was sold in those months."""
    sales = pl.read_csv(path, infer_schema=False).drop("Part").cast(pl.Float64).to_numpy()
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


def main(path: Path) -> None:
    if not path.is_file():
        print(f"Skipped, since there is no {path}. Give the path of the car parts data.")
        return
    forecasts, sold = held_out_forecasts(path)
    describe(forecasts, sold, "All parts")
    live = forecasts["ssoa"].any(axis=1)
    describe({"ssoa": forecasts["ssoa"][live]}, sold[live], "Those forecast to sell")
    ours, plain = (ranked_probability_score(quantiles, sold) for quantiles in forecasts.values())
    verdict("a better score than resampling the past", ours < plain, f"{ours:.4f} against {plain:.4f}")
    furthest = max(abs(coverage(forecasts["ssoa"], sold, level) - level) for level in LEVELS)
    verdict("each coverage within 5 points of its level", furthest <= 0.05, f"{100 * furthest:.1f} at most")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/public/real-histories/carparts.csv"))
