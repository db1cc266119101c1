from datetime import date

import pytest

from tests.case.helpers import of, only, places, read, rows


def offers(column, *cells, separator=";"):
    lines = [("supplier", "item", column), *((f"S{n}", "A", cell) for n, cell in enumerate(cells))]
    return "".join(separator.join(line) + "\n" for line in lines)


def purchases(*dates):
    return "supplier;item;quantity;due_date\n" + "".join(f"S;A;1;{day}\n" for day in dates)


@pytest.mark.parametrize(
    ("column", "cells", "values"),
    [
        ("price", ["1,234.50", "$ 12", "1,234", "12,34,567", ".5", "1.5E+3"], [1234.5, 12, 1234, 1234567, 0.5, 1500]),
        ("price", ["1.234,50 €", "EUR 7", "1.234", "1\u202f234,5", "1,5e3"], [1234.5, 7, 1234, 1234.5, 1500]),
        ("price", ["12,-", "1.200,– €"], [12, 1200]),
        ("lead_time", ["14 days", "1 Day"], [14, 1]),
        ("capacity", ["1'234", "１２", "1 234 567"], [1234, 12, 1234567]),
        ("sustainability", ["(5)", "5-", "−5", "+5", "1/4", "⅛"], [-5, -5, -5, 5, 0.25, 0.125]),
        ("on_time_rate", ["7%", "99,5 %", "0,9"], [0.07, 0.995, 0.9]),
    ],
)
def test_numbers_are_read_as_people_write_them(tmp_path, column, cells, values):
    assert rows(read(tmp_path, offers=offers(column, *cells)), "offers", column) == values


def test_text_in_a_limit_is_an_error_and_never_no_limit(tmp_path):
    cells = [
        "n/a",
        "-",
        "NaN",
        "inf",
        "1e999",
        "5 to 7",
        "12/5",
        "12 M",
        "10²",
        "1,23,4",
        "5%",
        "$5",
        "1_000",
        "1 2",
        "5-7",
    ]
    reading = read(tmp_path, offers=offers("capacity", *cells))
    assert places(reading.problems) == [(line, "capacity", cell) for line, cell in enumerate(cells, 2)]
    assert reading.damaged == {"offers"}


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_an_ambiguous_number_names_the_setting_that_decides(tmp_path, cell, point, comma):
    problem = only(read(tmp_path, offers=offers("price", cell, "7")).problems)
    assert (problem.line, problem.value) == (2, cell)
    assert "tables.offers.decimal" in problem.message
    assert rows(read(tmp_path, {"tables.offers.decimal": "point"}), "offers", "price") == [point, 7]
    assert rows(read(tmp_path, {"reading.decimal": "comma"}), "offers", "price") == [comma, 7]


def test_a_comma_separated_file_implies_a_decimal_point_but_not_a_thousands_comma(tmp_path):
    assert rows(read(tmp_path, offers=offers("price", "1.234", separator=",")), "offers", "price") == [1.234]
    assert only(read(tmp_path, offers=offers("price", '"1,234"', separator=",")).problems).value == "1,234"


def test_another_column_settles_the_decimal_mark(tmp_path):
    reading = read(tmp_path, offers="supplier;item;price;capacity\nS;A;2,5;1.200\n")
    assert rows(reading, "offers", "price", "capacity") == [(2.5, 1200)]


def test_a_cell_that_goes_against_its_column_is_an_error(tmp_path):
    assert places(read(tmp_path, offers=offers("price", "1.5", "2.25", "12,5")).problems) == [(4, "price", "12,5")]


def test_currencies_may_not_be_mixed(tmp_path):
    assert places(read(tmp_path, offers=offers("price", "€5", "6 EUR", "$7")).problems) == [(4, "price", "$")]


def test_a_count_must_be_whole(tmp_path):
    reading = read(tmp_path, items="item,min_suppliers\nA,2.0\nB,1.5\nC,1e30\n")
    assert places(reading.problems) == [(3, "min_suppliers", "1.5"), (4, "min_suppliers", "1e30")]


def test_a_percent_heading_counts_only_where_the_figures_bear_it_out(tmp_path):
    assert rows(read(tmp_path, offers=offers("On-time rate (%)", "95", "0.5", "7%")), "offers", "on_time_rate") == [
        0.95,
        0.005,
        0.07,
    ]
    assert only(read(tmp_path, offers=offers("defect rate %", "0.5")).problems).value == "0.5"


def test_only_a_share_rule_takes_a_percentage(tmp_path):
    reading = read(tmp_path, rules="rule,measure,max\na,Spend Share,30%\nb,quantity,30%\n")
    assert reading.tables["rules"].select("measure", "max").row(0) == ("spend_share", 0.3)
    assert places(reading.problems) == [(3, "max", "30%")]


def test_rating_words_lie_on_the_rating_scale_and_numbers_stay(tmp_path):
    ratings = "supplier,criterion,rating\nS,a,Very Poor\nS,b,good\nS,c,0.75\n"
    assert rows(read(tmp_path, {"scoring.rating_scale": [1, 5]}, ratings=ratings), "ratings", "rating") == [1, 4, 0.75]


