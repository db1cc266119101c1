"""A year of run, approve, deliver, consume and export, against a made-up plant that keeps its own books."""

import random
from collections import Counter
from datetime import timedelta

import pytest

import ssoa
from ssoa.periods import first_day, shifted
from tests.cases import query
from tests.ordering.cases import CHEAPEST, listed
from tests.support import write_case

pytestmark = pytest.mark.usefixtures("without_suites")

MEANS = {"Bolt": 100, "Nut": 40, "Gear": 8}
# Supplier, item, price, lead time and minimum order.
OFFERS = [
    ("Alder", "Bolt", 10, 40, 250),
    ("Birch", "Bolt", 13, 0, 0),
    ("Alder", "Nut", 2, 20, 0),
    ("Cedar", "Gear", 90, 70, 20),
]


def as_csv(heading, rows):
    return "\n".join([heading, *(",".join("" if cell is None else str(cell) for cell in row) for row in rows)]) + "\n"


class Plant:
    def __init__(self, seed, numbered, counted_in):
        self.random, self.numbered, self.counted_in = random.Random(seed), numbered, counted_in
        self.stock, self.orders, self.used, self.invoiced = {"Bolt": 150, "Nut": 90, "Gear": 30}, [], [], 0.0
        self.files = {
            "items": as_csv(
                "item,initial_stock,holding_cost,safety_stock", [(*row, 0.1, 5) for row in self.stock.items()]
            )
        }
        self.files["case"] = CHEAPEST + "demand: {periods: 5, simulation_draws: 100}"
        self.used = [(item, shifted("2026-01", k), self.wanted(item)) for item in MEANS for k in range(12)]
        for supplier, item, price, *_ in OFFERS:
            self.orders.append(
                {
                    "supplier": supplier,
                    "item": item,
                    "quantity": 50,
                    "price": price,
                    "placed": "2026-09",
                    "due": "2026-12",
                    "came": "2026-12",
                    "number": None,
                }
            )

    def wanted(self, item):
        return round(MEANS[item] * self.random.uniform(0.6, 1.4))

    @property
    def coming(self):
        return [order for order in self.orders if not order["came"]]

    def export(self, folder, with_open_orders):
        prices = [(*offer[:2], round(offer[2] * self.random.uniform(0.9, 1.1), 2), *offer[3:]) for offer in OFFERS]
        lines = [
            (
                o["supplier"],
                o["item"],
                o["quantity"],
                o["price"],
                o["number"],
                f"{o['placed']}-02",
                f"{o['due']}-05",
                o["came"] and f"{o['came']}-09",
            )
            for o in self.orders
        ]
        files = {
            "offers": as_csv("supplier,item,price,lead_time,min_order", prices),
            "purchases": as_csv("supplier,item,quantity,price,order_number,order_date,due_date,delivered_date", lines),
            "demand_history": as_csv("item,period,quantity", self.used),
        }
        if with_open_orders:
            coming = [(o["supplier"], o["item"], o["due"], o["quantity"]) for o in self.coming]
            files["open_orders"] = as_csv("supplier,item,period,quantity", coming)
        return write_case(folder, **self.files, **files)

    def place(self, month, lines):
        for line in lines:
            number = line["order_number"] if self.numbered else f"45{len(self.orders):03}"
            figures = {"quantity": float(line["quantity"]), "price": float(line["price"])}
            self.orders.append(
                {
                    "supplier": line["supplier"],
                    "item": line["item"],
                    **figures,
                    "placed": month,
                    "due": line["period"],
                    "came": None,
                    "number": number,
                }
            )

    def live_through(self, month):
        for order in self.coming:
            is_punctual = self.invoiced and self.random.random() < 0.75  # the first delivery is always late
            if order["due"] < month or (order["due"] == month and is_punctual):
                order["came"] = month
                self.stock[order["item"]] += order["quantity"]
                self.invoiced += order["quantity"] * order["price"]
        for item in MEANS:
            units = min(self.wanted(item), self.stock[item])
            self.stock[item] -= units
            self.used.append((item, month, units))
        if month == self.counted_in:  # the one count finds that some bolts are gone
            self.stock["Bolt"] //= 2
            last_day = first_day(shifted(month, 1)) - timedelta(1)
            self.files["stock"] = as_csv("item,date,quantity", [("Bolt", last_day, self.stock["Bolt"])])


def totals(rows):
    sums = Counter()
    for item, units in rows:
        sums[item] += units
    return +sums


@pytest.mark.parametrize(
    ("months", "seed", "numbered", "with_open_orders"),
    [
        (5, 1, False, False),
        pytest.param(12, 2, True, False, marks=pytest.mark.slow),
        pytest.param(12, 5, False, True, marks=pytest.mark.slow),
    ],
)
def test_stock_orders_and_money_add_up_in_every_month(tmp_path, months, seed, numbered, with_open_orders):
    plant, chased = Plant(seed, numbered, counted_in=shifted("2026-12", months // 2)), 0
    for month in (shifted("2027-01", k) for k in range(months)):
        run = ssoa.run(plant.export(tmp_path, with_open_orders), overrides={"as_of": month})
        opening, book = run["opening_stock"], run["order_book"]
        assert {
            item: units - late for item, units, late in opening["item", "quantity", "overdue"].rows()
        } == plant.stock
        on_order = [*run["orders"]["item", "committed"].rows(), *opening["item", "overdue"].rows()]
        assert totals(on_order) == totals((order["item"], order["quantity"]) for order in plant.coming)
        overdue = book.filter(state="overdue")
        owed = run["allocation_summary"]["committed_spend"].item() + (overdue["quantity"] * overdue["price"]).sum()
        assert owed == pytest.approx(sum(order["quantity"] * order["price"] for order in plant.coming))
        late = totals((order["item"], order["quantity"]) for order in plant.coming if order["due"] < month)
        assert totals(run["actions"].filter(action="chase")["item", "quantity"].rows()) == late
        chased += bool(late)

        lines = listed(ssoa.approve(tmp_path))
        assert sum(float(line["amount"]) for line in lines) == pytest.approx(
            run["actions"].filter(action="place")["amount"].sum()
        )
        plant.place(month, lines)
        plant.live_through(month)
        ((approved,),) = query(run.out, "SELECT sum(spend) FROM history.purchase_orders")
        assert approved == pytest.approx(
            plant.invoiced + sum(order["quantity"] * order["price"] for order in plant.coming)
        )
    assert chased
    assert query(
        run.out,
        "SELECT count(DISTINCT (approval, supplier)) - count(DISTINCT order_number) FROM history.purchase_orders",
    ) == [(0,)]
