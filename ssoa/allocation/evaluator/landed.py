"""What one unit of each offer comes to, component by component."""

from collections.abc import Iterable

import polars as pl

from ssoa.allocation.evaluator.lines import PAIR
from ssoa.allocation.evaluator.term import QUANTITY, SPEND, Term
from ssoa.allocation.evaluator.terms import NAMES
from ssoa.settings import Settings

_PAID = pl.when(QUANTITY > 0).then(SPEND / QUANTITY).otherwise("price")


class Landed:
    """Expressions over priced lines. A line without an order counts at its list price."""

    def __init__(self, terms: Iterable[Term], settings: Settings) -> None:
        self._extras: dict[str, pl.Expr] = {}
        self._steering: dict[str, pl.Expr] = {}
        for term in terms:
            self._extras |= {} if term.unit_cost is None else {NAMES[term]: term.unit_cost}
            self._extras |= {name: _PAID * share for name, share in term.on_spend.items()}
            shares = term.steers_spend(settings) if term.steers_spend else {}
            self._steering |= {name: _PAID * share for name, share in shares.items()}

    @property
    def cost(self) -> pl.Expr:
        return pl.sum_horizontal(_PAID, *self._extras.values())

    def by_component(self, lines: pl.DataFrame) -> pl.DataFrame:
        """The rows of `landed_costs`. There are none where nothing comes on top of any price."""
        if not self._extras and not self._steering:
            return pl.DataFrame()
        paid = {"purchase": _PAID, **self._extras}
        weight = pl.when(QUANTITY.sum() > 0).then(QUANTITY).otherwise(pl.ones(pl.len()))
        parts = lines.select(
            *PAIR, "quantity", **{name: part.fill_null(0) for name, part in (paid | self._steering).items()}
        )
        return (
            parts.group_by(PAIR, maintain_order=True)
            .agg(QUANTITY.sum(), *(pl.col(name).dot(weight) / weight.sum() for name in paid | self._steering))
            .unpivot(index=[*PAIR, "quantity"], variable_name="component", value_name="per_unit")
            .filter(pl.col("per_unit") != 0)
            .with_columns(amount=QUANTITY * pl.col("per_unit"), paid=pl.col("component").is_in(list(paid)))
            .drop("quantity")
        )
