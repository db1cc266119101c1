"""Order allocation: one model of contract terms, stock and award rules, and an evaluator that checks its plans."""

from ssoa.allocation.api import allocate, export_model, price_within
from ssoa.allocation.evaluator import Audit
from ssoa.allocation.input_checks import find_problems
from ssoa.allocation.moved import keep_importable
from ssoa.allocation.review import Review, audit_orders, review_orders
from ssoa.allocation.simulation import simulate

keep_importable()

__all__ = [
    "Audit",
    "Review",
    "allocate",
    "audit_orders",
    "export_model",
    "find_problems",
    "price_within",
    "review_orders",
    "simulate",
]
