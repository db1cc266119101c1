"""The vehicles that carry a supplier's deliveries in a period."""

import math
from collections.abc import Iterator

import polars as pl

from ssoa.allocation.data.records import Line
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.wording import each_row, missing_sizes
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_transport(model: OrderModel) -> None:
    """vehicle_cost × Σ weight × q / vehicle_capacity, with the vehicles rounded up if they are whole."""
    loads = {
        key: model.total(line.item["weight"] * model.quantity[line] for line in lines)
        for key, lines in model.lines_by_supplier_period.items()
        if any(map(_unit_cost, lines))
    }
    if model.settings.whole_vehicles:
        vehicles = model.variables("vehicles", dict.fromkeys(loads, (0, None)), whole=True)
        model.require(
            "load_fits", {key: loads[key] <= key.supplier["vehicle_capacity"] * vehicles[key] for key in loads}
        )
    else:
        vehicles = {key: load / key.supplier["vehicle_capacity"] for key, load in loads.items()}
    model.charge("transport", (key.supplier["vehicle_cost"] * count for key, count in vehicles.items()))


def _unit_cost(line: Line) -> float:
    return float(
        (line.supplier["vehicle_cost"] or 0) * line.item["weight"] / (line.supplier["vehicle_capacity"] or math.inf)
    )


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    hauling = tables["suppliers"].filter(pl.col("vehicle_cost") > 0)
    for row, blame in each_row("suppliers", hauling.filter(pl.col("vehicle_capacity").is_null()), "vehicle_capacity"):
        yield blame(f"{row['supplier']} has a vehicle_cost. Give the weight that one vehicle carries too.")
    if len(hauling):
        yield from missing_sizes(tables["items"], "weight", "vehicles")


TERM = Term(add_transport, columns=("suppliers.vehicle_cost",), unit_cost=_unit_cost, check=_check)
