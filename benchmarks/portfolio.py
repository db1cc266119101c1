"""The whole portfolio stage: the navigation case, and made-up markets of 30 suppliers."""

from pathlib import Path

import numpy as np
import polars as pl

import ssoa.portfolio.study  # noqa: F401  # The stage imports it late, and importing is not what is timed.
from benchmarks.measure import measure, report, verdict
from ssoa import data
from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks.portfolio import STAGE

SUPPLIERS = 30
MEGABYTES = 2000
KELLNER_SCORES = [0.798, 0.311, 0.640, 0.508, 0.546, 0.626, 0.680, 0.505]


def navigation() -> Tables:
    folder = Path(data.__file__).parent / "navigation-systems"
    offers = pl.read_csv(folder / "offers.csv").with_columns(sustainability=pl.Series(KELLNER_SCORES))
    return {"offers": offers, "covariance": pl.read_csv(folder / "covariance.csv")}


def made_up(months: int, max_share: float, twins: int = 0) -> Tables:
    """Greener and more reliable suppliers are dearer, and all of them feel a common shock."""
    rng = np.random.default_rng(0)
    score, level = rng.uniform(0.3, 0.9, SUPPLIERS), rng.uniform(0.8, 0.95, SUPPLIERS)
    price = 100 + 20 * score + 60 * (level - 0.9) + rng.normal(0, 2, SUPPLIERS)
    noise = rng.normal(size=(months, SUPPLIERS)) * rng.uniform(0.01, 0.05, SUPPLIERS) + rng.normal(0, 0.01, (months, 1))
    like = np.arange(SUPPLIERS) % (SUPPLIERS - twins)
    names = [f"S{i + 1:02d}" for i in range(SUPPLIERS)]
    terms = {"price": price[like].round(2), "sustainability": score[like].round(2), "max_share": max_share}
    history = {
        "supplier": names * months,
        "period": np.arange(months).repeat(SUPPLIERS),
        "service": (level + noise)[:, like].clip(0, 1).round(3).ravel(),
    }
    return {
        "offers": pl.DataFrame({"supplier": names, "item": "Part", **terms}),
        "service_history": pl.DataFrame(history),
    }


def run(tables: Tables, max_price: float, min_service: float) -> str:
    settings = Settings.model_validate({"portfolio": {"max_price": max_price, "min_service": min_service}})
    return STAGE.run(tables, settings).summary


def main() -> None:
    cases = [
        ("navigation systems", navigation(), 1),
        ("30 suppliers, 36 months", made_up(36, max_share=1), 60),
        ("30 suppliers, 25% at most each", made_up(36, max_share=0.25), 60),
        ("30 suppliers, 5 pairs of twins", made_up(120, max_share=0.5, twins=5), 60),
    ]
    for label, tables, seconds in cases:
        measured = measure(run, tables, 110, 0.85)
        report(label, measured, measured.result)
        met = measured.seconds <= seconds and measured.peak_megabytes < MEGABYTES
        verdict(f"within {seconds} s and {MEGABYTES:,} MB", met)


if __name__ == "__main__":
    main()