def test_the_usual_spellings_of_a_date_are_one_date(tmp_path):
    spellings = ["2027-05-23", "2027/5/23", "23/05/27", "23.5.2027", "23-May-27", "May 23, 2027", "20270523", "46530"]
    spellings += ["Sunday, 23rd of May 2027", "2027-05-23T23:30:00-05:00", "23. Mai 2027 8:15", "2027年5月23日"]
    assert set(rows(read(tmp_path, purchases=purchases(*spellings)), "purchases", "due_date")) == {date(2027, 5, 23)}


def test_an_ambiguous_date_is_settled_by_its_column_or_by_a_setting(tmp_path):
    assert rows(read(tmp_path, purchases=purchases("03/04/27", "03/25/27")), "purchases", "due_date")[0] == date(
        2027, 3, 4
    )
    assert "tables.purchases.date_order" in only(read(tmp_path, purchases=purchases("03/04/27")).problems).message
    for order, day in {"dmy": date(2027, 4, 3), "mdy": date(2027, 3, 4), "ymd": date(2003, 4, 27)}.items():
        assert rows(read(tmp_path, {"tables.purchases.date_order": order}), "purchases", "due_date") == [day]


def test_impossible_dates_are_errors(tmp_path):
    cells = ["2027-02-30", "13/13/2027", "9999-12-31", "1900-01-01", "2027-05", "12"]
    assert [problem.value for problem in of("error", read(tmp_path, purchases=purchases(*cells)).problems)] == cells


@pytest.mark.parametrize(
    ("cells", "periods"),
    [
        (["2027-05", "5/2027", "May 2027", "May-27", "2027M05", "202705", "01.05.2027"], ["2027-05"] * 7),
        (["Jan-98", "Sept 2001", "Déc. 2027"], ["1998-01", "2001-09", "2027-12"]),
        (["2027-W05", "2026W53"], ["2027-02-01", "2026-12-28"]),
        (["46508", "46539"], ["2027-05", "2027-06"]),
        (["01", "2.0", "Week 12", "2027"], ["1", "2", "12", "2027"]),
        (["2027-05-01", "8 May 2027"], ["2027-05-01", "2027-05-08"]),
    ],
)
def test_periods_take_their_one_form(tmp_path, cells, periods):
    demand = "item;period;quantity\n" + "".join(f"A;{cell};1\n" for cell in cells)
    assert rows(read(tmp_path, demand=demand), "demand", "period") == periods


def test_a_first_of_the_month_stays_a_date_among_weekly_periods(tmp_path):
    reading = read(tmp_path, offers=offers("period", "2027-05-01"), demand="item,2027-05-01,2027-05-08\nA,1,2\n")
    assert rows(reading, "offers", "period") == ["2027-05-01"]


def test_remarks_in_optional_columns_of_purchases_are_counted_once(tmp_path):
    lines = "S,A,1,2027-01-05,Date Not Captured\n" * 40 + "S,A,many,2027-01-05,2027-01-01\n"
    reading = read(tmp_path, purchases="supplier,item,quantity,due_date,order_date\n" + lines)
    assert only(reading.problems, "warning").message.startswith("40 cells")
    assert places(reading.problems) == [(42, "quantity", "many")]


def test_an_ambiguous_date_in_purchases_is_no_gap(tmp_path):
    reading = read(tmp_path, purchases="supplier,item,quantity,due_date,order_date\nS,A,1,2027-01-05,03/04/27\n")
    assert places(reading.problems) == [(2, "order_date", "03/04/27")]


def test_a_wholly_wrong_column_is_counted_rather_than_listed(tmp_path):
    errors = of("error", read(tmp_path, offers=offers("price", *["ask"] * 1030)).problems)
    assert len(errors) == 1001
    assert errors[-1].message.startswith("The same goes for 30 more")


def test_names_that_differ_in_case_or_outer_spaces_take_the_listed_spelling(tmp_path):
    reading = read(
        tmp_path,
        suppliers="supplier\nCafé Co\n",
        offers="supplier,item\nCAFE\u0301\u00a0CO ,007\n café co,7\ncafé co,NA\n",
        priorities="context,element,priority\nGoal,café co,1\n",
    )
    assert rows(reading, "offers", "supplier", "item") == [("Café Co", "007"), ("Café Co", "7"), ("Café Co", "NA")]
    assert rows(reading, "priorities", "context", "element") == [("goal", "Café Co")]


def test_a_part_number_that_a_spreadsheet_rounded_gets_a_warning(tmp_path):
    reading = read(tmp_path, offers="supplier,item\nS,1E5\nS,4.00638E+12\n")
    assert places(reading.problems, "warning") == [(3, "item", "4.00638E+12")]


def test_a_name_that_is_guarded_against_excel_loses_its_guard(tmp_path):
    text = 'supplier,item\nNone,="007"\nnull,"=""008"""\n'
    assert rows(read(tmp_path, offers=text), "offers", "supplier", "item") == [("None", "007"), ("null", "008")]


def test_saatys_words_may_be_written_in_full(tmp_path):
    reading = read(
        tmp_path, comparisons=",b,c\na,Moderate importance,very strongly more important\nb,,less important\n"
    )
    assert reading.tables["comparisons"]["value"].to_list() == [3, 7, None]
