import pytest

from tests.case.helpers import of, only, places, read, rows


def test_titles_blank_rows_repeated_headers_and_totals_are_passed_over(tmp_path):
    header = "Note,ITEM , Period,Quantity (units)\n"
    text = f"Demand plan\nItem,all\n\n{header}x,A,1,5\n,,,\n{header},B,1,7\n,Total,,12\n"
    assert rows(read(tmp_path, demand=text), "demand", "item", "quantity", "source_line") == [("A", 5, 5), ("B", 7, 8)]


def test_a_supplier_called_total_is_kept(tmp_path):
    assert rows(read(tmp_path, offers="supplier,item,price\nS1,A,1\nS2,A,2\nTotal,A,3\n"), "offers", "price") == [
        1,
        2,
        3,
    ]
    assert rows(read(tmp_path, suppliers="supplier,capacity\nS1,1\nS2,2\nTotal,9\n"), "suppliers", "capacity") == [
        1,
        2,
        9,
    ]
    assert rows(read(tmp_path, suppliers="supplier,capacity\nS1,1\nS2,2\nTotal,3\n"), "suppliers", "capacity") == [1, 2]


def test_units_in_headings_are_applied_or_else_reported(tmp_path):
    reading = read(tmp_path, offers="supplier,item,Price,Lead time (weeks),Capacity (a year)\n,,EUR/100,,\nS,A,3,2,9\n")
    assert rows(reading, "offers", "price", "lead_time") == [(0.03, 14)]
    assert places(reading.problems, "warning") == [(1, "capacity", None)]


def test_a_column_that_looks_like_an_optional_one_gets_a_warning(tmp_path):
    warning = only(read(tmp_path, offers="supplier,item,Carbon,buyer\nS,A,1,Jo\n").problems, "warning")
    assert warning.column == "Carbon"
    assert "tables.offers.columns.co2" in warning.message


@pytest.mark.parametrize(
    ("table", "text", "missing"),
    [
        ("demand", "thing,when,count\n100,1,5\n", ["item", "period", "quantity"]),
        ("demand", "period,part,amount\n1,100,5\n", ["quantity"]),
        ("demand", "A,10,20,30\nB,1,2,3\n", ["item", "period", "quantity"]),
        ("demand", "2027-01,2027-02\n1,2\n", ["item", "period", "quantity"]),
        ("demand", "No,Key,2027-01,2027-02\n1,A,1,2\n", ["item", "period", "quantity"]),
        ("offers", "item,manufacturer no,cost\nA,4711,5\n", ["supplier"]),
        ("offers", "item,firm,cost\nA,S1,5\nB,S2,6\n", ["supplier"]),
        ("offers", "item,Company,Plant,Net price\nA,4711,10,5\n", ["supplier"]),
        ("ratings", ",a,b\nS1,1,0\n", ["supplier", "criterion", "rating"]),
    ],
)
def test_a_table_under_other_headings_is_not_taken_for_a_wide_one(tmp_path, table, text, missing):
    errors = of("error", read(tmp_path, **{table: text}).problems)
    assert [(error.line, error.column) for error in errors] == [(1, column) for column in missing]


def test_a_repeated_heading_is_an_error(tmp_path):
    assert places(read(tmp_path, offers="supplier,item,price,Price\nS,A,1,2\n").problems) == [(1, "price", None)]


def test_columns_are_mapped_and_rows_excluded_before_they_are_parsed(tmp_path):
    source = {
        "columns": {"supplier": "Vendor", "price": "Net"},
        "exclude": {"supplier": "own", "Status": ["void", None]},
    }
    text = "Vendor,item,price,NET,Status\nS1,A,9,1,ok\nOWN,A,9,?,ok\nS2,A,9,?,void\nS3,A,9,3,\n"
    assert rows(read(tmp_path, {"tables.offers": source}, offers=text), "offers", "supplier", "price") == [("S1", 1)]


