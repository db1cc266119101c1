"""Tables from many files and from databases. All names and figures are made up."""

import sqlite3
from contextlib import closing
from datetime import date

import pytest

from ssoa.case import limits, open_case, read_tables
from ssoa.errors import InputError
from tests.case.helpers import of, only, read, refusal, rows, write_book
from tests.support import write_case


def test_a_later_export_replaces_the_lines_that_it_repeats(tmp_path):
    head = "PO,Line,Vendor,Item,Qty,Order date,Due date,Status\n"
    write_case(
        tmp_path / "purchases",
        jan=f"{head}P1,1,Alder,Bolt,1,2026-01-05,2026-02-01,Open\nP2,1,Alder,Bolt,2,2026-01-06,2026-02-01,Open\n",
        feb=f"{head}P2,1,Alder,Bolt,2,2026-01-06,2026-02-01,Cancelled\nP3,1,Alder,Bolt,4,2026-02-06,2026-03-01,Open\n",
    )
    found = rows(read(tmp_path), "purchases", "quantity", "source_file")
    assert sorted(found) == [(1, "purchases/jan.csv"), (4, "purchases/feb.csv")]


def test_a_line_that_a_later_export_moves_or_changes_counts_once(tmp_path):
    head = "PO,Line,Vendor,Item,Qty,Due date\n"
    write_case(
        tmp_path / "purchases",
        a=f"{head}P1,1,Alder,Bolt,1,2026-02-01\nP2,,Alder,Bolt,2,2026-02-01\n",
        b=f"{head}P1,1,Alder,Bolt,1,2026-03-01\nP2,,Alder,Bolt,4,2026-02-01\n",
    )
    reading = read(tmp_path)
    assert rows(reading, "purchases", "quantity") == [1, 4]
    assert only(reading.problems, "warning").line == 2


def test_lines_without_numbers_count_as_often_as_any_one_file_has_them(tmp_path):
    head, line = "supplier,item,quantity,due_date\n", "Alder,Bolt,5,2026-01-05\n"
    files = {"po_1": head + 2 * line, "po_2": f"{head}{line}Alder,Bolt,7,2026-02-05\n"}
    reading = read(tmp_path, {"tables.purchases.path": "po_*.csv"}, **files)
    assert sorted(rows(reading, "purchases", "quantity")) == [5, 5, 7]
    assert len(of("warning", reading.problems)) == 1


@pytest.mark.parametrize(("second", "received"), [(40, [60, 40]), (100, [100])])
def test_receipts_of_one_line_may_lie_in_two_exports(tmp_path, second, received):
    text = "PO,Line,Vendor,Item,Qty,Due date,Received,Receipt date\nP1,1,Alder,Bolt,100,2026-01-20,{},2026-{}-15\n"
    write_case(tmp_path / "purchases", a=text.format(60, "01"), b=text.format(second, "02"))
    assert rows(read(tmp_path), "purchases", "quantity", "received") == [(part, part) for part in received]


def test_each_supplier_may_send_a_sheet_in_its_own_way(tmp_path):
    bids = write_case(tmp_path / "bids", Quote_Alder_2027="Part;Preis\nBolt;2,50\n")
    write_book(bids / "scan 7.xlsx", Sheet=[["Supplier:", "Birch"], [], ["Item", "Net price", "MOQ"], ["Bolt", 3, 10]])
    (bids / "Cedar.pdf").write_bytes(b"%PDF")
    reading = read(tmp_path, {"tables.offers.path": "bids"})
    assert rows(reading, "offers", "supplier", "price", "min_order") == [("Alder", 2.5, None), ("Birch", 3, 10)]
    assert only(reading.problems, "warning").file == "bids/Cedar.pdf"


def test_a_workbook_may_have_a_sheet_a_supplier(tmp_path):
    write_book(tmp_path / "offers.xlsx", Alder=[["Item", "Price"], ["Bolt", 2]], Birch=[["Item", "Price"], ["Bolt", 3]])
    assert rows(read(tmp_path, {"tables.offers.sheet": "*"}), "offers", "supplier", "price") == [
        ("Alder", 2),
        ("Birch", 3),
    ]


def test_a_pattern_that_finds_nothing_or_too_much_is_refused(tmp_path, monkeypatch):
    write_case(tmp_path, a1="item\nA\n", a2="item\nB\n")
    monkeypatch.setattr(limits, "TABLE_FILES", 1)
    for pattern in ("b*.csv", "a*.csv", "*/../a1.csv"):
        assert only(refusal(tmp_path, {"tables.items.path": pattern})).setting == "tables.items"


