"""The one list of the evaluator's terms. Each is a second opinion on the model's term of the same name."""

from importlib import import_module

from ssoa.allocation.evaluator.term import Term

_NAMES = """
    freight handling fixed_costs price_breaks
    packages agreed_prices rebates duty payment_terms price_adjustment switching_cost free_order min_order_value
    transport stock shelf_life backorders capacity fallbacks bars max_share min_order
    order_multiple whole_units commitments supplier_capacity rates rules min_award_value storage change_cost carbon
"""
TERMS: tuple[Term, ...] = tuple(import_module(f"{__name__}.{name}").TERM for name in _NAMES.split())
NAMES = dict(zip(TERMS, _NAMES.split(), strict=True))