def test_a_mapping_or_an_exclusion_that_finds_nothing_is_reported(tmp_path):
    text = "supplier,item,Net price\nAcme,A,1\n"
    assert (
        "'Net price'"
        in only(read(tmp_path, {"tables.offers.columns.price": "Net prize"}, offers=text).problems).message
    )
    reading = read(
        tmp_path, case="tables:\n  offers:\n    columns: {price: Net price}\n    exclude: {supplier: Acne}\n"
    )
    assert "Did you mean 'Acme'" in only(reading.problems, "warning").message


@pytest.mark.parametrize(
    "text",
    [
        "item,Jan-27,Feb-27\nA,1,2\nB,3,\n",
        "Plan\n,2027-01,2027-02,Total\nA,1,2,3\nB,3,,3\nTotal,4,2,6\n",
        "Description,Part,Jan 2027,Feb 2027\nbolt,A,1,2\nnut,B,3,\n",
        "period,A,B,Checked by\n2027-01,1,3,Jo\n2027-02,2,,Jo\n",
        "Month,A,B\n2027-01,1,3\n2027-02,2,\n",
    ],
)
def test_wide_demand_reads_either_way_round(tmp_path, text):
    expected = [("A", "2027-01", 1), ("A", "2027-02", 2), ("B", "2027-01", 3)]
    assert sorted(rows(read(tmp_path, demand=text), "demand", "item", "period", "quantity")) == expected


def test_a_blank_in_history_is_kept_as_unknown(tmp_path):
    reading = read(tmp_path, demand_history="Part,1,2,3\nA,0,,NA\n")
    assert rows(reading, "demand_history", "quantity") == [0, None, None]


def test_a_wide_heading_that_is_no_period_is_reported(tmp_path):
    reading = read(tmp_path, demand="item,Jan-27,Fbe-27,Mar-27,Arp-27\nA,1,2,3,4\nB,1,x,3,4\n")
    assert places(reading.problems) == [(1, "Arp-27", None), (1, "period", "Fbe-27"), (3, "quantity", "x")]
    assert "no year" in only(read(tmp_path, demand="item,Jan,Feb\nA,1,2\n").problems).message


def test_known_names_tell_which_way_round_ratings_are(tmp_path):
    reading = read(tmp_path, criteria="criterion\nWaste\n", ratings=",S1,S2\nWaste,good,0.5\n")
    assert rows(reading, "ratings", "supplier", "criterion", "rating") == [("S1", "Waste", 0.75), ("S2", "Waste", 0.5)]


@pytest.mark.parametrize(("corner", "context"), [("", "goal"), ("Criteria", "goal"), ("Waste", "Waste")])
def test_a_square_comparison_matrix_takes_its_context_from_its_corner(tmp_path, corner, context):
    reading = read(tmp_path, comparisons=f"{corner},a,b\na,1,1/4\nb,strong,-\n")
    expected = [(context, "a", "b", 0.25), (context, "b", "a", 5)]
    assert rows(reading, "comparisons", "context", "element", "other", "value") == expected


@pytest.mark.parametrize(
    ("table", "text", "columns"),
    [
        ("offers", "item,x,y\nk,1,2\n", ("item", "supplier", "price")),
        ("risks", "risk,x,y\nk,1,2\n", ("risk", "supplier", "score")),
        ("risks", "supplier,x,y\nk,1,2\n", ("supplier", "risk", "score")),
        ("covariance", ",x,y\nk,1,2\n", ("supplier", "other", "covariance")),
        ("priorities", "context,x,y\nk,1,2\n", ("context", "element", "priority")),
        ("lanes", "from,x,y\nk,1,2\n", ("source", "target", "cost")),
    ],
)
def test_tables_keyed_by_two_names_read_wide(tmp_path, table, text, columns):
    assert rows(read(tmp_path, **{table: text}), table, *columns) == [("k", "x", 1), ("k", "y", 2)]


