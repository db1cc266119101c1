"""The input tables as the sets and figures of the selection model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.sourcing import screened, with_standing_terms
from ssoa.scoring import offer_scores

Pair = tuple[str, str]
"""A supplier, and an item or a product."""


@dataclass(frozen=True)
class Component:
    name: str
    capacities: Mapping[str, float]
    """Of each supplier that may be chosen for it; infinite where the offer names none."""
    barred: Mapping[str, str]
    """The suppliers that offer it but may not be chosen, with the limit that bars each."""
    need: float
    min_suppliers: int
    max_suppliers: int | None
    wanted_by: str | None
    """Where `items` sets no minimum: the table whose mention of it calls for one supplier."""


@dataclass(frozen=True)
class Product:
    name: str
    options: Mapping[str, tuple[str, ...]]
    """For each supplier that could have a part in it, the components for which it may be chosen."""
    min_suppliers: int
    max_suppliers: int | None


@dataclass(frozen=True)
class Budget:
    name: str
    available: float | None
    item_costs: Mapping[Pair, float]
    product_costs: Mapping[Pair, float]


@dataclass(frozen=True)
class SelectionCase:
    suppliers: tuple[str, ...]
    components: tuple[Component, ...]
    products: tuple[Product, ...]
    budgets: tuple[Budget, ...]
    scores: Mapping[Pair, float]
    """Of the offers that have one."""

    @property
    def awards(self) -> list[Pair]:
        """The suppliers and items that may be paired."""
        return [(supplier, component.name) for component in self.components for supplier in component.capacities]

    @property
    def choices(self) -> int:
        """The paper's number of variables, S×J + S×K, with those that can never be 1."""
        return len(self.suppliers) * (len(self.components) + len(self.products))


def read_case(tables: Tables, budgets: Mapping[str, float]) -> SelectionCase:
    offers = standing_offers(tables)
    components = _components(tables, offers)
    return SelectionCase(
        tuple(sorted({*tables["suppliers"]["supplier"], *offers["supplier"]})),
        tuple(components.values()),
        _products(tables, components),
        _budgets(tables["trainings"], budgets),
        {(supplier, item): score for supplier, item, score in offers["supplier", "item", "score"].drop_nulls().rows()},
    )


def standing_offers(tables: Tables) -> pl.DataFrame:
    """One row for each supplier and item, from its offer without a period, `screened` by the item's limits.

    What that leaves unknown is taken from the dated offers: their worst terms and their mean score.
    An offer is also barred by a `max_share` or a `capacity` of 0 in every period, since it could get no order.
    """
    is_standing = pl.col("period").is_null()

    def standing_or(column: str, dated: pl.Expr) -> pl.Expr:
        return pl.col(column).filter(is_standing).first().fill_null(dated)

    offers = (
        tables["offers"]
        .with_columns(offer_scores(tables)["score"], shut_by=_shut_by(tables["offers"]))
        .group_by("supplier", "item")
        .agg(
            standing_or("price", pl.max("price")),
            standing_or("lead_time", pl.max("lead_time")),
            standing_or("quality", pl.min("quality")),
            standing_or("score", pl.mean("score")),
            # An empty capacity is not unknown: it is no limit.
            pl.col("capacity").filter(is_standing | ~is_standing.any()).min(),
            shut_by=pl.when(pl.col("shut_by").is_not_null().all()).then(pl.min("shut_by")),
        )
    )
    offers = screened(offers.sort("supplier", "item"), tables["items"])
    return offers.with_columns(pl.coalesce("barred_by", "shut_by")).drop("shut_by")


def _shut_by(offers: pl.DataFrame) -> pl.Series:
    """For each row, the column that allows it nothing."""
    zeros = (pl.when(pl.col(column) == 0).then(pl.lit(column)) for column in ("max_share", "capacity"))
    return with_standing_terms(offers).select(pl.coalesce(zeros)).to_series()


def _components(tables: Tables, offers: pl.DataFrame) -> dict[str, Component]:
    terms = tables["items"].rows_by_key("item", named=True, unique=True)
    offers_by_item = offers.rows_by_key("item", named=True)
    needs = dict(tables["components"].group_by("item").agg(pl.sum("quantity")).rows())
    # Without products nothing else says what is wanted, and an alternative that drops an item is no alternative.
    wanted_by = dict.fromkeys(needs, "components") or dict.fromkeys(offers_by_item, "offers")
    return {
        name: _component(name, terms.get(name, {}), offers_by_item[name], needs.get(name, 0.0), wanted_by.get(name))
        for name in sorted({*terms, *offers_by_item, *needs})
    }


def _component(
    name: str, terms: Mapping[str, Any], offers: list[dict[str, Any]], need: float, wanted_by: str | None
) -> Component:
    barred = {offer["supplier"]: offer["barred_by"] for offer in offers if offer["barred_by"]}
    capacities = {
        offer["supplier"]: float("inf") if offer["capacity"] is None else offer["capacity"]
        for offer in offers
        if offer["supplier"] not in barred
    }
    least, most = terms.get("min_suppliers"), terms.get("max_suppliers")
    if least is None and most != 0 and wanted_by:
        return Component(name, capacities, barred, need, 1, most, wanted_by)
    return Component(name, capacities, barred, need, least or 0, most, None)


def _products(tables: Tables, components: Mapping[str, Component]) -> tuple[Product, ...]:
    limits = {name: (least or 0, most) for name, least, most in tables["products"].rows()}
    options: dict[str, dict[str, tuple[str, ...]]] = {name: {} for name in (*limits, *tables["components"]["product"])}
    for product, item in tables["components"]["product", "item"].rows():
        for supplier in components[item].capacities:
            options[product][supplier] = (*options[product].get(supplier, ()), item)
    return tuple(Product(name, options[name], *limits.get(name, (0, None))) for name in sorted(options))


def _budgets(trainings: pl.DataFrame, available: Mapping[str, float]) -> tuple[Budget, ...]:
    def costs(budget: str, subject: str) -> dict[Pair, float]:
        rows = trainings.filter(pl.col("budget") == budget)["supplier", subject, "cost"].drop_nulls().rows()
        return {(supplier, name): cost for supplier, name, cost in rows}

    return tuple(
        Budget(name, available.get(name), costs(name, "item"), costs(name, "product"))
        for name in sorted({*trainings["budget"], *available})
    )
