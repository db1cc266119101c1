"""Dantzig-Wolfe decomposition over the objectives.

Blocks that only the caps tie together are solved apart under shared weights (`pricing`). Each such pass gives a
bound (`bounds`) and one solution a block, and these recombine into plans for every level (`pool`).
"""

from ssoa.pareto.decomposed.search import BlockSearch

__all__ = ["BlockSearch"]
