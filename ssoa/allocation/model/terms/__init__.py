"""The one list of terms. A term may build on what those before it have added."""

from importlib import import_module

from ssoa.allocation.model.core import Term

# In a clash the later are blamed first, since a rule is easier to change than a capacity.
_NAMES = """
    sites
    order_multiple capacity max_share bars fallbacks
    commitments switches min_order freight handling fixed_costs price_breaks
    supplier_capacity transport rates stock shelf_life backorders balance storage lot_sizing
    volume_breaks packages agreed_prices
    rebates duty payment_terms price_adjustment switching_cost free_order min_order_value
    rules min_award_value change_cost carbon scenarios objectives
"""
TERMS: tuple[Term, ...] = tuple(import_module(f"{__name__}.{name}").TERM for name in _NAMES.split())
