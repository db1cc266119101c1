"""Small scoring cases, written as tuples."""

import numpy as np

from ssoa.tasks.scoring import STAGE
from tests.support import settings, tables

COLUMNS = {
    "criteria": ("criterion", "parent", "cluster"),
    "comparisons": ("context", "element", "other", "value", "expert"),
    "priorities": ("context", "element", "priority"),
    "ratings": ("supplier", "criterion", "rating", "expert", "period"),
    "suppliers": ("supplier", "sustainability"),
    "offers": ("supplier", "item", "sustainability"),
    "sites": ("site", "sustainability"),
}


def case(**given):
    return tables(**{name: [_row(name, row) for row in rows] for name, rows in given.items()})


def _row(name, cells):
    return dict(zip(COLUMNS[name], (cells,) if isinstance(cells, str) else cells, strict=False))


def score(given, as_of=None, seed=0, trials=0, **scoring):
    return STAGE.run(given, settings(as_of=as_of, seed=seed, scoring={"sensitivity": {"trials": trials}, **scoring}))


def problems(given, severity="error", as_of=None, **scoring):
    found = STAGE.find_problems(given, settings(as_of=as_of, scoring=scoring))
    return [problem for problem in found if problem.severity == severity]


def weights(outcome):
    return dict(outcome.tables["criteria_weights"].select("criterion", "weight").rows())


def scores(outcome):
    return dict(outcome.tables["supplier_scores"].select("supplier", "score").rows())


def compared(context, names, matrix, expert=None):
    """Every given cell of a matrix, as a square sheet is read."""
    cells = np.array(matrix, dtype=float)
    return [(context, names[i], names[j], float(cells[i, j]), expert) for i, j in np.argwhere(~np.isnan(cells))]


def linked(nodes, matrix):
    """A supermatrix's cells as priorities."""
    cells = np.array(matrix, dtype=float)
    return [(nodes[j], nodes[i], float(cells[i, j])) for i, j in np.argwhere(cells)]


def clustered(**members):
    return [(name, None, cluster) for cluster, names in members.items() for name in names]


def dense(cells, nodes):
    matrix = np.zeros((len(nodes), len(nodes)))
    for context, element, priority in cells.rows():
        matrix[nodes.index(element), nodes.index(context)] = priority
    return matrix
