"""The scale that the scores are on."""

from dataclasses import dataclass

import polars as pl

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.settings.scoring import ScoringSettings

_USUAL_TOPS = (1, 5, 10, 100)
# A weighted mean of top ratings may come out a hair above the top.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class ScoreScale:
    worst: float
    best: float
    is_given: bool
    divisor: float
    """What computed scores are divided by. Priorities sum to 1, so they would shrink with every further supplier."""

    @property
    def span(self) -> float:
        return self.best - self.worst


def score_scale(tables: Tables, settings: Settings) -> ScoreScale:
    """`scoring.rating_scale` if that is given and holds the scores, and else the least usual scale that does."""
    computed, sources = tables["supplier_scores"]["score"], tables["score_contributions"]["source"]
    divisor = (max(computed, default=0) or 1.0) if len(sources) and "ratings" not in sources else 1.0
    typed = (tables[name]["sustainability"] for name in ("suppliers", "offers"))
    scores = pl.concat([computed / divisor, *typed]).drop_nulls().to_numpy()
    low, high = (
        float(scores.min(initial=float("inf"))) + _ROUNDING,
        float(scores.max(initial=-float("inf"))) - _ROUNDING,
    )
    worst, best = given = settings.scoring.rating_scale
    if given != ScoringSettings().rating_scale and worst <= low and high <= best and divisor == 1:
        return ScoreScale(worst, best, True, divisor)
    top = next((top for top in _USUAL_TOPS if high <= top), None) or float(scores.max())
    return ScoreScale(float(scores.min(initial=0)), top, False, divisor)
