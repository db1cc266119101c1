"""The published multi-objective problems, as Pyomo models."""

import numpy as np
import polars as pl
import pyomo.environ as pyo

from tests.support import PUBLIC


def table(*path):
    return pl.read_csv(PUBLIC.joinpath(*path))


def energy_model():
    sources = {row["source"]: row for row in table("mavrotas-energy", "sources.csv").to_dicts()}
    loads = dict(table("mavrotas-energy", "demand.csv").iter_rows())
    pairs = [(source, load) for source, row in sources.items() for load in loads if row[f"serves_load{load}"]]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(pairs, domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()
    for source, row in sources.items():
        model.rows.add(sum(model.x[pair] for pair in pairs if pair[0] == source) <= row["capacity"])
    for load, demand in loads.items():
        model.rows.add(sum(model.x[pair] for pair in pairs if pair[1] == load) >= demand)
    model.goals = pyo.ObjectiveList()
    for name in ("cost", "co2", "imported"):
        model.goals.add(sum(sources[source][name] * model.x[source, load] for source, load in pairs))
    return model, list(model.goals.values())


def in_order(points):
    return np.array(sorted(map(tuple, np.round(points, 2))))
