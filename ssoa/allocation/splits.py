"""Share rules that leave no slack, such as 60% and 40%. In whole units they can be met only to within a unit."""

import math
from collections import defaultdict
from typing import Any

import polars as pl

from ssoa.dictionary import Tables

ALMOST_ONE = 0.999
"""The units by which such a share may be missed."""


def exact_splits(tables: Tables) -> set[str]:
    """The names of the rules that, alone or with others over the same orders, add up to 100%."""
    exact: set[str] = set()
    together: dict[tuple[Any, ...], dict[str, float]] = defaultdict(dict)
    hard = tables["rules"].filter(pl.col("measure").str.ends_with("share"), pl.col("penalty").is_null())
    for rule in hard.iter_rows(named=True):
        per = {word.strip().lower() for word in (rule["per"] or "").split("+")} - {""}
        shares = {side: rule[side] for side in ("min", "max") if 0 < (rule[side] or 0) < 1}
        if shares and rule["min"] == rule["max"]:
            exact.add(rule["rule"])
        for side, share in shares.items():
            if "supplier" in per and not rule["supplier"]:
                exact.update(rule["rule"] for count in _supplier_counts(tables, rule, per) if _is_whole(count * share))
            else:
                orders = rule["measure"], rule["item"], rule["category"], rule["period"], frozenset(per - {"supplier"})
                together[side, *orders][rule["rule"]] = share
    return exact.union(*(shares for shares in together.values() if _is_whole(sum(shares.values()))))


def _supplier_counts(tables: Tables, rule: dict[str, Any], per: set[str]) -> set[int]:
    """How many suppliers there are to share among, wherever the rule applies."""
    offers = tables["offers"].join(tables["items"].select("item", "category"), on="item", how="left")
    offers = offers.filter(pl.lit(True), **{name: rule[name] for name in ("item", "category") if rule[name]})
    return set(offers.group_by("item" if "item" in per else pl.lit(1)).agg(pl.col("supplier").n_unique())["supplier"])


def _is_whole(total: float) -> bool:
    return math.isclose(total, 1)
