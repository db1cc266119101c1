"""Which solutions are worth showing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssoa.pareto.search import Candidate
from ssoa.solver import Vector


def efficient(candidates: Sequence[Candidate], resolutions: Vector) -> list[Candidate]:
    """Those that no other dominates or repeats, best in the first objective first. Of repeats the earliest stays."""
    outcomes = np.array([candidate.outcome[: len(resolutions)] for candidate in candidates])
    margins = resolutions * np.maximum(np.abs(outcomes), 1e-3 * np.abs(outcomes).max(axis=0).clip(min=1))
    kept: dict[int, float] = {}
    for index, candidate in enumerate(candidates):
        held = np.fromiter(kept, dtype=np.intp)
        covering = held[(outcomes[held] <= outcomes[index] + margins[index]).all(axis=1)]
        covered = held[(outcomes[index] <= outcomes[held] + margins[held]).all(axis=1)]
        # What is proved of a solution holds for one that is no worse.
        for other in covering.tolist():
            kept[other] = min(kept[other], candidate.gap)
        if not len(covering):
            kept[index] = min([candidate.gap, *(kept.pop(other) for other in covered.tolist())])
    return [replace(candidates[index], gap=kept[index]) for index in sorted(kept, key=lambda i: tuple(outcomes[i]))]
