"""Supplier selection with training budgets, and alternatives that are both good and diverse (Trapp and Sarkis)."""

from ssoa.selection.analysis import SelectionResult, find_problems, select

__all__ = ["SelectionResult", "find_problems", "select"]
