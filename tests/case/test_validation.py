import json

import polars as pl
import pytest

from ssoa.case import open_case, read_tables, validate
from ssoa.dictionary import INPUTS
from ssoa.expectations import suite_for
from tests.case.helpers import of, only, places
from tests.support import write_case

OFFERS = "supplier,item,price,defect_rate\nS1,007,5,\nS2,7,500,0.04\n"


def problems_of(folder, suites=None, **files):
    write_case(folder, **files)
    for name, text in (suites or {}).items():
        (folder / "expectations").mkdir(exist_ok=True)
        (folder / "expectations" / name).write_text(text)
    case = open_case(folder)
    reading = read_tables(case)
    return [*reading.problems, *validate(case, reading.tables, already=reading.problems)]


def test_every_problem_comes_at_once_and_only_once(tmp_path, capfd):
    problems = problems_of(
        tmp_path,
        suppliers="supplier,vehicle_capacity\nAcme,0\n",
        offers="supplier,item,period,price,on_time_rate\nAcme,A,,-5,95\nAcne,A,,x,\nAcme,,,1,\nacme,A,,1,\nAcme,A,soon,1,\n",
        demand="item,period,quantity\nA,1,lots\nA,2,\nA,2027-03,1\n",
        rules="rule,measure\nr,weight\n",
    )
    assert sorted(
        (error.file, *place) for error, place in zip(of("error", problems), places(problems), strict=True)
    ) == [
        ("demand.csv", 2, "quantity", "lots"),
        ("demand.csv", 3, "quantity", None),
        ("demand.csv", 4, "period", "2027-03"),
        ("offers.csv", 2, "on_time_rate", "95"),
        ("offers.csv", 2, "price", "-5"),
        ("offers.csv", 3, "price", "x"),
        ("offers.csv", 3, "supplier", "Acne"),
        ("offers.csv", 4, "item", None),
        ("offers.csv", 5, "item", "A"),
        ("offers.csv", 6, "period", "soon"),
        ("rules.csv", 2, "measure", "weight"),
        ("suppliers.csv", 2, "vehicle_capacity", "0"),
    ]
    assert all(error.table for error in of("error", problems))
    assert capfd.readouterr() == ("", "")


def test_an_unknown_name_is_reported_once_with_the_likely_one(tmp_path):
    problem = only(problems_of(tmp_path, items="item\n007\n", demand="item,1,2,3\n7,1,1,1\n"))
    assert problem.message == "This item is not in items.csv (3 rows name it). Did you mean '007'?"


def test_a_list_that_cannot_be_read_makes_no_name_unknown(tmp_path):
    assert only(problems_of(tmp_path, suppliers="who\nS1\n", offers=OFFERS)).file == "suppliers.csv"


def test_unreadable_cells_beyond_those_listed_are_not_reported_as_empty(tmp_path):
    demand = "item,period,quantity\n" + "".join(f"A,{period},x\n" for period in range(1040))
    assert not any("empty" in problem.message for problem in problems_of(tmp_path, demand=demand))


def test_a_blank_in_history_passes(tmp_path):
    assert problems_of(tmp_path, demand_history="item,period,quantity\nA,1,\nA,2,3\n") == []


def test_nan_does_not_slip_through_the_ranges(tmp_path):
    case = open_case(write_case(tmp_path, offers=OFFERS))
    offers = read_tables(case).tables["offers"].with_columns(price=pl.Series([1.0, float("nan")]))
    assert places(validate(case, {"offers": offers})) == [(3, "price", "nan")]


def test_a_case_adds_its_own_expectations(tmp_path):
    suite = """\
expectations:
  - type: expect_column_values_to_be_between
    kwargs: {column: defect_rate, max_value: 0.030}
    description: Quality allows 3% at most.
  - type: expect_column_values_to_be_in_set
    kwargs: {column: item, value_set: [7]}
    severity: warning
  - type: expect_table_row_count_to_be_between
    kwargs: {min_value: 3}
"""
    problems = problems_of(tmp_path, {"offers.yaml": suite}, offers=OFFERS)
    assert places(problems) == [(3, "defect_rate", "0.04"), (None, None, "2")]
    assert places(problems, "warning")[-1] == (2, "item", "007")
    assert of("error", problems)[0].message == "Quality allows 3% at most. (expectations/offers.yaml, line 2)"
    assert "expectations/offers.yaml" in open_case(tmp_path).fingerprint


def test_a_suite_saved_by_great_expectations_is_read(tmp_path):
    import great_expectations as gx

    gx.get_context(mode="ephemeral")
    suite = gx.ExpectationSuite("mine", [gx.expectations.ExpectColumnValuesToBeBetween(column="price", max_value=1e2)])
    problems = problems_of(tmp_path, {"offers.json": json.dumps(suite.to_json_dict(), indent="\t")}, offers=OFFERS)
    assert places(problems) == [(3, "price", "500")]


@pytest.mark.parametrize(
    ("file", "entry", "cause"),
    [
        ("ofers.yaml", "", "Did you mean 'offers'"),
        ("offers.yaml", "3", "a `type` and `kwargs`"),
        ("offers.yaml", "{type: expect_column_values_to_be_uniqe, kwargs: {}}", "'expect_column_values_to_be_unique'"),
        ("offers.yaml", "{type: expect_column_values_to_be_unique, kwargs: {}}", "do not fit"),
        ("offers.yaml", "{type: expect_column_values_to_be_unique, kwargs: {column: prize}}", "'price'"),
        (
            "offers.yaml",
            "{type: expect_column_values_to_match_regex, kwargs: {column: item, regex: '('}}",
            "cannot be run",
        ),
    ],
)
def test_a_broken_suite_is_an_error_that_names_its_file(tmp_path, file, entry, cause):
    problem = only(problems_of(tmp_path, {file: f"expectations: [{entry}]"}, offers=OFFERS))
    assert problem.file == f"expectations/{file}"
    assert cause in problem.message


def test_every_suite_is_one_that_great_expectations_accepts():
    import great_expectations as gx

    gx.get_context(mode="ephemeral")
    for table in INPUTS.values():
        suite = gx.ExpectationSuite(table.name, suite_for(table))
        filled = {e.column for e in suite.expectations if isinstance(e, gx.expectations.ExpectColumnValuesToNotBeNull)}
        assert filled == {column.name for column in table.columns if column.must_be_filled}


def test_a_thousand_problems_of_a_kind_are_listed_and_the_rest_counted(tmp_path):
    demand = "item,period,quantity\n" + "".join(f"A,{period},-1\n" for period in range(1003))
    *listed, rest = problems_of(tmp_path, demand=demand)
    assert [problem.line for problem in listed] == list(range(2, 1002))
    assert rest.message == "The same goes for 3 more. Only the first 1,000 are listed."


def test_a_judgement_may_be_repeated_or_mirrored_but_not_changed(tmp_path):
    comparisons = "context,element,other,value\ngoal,a,b,3\ngoal,A,b,moderate\ngoal,b,a,1/3\n"
    assert of("error", problems_of(tmp_path, comparisons=comparisons)) == []
    assert "line 2 too" in only(problems_of(tmp_path, comparisons=comparisons + "goal,a,b,5\n")).message
