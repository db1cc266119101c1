import json

import pytest

from ssoa.case import open_case, read_tables
from ssoa.tasks import allocation, demand, recommendation, risk, scoring
from tests.allocation.cases import Case, offer
from tests.support import PUBLIC, ROOT


def run_example(name, *stages):
    case = open_case(ROOT / "data" / name)
    tables = dict(read_tables(case).tables)
    for stage in (*stages, demand, allocation, recommendation):
        tables |= stage.STAGE.run(tables, case.settings).tables
    return tables


def test_beyers_front_with_the_ordering_costs_that_the_thesis_leaves_out():
    front = run_example("medical-device")["plans"].filter(method="front")["cost", "sustainability"]
    assert len(front) == 31
    assert [*front.row(0), *front.row(-1)] == pytest.approx([7956056.60, 367823.51, 8069613.12, 376297.55], abs=0.01)


def test_amanita_table_12_and_the_revised_orders_of_tables_18_to_26():
    tables = run_example("steel-plates", scoring, risk)
    first = tables["plans"].filter(method="weighted_sum")

    def june(orders):
        return orders.filter(period="2027-06").sort("item", "supplier")["quantity"].to_list()

    assert first["cost"].item() == 3 * 135_285_250
    table_12 = [150, 150, 150, 450, 300, 400, 100, 100, 50, 1050, 1000, 200, 1000, 1000, 600, 100, 600]
    assert june(tables["plan_orders"].filter(plan=first["plan"].item())) == table_12
    revised = [73, 150, 77, 150, 218, 338, 194, 400, 48, 87, 32, 83, 508, 1000, 742, 1000, 500, 600, 600, 600]
    assert june(tables["orders"]) == revised


def published(name):
    return json.loads((PUBLIC / "lot-sizing" / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.public
def test_wagner_whitin_lot_sizes():
    for instance in published("wagner_whitin"):
        data, periods = instance["data"], len(instance["data"]["demand"])
        fixed = data["fixed_cost"] if isinstance(data["fixed_cost"], list) else [data["fixed_cost"]] * periods
        prices = data.get("purchase_cost", [0] * periods)
        offers = [offer("S", prices[t], period=str(t + 1), delivery_cost=fixed[t]) for t in range(periods)]
        solved = Case(data["demand"], offers, items={"A": {"holding_cost": data["holding_cost"]}}).solve()
        assert solved.cost == pytest.approx(instance["expected"]["cost"])
        assert solved.of("S") == instance["recomputed"]["orders"]


@pytest.mark.public
def test_weiming_three_dealers():
    instance = published("supplier_selection")[0]
    offers = [
        offer(
            bid["name"],
            bid["price"],
            delivery_cost=bid["fixed_cost"],
            min_order=bid["min_order"],
            capacity=bid["capacity"],
        )
        for bid in instance["suppliers"]
    ]
    solved = Case([instance["demand"]], offers).solve()
    assert (solved.cost, [solved.of(name)[0] for name in "XYZ"]) == tuple(instance["expected"].values())


@pytest.mark.public
def test_bracken_and_mccormick_bids():
    instance = published("supplier_selection")[1]
    offers, breaks = [], []
    for bid in instance["suppliers"]:
        first, *later = bid["tiers"]
        terms = {"delivery_cost": bid["fixed_cost"], "min_order": first["q_min"], "capacity": bid["tiers"][-1]["q_max"]}
        offers.append(offer(bid["name"], first["price"], **terms))
        breaks += [
            {"supplier": bid["name"], "item": "A", "min_quantity": t["q_min"], "price": t["price"]} for t in later
        ]
    settings = {"discounts": "incremental", "whole_units": False}
    solved = Case([instance["demand"]], offers, price_breaks=breaks, allocation=settings).solve()
    assert solved.cost == pytest.approx(instance["recomputed"]["cost"], abs=0.01)
    assert [solved.of(name)[0] for name in "abcde"] == pytest.approx(instance["recomputed"]["quantities"])
