"""Demand history, offers, service history and open orders, derived from past order lines."""

from ssoa.case.purchases.derive import Derived, derive_tables
from ssoa.case.purchases.lines import Grid

__all__ = ["Derived", "Grid", "derive_tables"]
