"""A case with two plants, from its files to its documents. All of it is made up."""

import fastexcel
import pytest

import ssoa
from ssoa.case import open_case, read_tables
from tests.support import write_case

PLANTS = {
    "purchases": "Vendor,Material,Plant,Quantity,Price,Due date\n"
    + "".join(
        f"Alder,Bolt,{plant},{units},10,2026-{month:02}-15\n"
        for month in range(1, 13)
        for plant, units in (("Leeds", 100), ("Porto", 40))
    ),
    "offers": "supplier,item,price\nAlder,Bolt,10\nBirch,Bolt,10.5\n",
    "freight": "Vendor,Plant,Freight per unit\nAlder,leeds,0.2\nAlder,Porto,1\nBirch,Porto,0.1\n",
    "case": "as_of: 2027-01\ndemand: {periods: 2}\nreplan: {frozen_periods: 1}\n",
}


def test_each_plant_is_forecast_from_its_own_purchases_and_the_workbook_can_be_checked(tmp_path, cli):
    run = ssoa.run(write_case(tmp_path, **PLANTS))
    assert run["site_orders"].filter(period="2027-01")["site", "supplier", "quantity"].sort("site").rows() == [
        ("Leeds", "Alder", 100),
        ("Porto", "Birch", 40),
    ]
    book = tmp_path / "results" / "orders.xlsx"
    sheet = fastexcel.read_excel(book).load_sheet("Orders").to_polars()
    assert sheet["Site", "Freight"].unique().sort("Site").rows() == [("Leeds", 20), ("Porto", 4)]
    code, printed = cli("check", tmp_path, book)
    assert (code, "2,888" in printed) == (0, True)
    assert "freight.csv, line 4" in cli("why", tmp_path, "Birch", "Bolt")[1]


def test_with_the_plant_set_aside_the_purchases_are_one_demand_as_before(tmp_path):
    files = PLANTS | {"case": PLANTS["case"] + "tables: {purchases: {ignore: [Plant]}}\n"}
    del files["freight"]
    run = ssoa.run(write_case(tmp_path, **files))
    assert (run["orders"]["quantity"].to_list(), run["site_orders"].height) == ([140, 140], 0)


@pytest.mark.parametrize(
    ("column", "periods", "days"),
    [("Shelf life\nA,3", 3, None), ("Shelf life (days)\nA,90", None, 90), ("Shelf life\nA,2 years", None, 730)],
)
def test_a_shelf_life_with_a_unit_of_time_counts_no_periods(tmp_path, column, periods, days):
    items = read_tables(open_case(write_case(tmp_path, items=f"item,{column}\n"))).tables["items"]
    assert items["shelf_life", "shelf_life_days"].rows() == [(periods, days)]
