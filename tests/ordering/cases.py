"""A made-up case that is planned month by month."""

import csv

import ssoa
from tests.support import write_case

OFFERS = "supplier,item,price\nAlder,Bolt,10\nBirch,Bolt,11\n"
CHEAPEST = "allocation: {objectives: {cost: 1}, gap: 0}\n"
NO_ALDER = {"edits": [{"drop": {"supplier": "Alder"}}]}


def need(*quantities, item="Bolt"):
    return "".join(f"{item},2027-{month:02},{units}\n" for month, units in enumerate(quantities, 1))


def bolts(folder, demand=None, **files):
    demand = "item,period,quantity\n" + (demand or need(100, 100, 100, 100))
    return write_case(folder / "bolts", **{"offers": OFFERS, "demand": demand, "case": CHEAPEST, **files})


def month(case, number, **overrides):
    return ssoa.run(case, overrides={"as_of": f"2027-{number:02}", **overrides})


def listed(approval, name="purchase_orders.csv"):
    with next(file for file in approval.files if file.name == name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
