"""Units and packs. All names and figures are made up."""

import pytest

from tests.case.helpers import only, places, read, rows

IN_KG = "item,unit\nResin,kg\n"


@pytest.mark.parametrize(
    ("headings", "cells", "multiple"),
    [
        ("Price,Unit", "2000,t", None),
        ("Price,UoM", "2000,Tonnes", None),
        ("Price,Unit", "0.90718474,LBS", None),
        ("Price (EUR/t)", "2000", None),
        ("Price", "0.002/g", None),
        ("Price,Price unit,Unit", "200,100,KG", None),
        ("Price,Price unit", "200,100 kg", None),
        ("Price,Price unit,Order price unit", "20000,10,TO", None),
        ("Price,Unit", "50,25 kg bag", 25),
        ("Price,Unit", '724.3,"drum (362,15 kg)"', 362.15),
        ("Price,Unit", "400,drums", 200),
        ("Price,Unit,Price unit", "2,drum,kg", 200),
        ("Price,Unit,Pack size", "40,sack,20", 20),
        ("Price,Unit,Pack size", "1000,sack,0.5 t", 500),
        ("Price per bag,Pack size", "50,25 kg", 25),
        ("Price,Unit,Pack size", "2000,t,25 kg", 25),
        ("Price,Unit,Pack size", "2,kg,20", 20),
        ("Price,Unit", "1.8,litre", None),
        ("Price,Unit", "1800,m³", None),
    ],
)
def test_an_offer_comes_to_the_items_unit(tmp_path, headings, cells, multiple):
    offers, units = f"supplier,item,{headings}\nAlder,Resin,{cells}\n", "item,unit,factor\nResin,Drum,200\n,l,0.9\n"
    reading = read(tmp_path, offers=offers, items=IN_KG, units=units)
    assert rows(reading, "offers", "price", "order_multiple") == [(2, multiple)]


def test_all_of_a_rows_figures_are_in_its_unit(tmp_path):
    reading = read(
        tmp_path,
        offers="supplier,item,unit,price,freight,capacity,min_order,order_multiple,co2,delivery_cost\n"
        "Alder,Bolt,box of 50,100,5,40,4,2,10,7\n",
        price_breaks="supplier,item,unit,min_quantity,price\nAlder,Bolt,dozen,100,18\n",
        open_orders="supplier,item,period,quantity,received,unit\nAlder,Bolt,1,3,1,Box/50\n",
    )
    terms = ("price", "freight", "capacity", "min_order", "order_multiple", "co2", "delivery_cost", "quoted_size")
    assert rows(reading, "offers", *terms) == [(2, 0.1, 2000, 200, 100, 0.2, 7, 50)]
    assert rows(reading, "price_breaks", "min_quantity", "price") == [(1200, 1.5)]
    assert rows(reading, "open_orders", "quantity") == [100]


@pytest.mark.parametrize(
    "demand",
    [
        "item,period,quantity,unit\nResin,1,1.5,t\n",
        "item,period,Quantity (t)\nResin,1,1.5\n",
        "item,period,Qty (thousands)\nResin,1,1.5\n",
        "item,period,quantity\nResin,1,1.5 tonnes\n",
        "item,Unit,2027-01\nResin,t,1.5\n",
        "item,2027-01 (t)\nResin,1.5\n",
    ],
)
def test_demand_comes_to_the_items_unit(tmp_path, demand):
    assert rows(read(tmp_path, demand=demand, items=IN_KG), "demand", "quantity") == [1500]


@pytest.mark.parametrize("unit", ["box", "l", "ton", "pcs", "1.250 kg"])
def test_an_unknown_conversion_is_refused(tmp_path, unit):
    reading = read(tmp_path, offers=f"supplier,item,price,unit\nAlder,Resin,2,{unit}\n", items=IN_KG)
    assert places(reading.problems) == [(2, "unit", unit)]


def test_an_item_takes_the_unit_of_its_demand_and_bare_demand_is_not_guessed(tmp_path):
    offers = "supplier,item,price,unit\nAlder,Resin,2000,t\nBirch,Resin,3,kg\n"
    reading = read(tmp_path, offers=offers, demand="item,period,quantity\nResin,1,5 t\n")
    assert rows(reading, "offers", "price") == [2000, 3000]
    assert rows(reading, "descriptions", "item", "unit") == [("Resin", "t")]
    assert [line for line, *_ in places(read(tmp_path, demand="item,period,quantity\nResin,1,5\n").problems)] == [2, 3]


def test_one_unit_throughout_needs_no_table(tmp_path):
    offers = "supplier,item,price,unit\nAlder,Bolt,2,EA\nBirch,Bolt,3,Stück\nAlder,Tape,4,RL\nBirch,Tape,5,rl\n"
    assert rows(read(tmp_path, offers=offers), "offers", "price", "order_multiple") == [(p, None) for p in (2, 3, 4, 5)]


def test_a_pack_size_without_a_unit_is_ambiguous(tmp_path):
    assert (
        only(read(tmp_path, offers="supplier,item,price,Pack size\nAlder,Bolt,20,50\n").problems).column == "pack_size"
    )
    for unit, price in (("pack", 0.4), ("pcs", 20)):
        reading = read(tmp_path, {"tables.offers.fill.unit": unit})
        assert rows(reading, "offers", "price", "order_multiple") == [(price, 50)]


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        ("item,5/2027\nBolt,3\n", ("Bolt", "2027-05", 3)),
        ("item,Jan/10\nBolt,3\n", ("Bolt", "2010-01", 3)),
        ("period,Resin (25 kg),Nut\n2027-05,3,\n", ("Resin (25 kg)", "2027-05", 3)),
    ],
)
def test_part_of_a_period_or_a_name_is_no_unit(tmp_path, demand, expected):
    assert rows(read(tmp_path, demand=demand), "demand", "item", "period", "quantity") == [expected]


def test_a_table_without_items_takes_no_units(tmp_path):
    assert places(read(tmp_path, suppliers="supplier,capacity\nAlder,5 t\n").problems) == [(2, "capacity", "5 t")]


def test_lead_times_come_to_days(tmp_path):
    lines = "".join(f"Alder,{n},{text}\n" for n, text in enumerate(["2", "10 days", "2-3 wks", "10 working days"]))
    assert rows(read(tmp_path, offers=f"supplier,item,Lead time (weeks)\n{lines}"), "offers", "lead_time") == [
        14,
        10,
        21,
        14,
    ]


@pytest.mark.parametrize(("cell", "refused"), [("5/pc", False), ("5/100 pcs", True), ("5 per dozen", True)])
def test_a_table_without_units_takes_single_pieces_only(tmp_path, cell, refused):
    reading = read(tmp_path, freight=f"supplier,site,cost\nAlder,North,{cell}\n")
    assert reading.tables["freight"]["cost"].to_list() == [None if refused else 5]
    assert reading.damaged == ({"freight"} if refused else set())
