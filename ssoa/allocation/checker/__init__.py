"""Prices any orders, and tests them against every limit, from the input tables alone.

It imports nothing from the model, and works on whole columns where the model works line by line, so that a mistake in
one is not repeated in the other. Every published figure is the checker's.
"""

from ssoa.allocation.checker.audit import Audit, Checker
from ssoa.allocation.checker.findings import describe
from ssoa.allocation.checker.limits import BARS, supplier_loads
from ssoa.allocation.checker.terms import LINE

__all__ = ["BARS", "LINE", "Audit", "Checker", "describe", "supplier_loads"]
