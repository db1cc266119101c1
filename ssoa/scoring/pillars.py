"""Scores under each top-level criterion, and the floors that keep a low price from making up for one of them."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.scoring.hierarchy import Hierarchy
from ssoa.scoring.model import ScoringModel
from ssoa.wording import suggestion

# A mean of ratings that is exactly the floor on paper may come out a hair below it.
_ROUNDING = 1e-9


def pillars_of(model: ScoringModel) -> dict[str, str]:
    """The pillar of each scored criterion."""
    structure = model.structure
    if not isinstance(structure, Hierarchy):
        return dict(structure.scored)
    parents = {name: block.context for block in structure.blocks if not block.of_suppliers for name in block.elements}
    pillars = {leaf: leaf for leaf in structure.scored}
    for leaf in pillars:
        while parents.get(pillars[leaf], structure.goal) != structure.goal:
            pillars[leaf] = parents[pillars[leaf]]
    return pillars


def pillar_scores(model: ScoringModel, floors: Mapping[str, float]) -> Iterator[dict[str, object]]:
    scorecard, pillars = model.scorecard, pillars_of(model)
    weights, performance = model.structure.weights(model.priorities), scorecard.performance(model.priorities)
    for pillar in dict.fromkeys(pillars.values()) if scorecard.suppliers else ():
        under = np.array([pillars[name] == pillar for name in scorecard.criteria])
        weight, floor = float(weights[under].sum()), floors.get(pillar)
        scores = np.average(performance[:, under], axis=1, weights=weights[under] if weight else None)
        scores = scores / (scores.max() or 1) if scorecard.ratings.is_empty() else scores
        for supplier, score in zip(scorecard.suppliers, scores.tolist(), strict=True):
            row = {"supplier": supplier, "pillar": pillar, "score": score, "weight": weight, "floor": floor}
            yield row | {"below_floor": floor is not None and score < floor - _ROUNDING}


def floor_errors(model: ScoringModel, floors: Mapping[str, float]) -> Iterator[Problem]:
    known, (worst, best) = set(pillars_of(model).values()), model.scorecard.scale
    if model.scorecard.ratings.is_empty():
        worst, best = 0, 1
    for name, floor in floors.items():
        if name not in known:
            message = f"{name!r} is not a top-level criterion. {suggestion(name, sorted(known))}"
        elif not model.scorecard.suppliers:
            message = "No supplier is scored, so none can be held to this floor."
        elif not worst <= floor <= best:
            message = f"The floor is off the scale of the scores, which runs from {worst:g} to {best:g}."
        else:
            continue
        yield Problem(message, setting=f"scoring.floors.{name}")


def failed_floors(tables: Tables) -> dict[str, str]:
    """For each supplier of `offers` that a floor bars, the pillar. One that was not scored passes no floor."""
    floored = tables.get("supplier_pillars", pl.DataFrame({"floor": []})).drop_nulls("floor")
    if floored.is_empty():
        return {}
    unscored = dict.fromkeys(set(tables["offers"]["supplier"]) - set(floored["supplier"]), floored["pillar"][0])
    return unscored | dict(floored.filter("below_floor").reverse()["supplier", "pillar"].iter_rows())


def without_barred(tables: Tables) -> Tables:
    """Without the offers of the suppliers that a floor bars."""
    return {**tables, "offers": tables["offers"].remove(pl.col("supplier").is_in(list(failed_floors(tables))))}
