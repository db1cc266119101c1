"""A suite is data: its conditions choose the rows that pandas would, and none of its text is run."""

import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssoa.case import open_case, read_tables, validate
from ssoa.case.validation.conditions import rows_meeting
from ssoa.dictionary import INPUTS
from tests.support import write_case

OFFERS = "supplier,item,price,defect_rate,capacity\nA&B,007,2.5,0.00002,\nBorg,7,3,,10\nCato,nut,10,0.1,10\n"
PURCHASES = INPUTS["purchases"]
LINES = PURCHASES.frame(
    [
        {"supplier": "A&B", "item": "007", "quantity": 5, "price": 2.5, "due_date": date(2027, 1, 5)},
        {"supplier": "Borg", "item": "nut", "quantity": 10, "price": 10.0, "due_date": date(2027, 2, 5)},
        {"supplier": None, "item": "nut", "quantity": 20, "price": None, "due_date": None},
    ]
)


def problems_of(folder, kind, arguments, more=""):
    """Of one expectation on the offers, with its arguments as they would be typed."""
    (write_case(folder, offers=OFFERS) / "expectations").mkdir()
    suite = f"expectations:\n- type: {kind}\n  kwargs: {arguments}\n{more}"
    (folder / "expectations" / "offers.yaml").write_text(suite)
    case = open_case(folder)
    return validate(case, read_tables(case).tables)


def lines_chosen_by(folder, condition):
    arguments = f"{{column: supplier, row_condition: {condition}}}"
    problems = problems_of(folder, "expect_column_values_to_be_null", arguments)
    assert {problem.file for problem in problems} == {"offers.csv"}
    return [problem.line for problem in problems]


@pytest.mark.parametrize(
    "condition",
    [
        "supplier == 'A&B'",
        'supplier != "Borg"',
        "price > 2.50 & quantity <= 10 | item == '007'",
        "not (price > 3) and `item` in ['nut', '007']",
        "~(price >= 1e1)",
        "supplier not in ('Borg',)",
        "supplier == ['Borg', 'Cato']",
        "-1 < quantity < 20",
        "price != quantity",
        "price == price",
        "price * quantity > 50 + 1",
        "quantity % 10 == 0",
        "price.isnull() or supplier.isin(['Borg'])",
        "price.notna()",
        "price.between(2.5, 9)",
        "item.str.startswith('n')",
        "supplier.str.contains('^b|x', case=False, na=False)",
        "due_date >= '2027-02-01'",
    ],
)
def test_a_plain_comparison_chooses_the_rows_that_pandas_does(condition):
    chosen = rows_meeting(condition, PURCHASES, LINES).arg_true().to_list()
    assert chosen == LINES.to_pandas().query(condition).index.to_list()
    assert 0 < len(chosen) < LINES.height


@pytest.mark.parametrize(
    ("condition", "lines"),
    [
        ("'col(\"price\") > 2.50', condition_parser: great_expectations", [3, 4]),
        ("'col(\"capacity\").notNull()', condition_parser: great_expectations", [3, 4]),
        ("item == 7, condition_parser: pandas", [3]),
        ("{type: comparison, column: {name: price}, operator: ==, parameter: 2.50}", [2]),
        ("{type: comparison, column: {name: defect_rate}, operator: IN, parameter: [2e-05, 0.10]}", [2, 4]),
        ("{type: comparison, column: {name: item}, operator: ==, parameter: 007}", [2]),
    ],
)
def test_a_value_is_read_as_its_column_holds_it(tmp_path, condition, lines):
    assert lines_chosen_by(tmp_path, condition) == lines


def test_the_conditions_that_great_expectations_saves_are_read(tmp_path):
    from great_expectations.expectations.row_conditions import Column, PassThroughCondition

    conditions = [
        ((Column("price") > 2.5) & Column("defect_rate").is_null() | Column("item").is_in(["007"]), [2, 3]),
        (Column("price") != Column("capacity"), [3]),
        (Column("capacity").is_not_in([10]), [2]),
        (PassThroughCondition(pass_through_filter="price > 5"), [4]),
    ]
    for number, (condition, lines) in enumerate(conditions):
        assert lines_chosen_by(tmp_path / str(number), json.dumps(condition.dict())) == lines


@pytest.mark.parametrize(
    "condition",
    [
        "price.to_csv('written') == 1",
        "@__builtins__.open('written', 'w')",
        "price.isin([price.to_csv('written')])",
        {"type": "pass_through", "pass_through_filter": "price.to_csv('written') == 1"},
        {"type": "or", "conditions": [{"type": "pass_through", "pass_through_filter": "price.to_csv('written')"}]},
        {"type": "nullity", "column": {"name": "price.to_csv('written')"}, "is_null": True},
        "prize > 1",
        "price == 'cheap'",
        "price == supplier",
        "item > 10",
        "price",
        "not " * 2_000 + "price > 1",
    ],
    ids=lambda condition: str(condition)[:40],
)
def test_anything_else_is_refused_with_its_line_and_not_run(tmp_path, monkeypatch, condition):
    monkeypatch.chdir(tmp_path)
    arguments = json.dumps({"column": "price", "condition_parser": "pandas", "row_condition": condition})
    (problem,) = problems_of(tmp_path, "expect_column_values_to_not_be_null", arguments)
    assert (problem.severity, problem.file, problem.line) == ("error", "expectations/offers.yaml", 2)
    assert not (tmp_path / "written").exists()


