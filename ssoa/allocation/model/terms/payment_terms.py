"""What it is worth to pay later. No invoice shows it, so it steers the plan and is not paid."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.wording import in_a_row
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_payment_terms(model: OrderModel) -> None:
    """− cost_of_capital × payment_days / 365 × spend."""
    if a_day := model.settings.cost_of_capital / 365:
        days = {line: line.supplier["payment_days"] for line in model.spend}
        model.steer("payment_terms", (-a_day * days[line] * model.spend[line] for line in days if days[line]))


def _check(tables: Tables, settings: Settings) -> Iterator[Problem]:
    rate, given = settings.allocation.cost_of_capital, tables["suppliers"].drop_nulls("payment_days")["supplier"]
    if len(given) and not rate:
        message = "The payment_days have no effect without allocation.cost_of_capital. Set it, such as to 8% a year."
        yield Problem(message, "warning", "suppliers", {"supplier": given[0]}, "payment_days")
    elif rate and not len(given):
        message = "No supplier has payment_days, so the cost of capital has no effect."
        yield Problem(message, "warning", setting="allocation.cost_of_capital")
    elif rate and len(others := tables["offers"].remove(pl.col("supplier").is_in(given.implode()))["supplier"]):
        message = f"Without payment_days, and so counted as paid on delivery: {in_a_row(others)}."
        yield Problem(message, "warning", "suppliers", {"supplier": others[0]}, "payment_days")


TERM = Term(add_payment_terms, columns=("suppliers.payment_days",), check=_check)
