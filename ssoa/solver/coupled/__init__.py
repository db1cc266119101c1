"""Good solutions, and a proved bound, for a large program whose parts are tied together by rows that span them.

A first-order method solves the relaxation roughly (`first_order`). A `dive` sets the switches that parts share, the
parts are placed one by one (`placement`), and a `repair` mends the spanning rows that this breaks. Neighbourhoods of
the solution are then solved anew for as long as there is time (`improvement`). The relaxation's prices give a `bound`.
A guess from elsewhere, such as a smaller program's solution, takes the place of the first steps (`completion`).
"""

from ssoa.solver.coupled.crew import Standing
from ssoa.solver.coupled.layout import NONE, Layout
from ssoa.solver.coupled.solver import CoupledSolver, Guide

__all__ = ["NONE", "CoupledSolver", "Guide", "Layout", "Standing"]