WORDS = "price item due_date 1 -2.5 1e999 'a' '2027-01-05' True None [ ] ( ) , == != < in not and | ~ * / ` @ col"
CALLS = ".isnull() .isin( .between( .str.contains( .str.match('(') date("


@given(st.lists(st.sampled_from([*WORDS.split(), *CALLS.split(), "price > 1"]), max_size=7).map(" ".join) | st.text())
def test_any_text_chooses_rows_or_is_refused(text):
    try:
        chosen = rows_meeting(text, PURCHASES, LINES)
    except ValueError:
        return
    assert (chosen.len(), chosen.null_count()) == (LINES.height, 0)


@pytest.mark.parametrize(
    ("kind", "arguments", "lines"),
    [
        ("column_values_to_not_be_in_set", "{column: defect_rate, value_set: [2e-05]}", [2]),
        (
            "column_pair_values_to_be_in_set",
            "{column_A: item, column_B: price, value_pairs_set: [[007, 2.50], [7, 3.00]]}",
            [4],
        ),
        (
            "column_quantile_values_to_be_between",
            "{column: price, quantile_ranges: {quantiles: [0.50], value_ranges: [[2.50, 1e1]]}}",
            [],
        ),
        ("multicolumn_sum_to_equal", "{column_list: [price, capacity], sum_total: 2e1}", [2, 3]),
        ("column_values_to_match_regex", "{column: item, regex: 007}", [3, 4]),
        ("column_values_to_be_between", "{column: price, max_value: {$PARAMETER: most}}", [3, 4]),
    ],
)
def test_numbers_count_at_any_depth_of_the_arguments(tmp_path, kind, arguments, lines):
    problems = problems_of(tmp_path, f"expect_{kind}", arguments, "suite_parameters: {most: 2.50}")
    assert [(problem.file, problem.line) for problem in problems] == [("offers.csv", line) for line in lines]


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        ("expect_column_values_to_be_between", "{column: price, max_value: {$PARAMETER: most}}"),
        ("expect_column_values_to_be_in_set", "{column: price, value_set: [{$PARAMETER: most}]}"),
        ("expect_column_values_to_not_be_in_set", "{column: price, value_set: ['2,50']}"),
        ("expect_column_values_to_match_regex", "{column: item, regex: '(', catch_exceptions: false}"),
        ("expect_column_values_to_match_json_schema", "{column: item, json_schema: {not: {$ref: other.json}}}"),
        ("unexpected_rows_expectation", "{unexpected_rows_query: 'select * from {batch}'}"),
    ],
)
def test_an_expectation_that_cannot_be_run_is_an_error_at_its_line(tmp_path, kind, arguments):
    (problem,) = problems_of(tmp_path, kind, arguments)
    assert (problem.severity, problem.file, problem.line) == ("error", "expectations/offers.yaml", 2)


def test_a_condition_that_no_row_meets_is_noted(tmp_path):
    arguments = "{column: price, row_condition: supplier == 'Borgg'}"
    (problem,) = problems_of(tmp_path, "expect_column_values_to_be_null", arguments)
    assert (problem.severity, problem.line) == ("note", 2)


@pytest.mark.parametrize(
    ("kind", "arguments", "lines"),
    [
        ("values_to_be_between", "column: due_date, min_value: 2020-01-01", [3]),
        ("values_to_be_between", "column: due_date, min_value: '1900-01-01', max_value: 2026-11-02", [2]),
        ("values_to_be_between", "column: due_date, max_value: 2026-11-03", []),
        ("values_to_be_between", "column: delivered_date, min_value: 2026-11-04T00:00:00", [2]),
        ("values_to_be_between", "column: order_date, min_value: 2020-01-01", []),
        ("values_to_be_in_set", "column: due_date, value_set: [2026-11-03]", [3]),
        (
            "pair_values_a_to_be_greater_than_b",
            "column_A: delivered_date, column_B: due_date, ignore_row_if: either_value_is_missing",
            [2],
        ),
        ("min_to_be_between", "column: due_date, min_value: 2020-01-01", [None]),
        ("max_to_be_between", "column: due_date, min_value: 2020-01-01", []),
        ("unique_value_count_to_be_between", "column: due_date, min_value: 2", []),
    ],
)
def test_a_suite_can_compare_dates(tmp_path, kind, arguments, lines):
    purchases = "supplier,item,quantity,due_date,delivered_date\nA,nut,5,2026-11-03,2026-11-01\nA,nut,5,1926-12-03,\n"
    (write_case(tmp_path, purchases=purchases) / "expectations").mkdir()
    suite = f"expectations:\n- type: expect_column_{kind}\n  kwargs: {{{arguments}}}"
    (tmp_path / "expectations" / "purchases.yaml").write_text(suite)
    case = open_case(tmp_path)
    errors = [problem for problem in validate(case, read_tables(case).tables) if problem.severity == "error"]
    assert [(problem.file, problem.line) for problem in errors] == [("purchases.csv", line) for line in lines]
