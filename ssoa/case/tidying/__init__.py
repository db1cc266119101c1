"""From drafts to the tables that stages get: one name, one money and one unit an item, and only rows that count."""

from collections.abc import Mapping

import polars as pl

from ssoa.case.drafts import finished
from ssoa.case.spelling import unify_names, unify_periods
from ssoa.case.tidying.aliases import apply_aliases, near_duplicates
from ssoa.case.tidying.bids import prepare_bids
from ssoa.case.tidying.descriptions import gather_descriptions, with_units
from ssoa.case.tidying.latest_bids import settle_bids
from ssoa.case.tidying.money import to_one_currency
from ssoa.case.tidying.order_lines import settle_open_orders, settle_purchases
from ssoa.case.tidying.overlaps import without_overlaps
from ssoa.case.tidying.packages import offer_packaged_items
from ssoa.case.tidying.prices import settle_prices
from ssoa.case.tidying.quantities import to_item_units
from ssoa.case.tidying.standing import without_void_rows
from ssoa.case.tidying.suppliers import gather_supplier_terms, unify_countries
from ssoa.case.tidying.tiers import check_tier_ends, split_tiers
from ssoa.dictionary import INPUTS
from ssoa.errors import Problem
from ssoa.settings import Settings


def tidy(drafts: Mapping[str, pl.DataFrame], settings: Settings) -> tuple[dict[str, pl.DataFrame], list[Problem]]:
    """What comes out reads back as it is, so a run's inputs can be restored as a case."""
    tables, problems = dict(drafts), []
    # Each step changes `tables`. A later export may cancel a line of an earlier one, so overlaps go first.
    problems += apply_aliases(tables)
    tables, notes = unify_names(unify_periods(tables))
    problems += [*notes, *without_overlaps(tables), *without_void_rows(tables), *gather_descriptions(tables)]
    problems += prepare_bids(tables, settings.currency)
    problems += [*near_duplicates(tables), *to_one_currency(tables, settings.currency)]
    units, found = to_item_units(tables)
    with_units(tables, units)
    problems += [*found, *settle_prices(tables, settings), *settle_bids(tables)]
    problems += [*split_tiers(tables), *offer_packaged_items(tables)]
    problems += [*check_tier_ends(tables), *gather_supplier_terms(tables, settings), *unify_countries(tables)]
    problems += [*settle_purchases(tables), *settle_open_orders(tables)]
    return {name: finished(draft, INPUTS[name]) for name, draft in tables.items()}, problems
