import pytest

import ssoa
from tests.support import write_case

OFFERS = "supplier,item,price\nAlder,Bolt,10\n"
NUMBERED = "item,period,quantity\nBolt,1,100\nBolt,2,100\n"


@pytest.mark.parametrize(("count", "ordered"), [(130, [70]), (-20, [120, 100])])
def test_a_count_needs_no_date_and_wins_over_the_initial_stock(tmp_path, count, ordered):
    stock, items = f"Item,On hand\nBolt,{count}\n", "item,initial_stock\nBolt,50\n"
    run = ssoa.run(write_case(tmp_path, offers=OFFERS, demand=NUMBERED, items=items, stock=stock))
    assert run["orders"]["quantity"].to_list() == ordered


def test_what_is_owed_is_demand_in_every_scenario(tmp_path):
    files = {"stock": "item,quantity\nBolt,-20\n", "items": "item,shortage_cost\nBolt,50\n"}
    run = ssoa.run(
        write_case(tmp_path, offers=OFFERS, demand=NUMBERED, **files), None, {"allocation.plan_for": "scenarios"}
    )
    assert run["orders"]["quantity"].to_list() == [120, 100]


def test_a_file_called_stock_may_still_be_the_source_of_items(tmp_path):
    files = {"stock": "item,holding_cost,initial_stock\nBolt,1,130\n", "case": "tables: {items: {path: stock.csv}}"}
    run = ssoa.run(write_case(tmp_path, offers=OFFERS, demand=NUMBERED, **files))
    assert (run["orders"]["quantity"].to_list(), run["input_stock"].height) == ([70], 0)
