"""How far weights, scores and ranks move when the local priorities do (Kellner, Lienland and Utz 2019, 5.1.3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssoa.progress import report_progress
from ssoa.scoring.model import ScoringModel
from ssoa.scoring.pairwise import Array
from ssoa.settings.scoring import SensitivitySettings

TIE = 1e-9
"""Scores closer than this share of the largest differ only by rounding."""


@dataclass(frozen=True)
class Trials:
    """One row a trial."""

    weights: Array
    scores: Array
    ranks: NDArray[np.int_]


def ranks_of(scores: Array) -> NDArray[np.int_]:
    """1 plus the number of better scores."""
    tie = TIE * np.abs(scores).max(initial=0)
    return np.asarray(1 + len(scores) - np.searchsorted(np.sort(scores), scores + tie, side="right"))


def perturbed_trials(model: ScoringModel, settings: SensitivitySettings, seed: int) -> Trials:
    """In each trial every local priority is multiplied by its own log-uniform factor, and each block rescaled to 1."""
    generator = np.random.default_rng(seed)
    given = model.priorities
    weights, scores = [], []
    for trial in range(settings.trials):
        report_progress("Perturbing the judgements", trial, settings.trials)
        moved = {
            block: shares * (1 + settings.spread) ** generator.uniform(-1, 1, len(shares))
            for block, shares in given.items()
        }
        local = {block: shares / shares.sum() for block, shares in moved.items()}
        weights.append(model.structure.weights(local))
        scores.append(model.scorecard.performance(local) @ weights[-1])
    return Trials(np.array(weights), np.array(scores), np.array([ranks_of(trial) for trial in scores]))
