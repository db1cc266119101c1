"""From a buyer's own files to orders. All names and figures are made up, but for the public ones."""

import openpyxl
import pytest
import yaml

import ssoa
from tests.case.helpers import write_book
from tests.support import PUBLIC, write_case

FILES = {
    "export 1": "Vendor no,Vendor name,Part,Description,Unit price,Currency,UoM,Freight,Valid until\n"
    "100,Alder,B-1,Hex bolt,16,GBP,box of 50,2,2027-12-31\n200,Birch,B-1,Hex bolt,0.48,EUR,pcs,,2027-12-31\n"
    "300,Cedar,B-1,Hex bolt,0.1,EUR,pcs,,2026-01-31\n200,Birch,R-1,Resin,2,EUR,kg,,\n",
    "export 2": "Material,Jan 2027\nB-1,250\nR-1,1.5 t\n",
    "export 3": "SKU,On hand,Base unit\nB-1,30,EA\nR-1,,kg\n",
    "open POs": "PO,Line,Vendor,Part,Qty,Received,Due date\nP7,1,200,B-1,30,20,2027-01-20\n",
    "fx": "Currency,Exchange rate\nGBP,1.25\n",
    "notes": "Call Alder about the boxes\n",
}
TABLES = {
    "offers": "export 1",
    "demand": "export 2",
    "items": "export 3",
    "open_orders": "open POs",
    "exchange_rates": "fx",
}


def made_from(cli, folder, *files):
    code, said = cli("new", folder, "--from", *files)
    assert code == 0, said
    return yaml.safe_load((folder / "case.yaml").read_text(encoding="utf-8"))["tables"], said


def test_exports_become_a_case_whose_orders_speak_each_suppliers_language(tmp_path, cli):
    inbox, case = write_case(tmp_path / "inbox", **FILES), tmp_path / "case"
    (inbox / "export 2.csv").rename(inbox / "forecast.csv")
    tables, said = made_from(cli, case, *inbox.iterdir())
    expected = TABLES | {"demand": "forecast"}
    assert {table: source["path"] for table, source in tables.items()} == {t: f"{n}.csv" for t, n in expected.items()}
    assert tables["items"]["columns"]["initial_stock"] == "On hand"
    assert "notes.csv" in said

    run = ssoa.run(case)
    assert run["plans"].filter("recommended")["cost"].item() == pytest.approx(4 * 18 * 1.25 + 20 * 0.48 + 3000)
    sheet = list(openpyxl.load_workbook(case / "results" / "orders.xlsx")["Orders"].values)
    shown = (
        "Supplier name",
        "Description",
        "Quantity",
        "Currency",
        "Quoted quantity",
        "Quoted price",
        "Quoted currency",
    )
    assert [[line[sheet[0].index(heading)] for heading in (*shown, "Open orders")] for line in sheet[1:]] == [
        ["Alder", "Hex bolt", 200, "EUR", 4, 16, "GBP", None],
        ["Birch", "Hex bolt", 20, "EUR", None, None, None, "P7/1"],
        ["Birch", "Resin", 1500, "EUR", None, None, None, None],
    ]
    assert "Hex bolt" in (case / "results" / "report.html").read_text(encoding="utf-8")
    assert "B-1" in cli("why", case, "alder", "Hex bolt")[1]
    assert "not valid" in cli("why", case, "Cedar", "B-1")[1]
    assert cli("check", case, case / "results" / "orders.xlsx")[0] == 0

    assert cli("restore", case, 1, tmp_path / "again")[0] == 0
    again = ssoa.run(tmp_path / "again")
    assert again["orders"].equals(run["orders"])
    assert again["order_details"].equals(run["order_details"])


def test_several_bid_sheets_become_one_table_and_what_is_missing_is_named(tmp_path, cli):
    for name, price in (("Alder", 2), ("Birch", 3)):
        write_book(tmp_path / f"{name} quote.xlsx", Sheet=[["Part no", "Unit price"], ["Bolt", price]])
    tables, said = made_from(cli, tmp_path / "both", *sorted(tmp_path.glob("*.xlsx")))
    assert (list(tables), len(list((tmp_path / "both" / "offers").iterdir()))) == (["offers"], 2)
    assert "a table demand" in said
    assert made_from(cli, tmp_path / "one", tmp_path / "Alder quote.xlsx")[0]["offers"]["fill"] == {"supplier": "Alder"}


def test_no_folder_is_made_from_files_without_a_table(tmp_path, cli):
    write_case(tmp_path, notes=FILES["notes"])
    for file in ("notes.csv", "absent.csv"):
        assert cli("new", tmp_path / "case", "--from", tmp_path / file)[0] == 2
    assert not (tmp_path / "case").exists()


@pytest.mark.public
def test_real_order_lines_reach_a_plan_with_one_edit(tmp_path, cli):
    tables, said = made_from(cli, tmp_path / "case", *(PUBLIC / "scms").glob("*.csv"))
    assert tables["purchases"]["columns"]["price"] == "Pack Price"
    doubtful = ["Unit of Measure (Per Pack)", "Freight Cost (USD)"]
    assert all(heading in said for heading in doubtful)
    run = ssoa.run(tmp_path / "case", overrides={"tables.purchases.ignore": doubtful})
    assert run["input_purchases"].height == 10_324
    assert run["orders"]["quantity"].sum() > 0
