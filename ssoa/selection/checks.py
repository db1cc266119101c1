"""What is wrong with a selection case, as far as that shows without solving."""

from collections.abc import Iterator, Mapping

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.sourcing import SCREENS
from ssoa.errors import Problem
from ssoa.selection.case import SelectionCase, standing_offers
from ssoa.wording import counted, quoted, suggestion

SETTING = "selection.budgets"


def training_problems(trainings: pl.DataFrame, available: Mapping[str, float]) -> Iterator[Problem]:
    for row in trainings.drop("cost").iter_rows(named=True):
        if (row["item"] is None) == (row["product"] is None):
            message = "A training is for either an item or a product. Fill in exactly one of the two cells."
            yield Problem(message, table="trainings", row=row, column="item")
    named = sorted(set(trainings["budget"]))
    unfunded = [name for name in named if name not in available]
    for name in sorted(set(available) - set(named)):
        message = f"No training is paid from the budget {name!r}."
        # Beside a budget that has no amount, this is a slip of the pen that would lift a limit.
        if unfunded:
            yield Problem(f"{message} {suggestion(name, unfunded)}", setting=SETTING)
        else:
            yield Problem(f"{message} It limits nothing.", "warning", setting=SETTING)
    for name in unfunded:
        message = f"The budget {name!r} has no amount, so it limits nothing. Give it one in {SETTING}."
        yield Problem(message, "warning", "trainings", {"budget": name}, "budget")


def unused_figures(tables: Tables, case: SelectionCase) -> Iterator[Problem]:
    """Warnings for rows and limits that a buyer expects to count, and that do not."""
    known = {
        "supplier": case.suppliers,
        "item": [component.name for component in case.components],
        "product": [product.name for product in case.products],
    }
    for column, names in known.items():
        for name in sorted(set(tables["trainings"][column].drop_nulls()) - set(names)):
            message = f"No other table has the {column} {name!r}, so its trainings are never paid."
            yield Problem(f"{message} {suggestion(name, names)}", "warning", "trainings", {column: name}, column)
    for name in sorted(set(tables["products"]["product"]) - set(tables["components"]["product"])):
        message = f"The product {name!r} has no row in components, so no supplier is chosen for it."
        yield Problem(message, "warning", "products", {"product": name}, "product")
    offers = standing_offers(tables)
    for limit, figure in SCREENS.items():
        unknown = offers.filter(pl.col(limit).is_not_null() & pl.col(figure).is_null())
        if not unknown.is_empty():
            message = (
                f"{limit} cannot bar an offer that has no {figure}. "
                f"Selection lets {counted(len(unknown), 'such offer')} pass."
            )
            yield Problem(message, "warning", "offers", unknown["supplier", "item"].row(0, named=True), figure)


def missing_scores(case: SelectionCase) -> Iterator[Problem]:
    unscored: dict[str, list[str]] = {}
    for supplier, item in case.awards:
        if (supplier, item) not in case.scores:
            unscored.setdefault(supplier, []).append(item)
    advice = "Fill in sustainability in offers or suppliers, or add the tables from which suppliers are scored."
    if unscored and not case.scores:
        yield Problem(f"Shortlists rank by sustainability, and no offer has a score. {advice}", table="offers")
        return
    for supplier, items in sorted(unscored.items()):
        message = f"{supplier!r} has no score for {quoted(items)}, so a shortlist cannot rank it. {advice}"
        yield Problem(message, table="offers", row={"supplier": supplier, "item": items[0]}, column="sustainability")
