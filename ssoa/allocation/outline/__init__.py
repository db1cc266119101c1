"""An outline of the order model, in which each item takes ready-made schedules from as few suppliers as it may.

It knows prices, order sizes, capacities and rules, and nothing else. It only guides the search, so a term that it
leaves out can cost time, but cannot make a plan wrong.
"""

from ssoa.allocation.outline.outliner import Outliner

__all__ = ["Outliner"]
