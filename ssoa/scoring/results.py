"""The tables that scoring publishes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from ssoa.dictionary import TABLES, Rows, Tables
from ssoa.scoring.local import Local, Opinion
from ssoa.scoring.model import ScoringModel
from ssoa.scoring.network import Network
from ssoa.scoring.pairwise import Array
from ssoa.scoring.pillars import pillar_scores
from ssoa.scoring.scorecard import Scorecard
from ssoa.scoring.sensitivity import Trials, perturbed_trials, ranks_of
from ssoa.settings.scoring import ScoringSettings

Row = dict[str, Any]
PERCENTILES = (5, 95)
UNNAMED = "(unnamed)"


def result_tables(model: ScoringModel, settings: ScoringSettings, seed: int) -> Tables:
    structure, scorecard = model.structure, model.scorecard
    weights, performance = structure.weights(model.priorities), scorecard.performance(model.priorities)
    scores = performance @ weights
    criteria = pl.DataFrame(
        {"criterion": scorecard.criteria, "weight": weights, "parent": list(structure.scored.values())}
    )
    ranked = pl.DataFrame({"supplier": scorecard.suppliers, "score": scores, "rank": ranks_of(scores)})
    tables: dict[str, Rows] = {
        "criteria_weights": criteria,
        "supplier_scores": ranked,
        "supplier_pillars": pillar_scores(model, settings.floors),
        "score_contributions": _contributions(scorecard, performance, weights),
        "local_priorities": [row for local in model.locals for row in _local_priorities(local)],
        "consistency": [row for local in model.locals for row in _consistency(local, settings.max_consistency_ratio)],
        "filled_comparisons": [row for local in model.locals for row in _filled(local)],
    }
    if settings.sensitivity.trials:
        trials = perturbed_trials(model, settings.sensitivity, seed)
        low, high = np.percentile(trials.weights, PERCENTILES, axis=0)
        tables["criteria_weights"] = criteria.with_columns(low=low, high=high)
        tables["rank_stability"] = _rank_stability(ranked, trials)
    if isinstance(structure, Network):
        for name, matrix in vars(structure.supermatrices(model.priorities)).items():
            tables[f"{name}_supermatrix"] = _cells(matrix, list(structure.nodes))
    return {name: TABLES[name].frame(rows) for name, rows in tables.items()}


def _contributions(scorecard: Scorecard, performance: Array, weights: Array) -> Rows:
    if not scorecard.suppliers:
        return []
    sources = [
        scorecard.compared[name].judgements[0].table if name in scorecard.compared else "ratings"
        for name in scorecard.criteria
    ]
    criteria = pl.DataFrame({"criterion": scorecard.criteria, "source": sources, "weight": weights})
    return (
        pl.DataFrame({"supplier": scorecard.suppliers})
        .join(criteria, how="cross", maintain_order="left_right")
        .with_columns(rating=performance.ravel(), contribution=(performance * weights).ravel())
        .join(scorecard.ratings.drop("rating"), on=["supplier", "criterion"], how="left", maintain_order="left")
    )


def _opinions(local: Local) -> Iterator[tuple[Row, Opinion]]:
    """The group's opinion and then each expert's, with the cells that identify it."""
    key = {"context": local.block.context, "cluster": local.block.cluster}
    yield key, local.group
    if any(local.block.matrices):
        yield from ((key | {"expert": expert or UNNAMED}, opinion) for expert, opinion in local.experts.items())


def _local_priorities(local: Local) -> Iterator[Row]:
    for key, opinion in _opinions(local):
        for element, priority in zip(local.block.elements, opinion.priorities.tolist(), strict=True):
            yield key | {"element": element, "priority": priority}


def _consistency(local: Local, limit: float) -> Iterator[Row]:
    elements = local.block.elements
    for key, opinion in _opinions(local):
        row = key | opinion.figures | {"elements": len(elements), "acceptable": not opinion.exceeds(limit)}
        if "expert" in key:
            row["disagreement"] = local.disagreement(opinion)
            row["left_out"] = any(opinion is local.experts[name] for name in local.left_out)
        if revision := opinion.revision:
            row |= {
                "revisit_element": elements[revision.element],
                "revisit_other": elements[revision.other],
                "revisit_value": revision.value,
                "suggested_value": revision.suggested,
                "suggested_ratio": revision.ratio,
            }
        if opinion.figures:
            yield row


def _filled(local: Local) -> Iterator[Row]:
    block = local.block
    for (i, j), value in local.filled.items():
        pair = {"element": block.elements[i], "other": block.elements[j]}
        yield {"context": block.context, "cluster": block.cluster, **pair, "value": value}


def _rank_stability(ranked: pl.DataFrame, trials: Trials) -> Rows:
    if ranked.is_empty():
        return []
    low, high = np.percentile(trials.scores, PERCENTILES, axis=0)
    return ranked.drop("score").with_columns(
        score_low=low,
        score_high=high,
        best_rank=trials.ranks.min(axis=0),
        worst_rank=trials.ranks.max(axis=0),
        keeps_rank=(trials.ranks == ranked["rank"].to_numpy()).mean(axis=0),
        leads=(trials.ranks == 1).mean(axis=0),
    )


def _cells(matrix: Array, nodes: Sequence[str]) -> list[Row]:
    return [
        {"context": nodes[column], "element": nodes[row], "priority": float(matrix[row, column])}
        for column, row in np.argwhere(matrix.T)
    ]
