"""Prices any orders, and tests them against every limit, from the input tables alone.

It imports nothing from the model, and works on whole columns where the model works line by line, so that a mistake in
one is not repeated in the other. Every published figure is the evaluator's.
"""

from ssoa.allocation.evaluator.evaluation import Audit, Evaluator
from ssoa.allocation.evaluator.lines import LINE

__all__ = ["LINE", "Audit", "Evaluator"]
