"""The L-shaped method: a two-stage program, kept at the size of its first stage by cuts."""

from ssoa.solver.l_shaped.cuts import CutPool, Cuts, SecondStage
from ssoa.solver.l_shaped.solver import LShapedSolver

__all__ = ["CutPool", "Cuts", "LShapedSolver", "SecondStage"]
