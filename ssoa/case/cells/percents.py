"""Percentages whose meaning depends on more than their own cell."""

from dataclasses import replace

import polars as pl

from ssoa.case.cells.columns import Parsed


def only_shares_in_percent(parsed: Parsed, cells: pl.Series, measures: pl.Series) -> Parsed:
    """A rule's `30%` would otherwise bound a quantity by 0.3 units."""
    is_wrong = _has_sign(cells) & ~measures.str.contains("share")
    return parsed.refusing(is_wrong, "Only a share can be a percentage. Use the measure share or spend_share.")


def under_percent_heading(parsed: Parsed, cells: pl.Series, is_small: bool) -> tuple[Parsed, str | None]:
    """Figures under a heading such as `On time (%)`, and a doubt about them if one is left.

    A rate that `is_small`, as a discount is, is never 100%.
    """
    is_bare = ~_has_sign(cells) & (parsed.values != 0)
    if (is_bare & ((parsed.values.abs() > 1) | ((parsed.values == 1) & is_small))).any():
        hundredths = (pl.lit(parsed.values) / 100).round_sig_figs(15)
        return replace(
            parsed, values=pl.select(pl.when(is_bare).then(hundredths).otherwise(parsed.values)).to_series()
        ), None
    is_stored = cells.struct.field("number").is_not_null()
    fault = "Under its heading this may be a fraction or a percentage. Add % to the cells, or take it off the heading."
    # A spreadsheet stores the cell that it shows as 2% as 0.02, so that is the likelier meaning.
    doubt = "No figure under this heading is above 1, so they are read as fractions: 0.5 is 50%, not 0.5%."
    return parsed.refusing(is_bare & ~is_stored, fault), doubt if (is_bare & is_stored).any() else None


def _has_sign(cells: pl.Series) -> pl.Series:
    is_shown = (cells.struct.field("sign") == "%").fill_null(False)
    return cells.struct.field("text").str.contains("%", literal=True) | is_shown