def test_settings_say_what_a_wide_table_holds(tmp_path):
    wide = {"tables.offers": {"across": "period", "cells": "capacity"}}
    reading = read(tmp_path, wide, offers="supplier,item,price,1,2\nS,A,3,10,20\n")
    assert rows(reading, "offers", "period", "price", "capacity") == [("1", 3, 10), ("2", 3, 20)]
    assert "wide" in only(read(tmp_path, wide, offers="supplier,item,capacity\nS,A,3\n").problems).message


def test_a_judgement_that_is_repeated_exactly_counts_once(tmp_path):
    reading = read(tmp_path, comparisons="context,element,other,value\ngoal,a,b,3\ngoal,a,b,3\n")
    assert rows(reading, "comparisons", "source_line") == [2]


@pytest.mark.parametrize("corner", ["Month", ""])
def test_part_numbers_across_the_top_are_not_periods(tmp_path, corner):
    reading = read(tmp_path, demand=f"{corner},1001,1002\n2027-01,5,6\n")
    assert rows(reading, "demand", "item", "period") == [("1001", "2027-01"), ("1002", "2027-01")]


def test_summaries_and_terms_beside_bids_are_not_suppliers(tmp_path):
    reading = read(tmp_path, offers="item,S1,S2,Lowest,MOQ\nA,5,6,5,100\n")
    assert rows(reading, "offers", "supplier") == ["S1", "S2"]
    assert [warning.column for warning in of("warning", reading.problems)] == ["Lowest"]
    assert rows(reading, "offers", "min_order") == [100, 100]


def test_a_listed_supplier_called_total_heads_a_column(tmp_path):
    reading = read(tmp_path, suppliers="supplier\nTotal\nShell\n", comparisons=",Total,Shell\nTotal,1,4\nShell,1/4,1\n")
    assert rows(reading, "comparisons", "element", "other") == [("Total", "Shell"), ("Shell", "Total")]


@pytest.mark.parametrize(
    ("table", "text", "lines"),
    [
        ("demand", "item,1,2\nA,1,2\nSubtotal,1,2\nB,3,4\nTotal,9,9\n", [2, 2, 4, 4]),
        ("offers", "supplier,item,price\nAcme,A,1\nAcme Total,,1\nGrand Total,,1\n", [2]),
        ("comparisons", ",a,b\na,1,4\nb,1/4,1\nSum,1.25,5\n", [2, 3]),
    ],
)
def test_totals_are_told_from_data(tmp_path, table, text, lines):
    assert rows(read(tmp_path, **{table: text}), table, "source_line") == lines


def test_rows_above_a_later_and_fuller_header_are_not_lost_in_silence(tmp_path):
    text = "supplier,item,price\nS,A,1\nsupplier,item,price,capacity\nS,B,2,3\n"
    assert "line 3" in only(read(tmp_path, offers=text).problems, "warning").message


def test_a_table_without_rows_gets_a_warning(tmp_path):
    assert "no rows" in only(read(tmp_path, demand="item,period,quantity\n").problems, "warning").message


def test_a_dash_in_a_table_of_bids_is_no_offer_but_no_capacity_either(tmp_path):
    text = "item,S1,S2,S3\nA,5,-,no bid\nB,1,2,3\n"
    assert rows(read(tmp_path, offers=text), "offers", "price") == [5, 1, 2, 3]
    assert len(places(read(tmp_path, {"tables.offers.cells": "capacity"}).problems)) == 2


def test_figures_under_no_heading_get_a_warning_unless_they_number_the_rows(tmp_path):
    reading = read(tmp_path, demand=",item,2027-01,,2027-03\n0,A,1,2,3\n")
    assert places(reading.problems, "warning") == [(2, None, "2")]


def test_a_wide_column_of_words_alone_gets_a_warning(tmp_path):
    reading = read(tmp_path, risks="supplier,Flood,Fire,Strike,Notes\nS1,1,2,high,new\n")
    assert only(reading.problems, "warning").column == "Strike"
