"""Supplier selection with training budgets, and alternatives that are both good and diverse (Trapp and Sarkis)."""

from ssoa.selection.analysis import find_problems, select

__all__ = ["find_problems", "select"]
