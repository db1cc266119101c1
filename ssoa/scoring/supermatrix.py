"""The arithmetic of the ANP. Column j of a supermatrix holds the priorities with respect to node j."""

import numpy as np
from numpy.typing import NDArray

from ssoa.scoring.pairwise import Array, reachable
from ssoa.settings.scoring import SinkRule

SHIFT = 1e-7
"""Each step of inverse iteration shrinks what is transient by about this factor, and adds 1e-16 / SHIFT of rounding."""
STEPS = 3
NEGLIGIBLE = 1e-12
"""What is left of a transient node's priority after those steps is far below this, and any real priority above."""


def rescaled(matrix: Array) -> Array:
    """Each column divided by its sum; a column of zeros stays so."""
    sums = matrix.sum(axis=0)
    return np.asarray(matrix / np.where(sums > 0, sums, 1))


def weighted(unweighted: Array, cluster_of: NDArray[np.int_], cluster_matrix: Array) -> Array:
    """Each block of local priorities times the weight of its row's cluster with respect to its column's."""
    return rescaled(unweighted * cluster_matrix[np.ix_(cluster_of, cluster_of)])


def limit(matrix: Array, sinks: SinkRule = "rescale") -> Array:
    """The limit of the powers, each column rescaled to 1; where they cycle, their Cesàro mean.

    From a node that leads to no loop, as in a hierarchy, the powers die out, and its column is their rescaled sum.
    """
    if sinks == "absorb":
        matrix = matrix + np.diag(~matrix.any(axis=0))
    growth = _growth_rates(matrix)
    result = np.zeros_like(matrix)
    for rate in np.unique(growth):
        within = growth <= rate  # no link leaves these nodes
        part = _settled(matrix[np.ix_(within, within)], rate)
        result[np.ix_(within, growth == rate)] = part[:, growth[within] == rate]
    return rescaled(np.where(result > NEGLIGIBLE, result, 0))


def _growth_rates(matrix: Array) -> Array:
    """For each column, the factor by which its powers shrink in the end: the largest spectral radius it reaches."""
    reach = reachable(matrix > 0)
    radius = np.diag(matrix).copy()
    loops = reach & reach.T
    for loop in np.unique(loops[loops.sum(axis=1) > 1], axis=0):
        radius[loop] = np.abs(np.linalg.eigvals(matrix[np.ix_(loop, loop)])).max()
    return np.asarray((reach * radius[:, None]).max(axis=0))


def _settled(matrix: Array, rate: float) -> Array:
    identity = np.eye(len(matrix))
    if rate == 0:
        return rescaled(np.asarray(np.linalg.solve(identity - matrix, matrix)))
    # This inverse sums all powers with slowly fading weights, which evens out any period.
    fading_sum = np.linalg.inv((1 + SHIFT) * identity - matrix / rate)
    return rescaled(np.linalg.matrix_power(fading_sum, STEPS))


def starting_nodes(matrix: Array) -> NDArray[np.bool_]:
    """Where a network without a goal is read from: the nodes that nothing links to, else all that link anywhere."""
    linking = np.asarray(matrix.any(axis=0))
    sources = linking & ~matrix.any(axis=1)
    return np.asarray(sources if sources.any() else linking)