@pytest.mark.parametrize("path", ["../outside", "../outside/*.csv", "linked/*.csv", "inside"])
def test_a_confined_case_reaches_no_folder_outside(tmp_path, path):
    outside, case = write_case(tmp_path / "outside", a="item\nA\n"), write_case(tmp_path / "case" / "inside").parent
    (case / "linked").symlink_to(outside)
    (case / "inside" / "a.csv").symlink_to(outside / "a.csv")
    assert rows(read_tables(open_case(case, {"tables.items.path": path})), "items", "item") == ["A"]
    with pytest.raises(InputError, match="confined"):
        open_case(case, {"tables.items.path": path}, confined=True)


@pytest.mark.parametrize("query", ["from 'plan.csv' where plan.quantity > 0", "select p.* from read_csv('plan.csv') p"])
def test_a_query_reads_dates_and_numbers_by_the_settings_and_does_not_guess(tmp_path, query):
    source = {"tables.demand.query": query}
    plan = "item;period;quantity\nBolt;02/01/2027;1.500\nBolt;03/01/2027;2.500\n"
    reading = read(tmp_path, {**source, "reading": {"date_order": "mdy", "decimal": "comma"}}, plan=plan)
    assert rows(reading, "demand", "period", "quantity") == [("2027-02", 1500), ("2027-03", 2500)]
    assert of("error", read(tmp_path, source).problems)[0].value == "02/01/2027"


@pytest.fixture
def sqlite(tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp #1.db")) as database, database:
        database.execute("create table prices (vendor, part, price)")
        database.execute("insert into prices values ('Alder', 9007199254740993, 1.234), ('Alder', 'B-2', 3)")
    return lambda query: {"tables.offers": {"path": "erp #1.db", "query": query}}


def test_a_table_may_come_from_sqlite(tmp_path, sqlite):
    found = rows(read(tmp_path, sqlite("select * from prices")), "offers", "item", "price")
    assert found == [("9007199254740993", 1.234), ("B-2", 3)]


@pytest.mark.parametrize(
    "query",
    [
        "delete from prices",
        "attach 'made.db' as made",
        "vacuum into 'made.db'",
        "select 1; drop table prices",
        "with recursive n(i) as (select 1 union all select i + 1 from n) select count(*) from n",
    ],
)
def test_a_query_of_sqlite_only_reads_and_ends(tmp_path, sqlite, query, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(limits, "QUERY_STEPS", 0)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert only(refusal(tmp_path, sqlite(query))).setting == "tables.offers"
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_case_names_a_connection_and_never_a_server(tmp_path, monkeypatch):
    address = {"tables.offers": {"connection": "postgresql://me:secret@server.invalid/erp", "query": "select 1"}}
    assert "secret" not in str(only(refusal(tmp_path, address)))
    named = {"tables.offers": {"connection": "erp", "query": "select 1"}}
    monkeypatch.delenv("SSOA_DATABASE_ERP", raising=False)
    assert "SSOA_DATABASE_ERP" in only(refusal(tmp_path, named)).message
    with pytest.raises(InputError, match="confined"):
        open_case(tmp_path, named, confined=True)


@pytest.mark.slow
def test_a_table_may_come_from_postgresql_read_only_and_the_password_is_kept_nowhere(
    tmp_path, postgres, monkeypatch, cli
):
    import psycopg

    with psycopg.connect(postgres) as database:
        database.execute(
            "create table prices (vendor text, part bigint, price numeric, lead_time interval, valid_to date)"
        )
        database.execute("insert into prices values ('Alder', 4711, 1.250, '2 weeks', '2027-12-31')")
        database.execute("create function wipe() returns int language sql as 'delete from prices returning 1'")
    monkeypatch.setenv("SSOA_DATABASE_ERP", postgres)
    source = "tables: {offers: {connection: erp, query: \"select * from prices where vendor like 'A%'\"}}"
    reading = read(tmp_path, case=source, demand="item,2027-01\n4711,8\n")
    assert rows(reading, "offers", "item", "price", "lead_time", "valid_to") == [("4711", 1.25, 14, date(2027, 12, 31))]
    for query in ("select wipe()", "delete from prices", "select 1; commit; delete from prices; commit"):
        assert only(refusal(tmp_path, {"tables.offers.query": query})).setting == "tables.offers"
    code, said = cli("run", tmp_path, "--direct")
    assert (code, "Alder" in said) == (0, True)
    monkeypatch.setenv("SSOA_DATABASE_ERP", postgres.replace("made-up-password", "made-up-password-2"))
    code, refused = cli("run", tmp_path, "--direct")
    assert (code, "password authentication failed" in refused) == (2, True)
    stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert b"made-up-password" not in stored + said.encode() + refused.encode()
