from datetime import date

import pytest

from ssoa.case import open_case, parse_overrides
from ssoa.errors import InputError
from tests.case.helpers import only, refusal, write_book
from tests.support import write_case

CASE = """\
seed: 1
allocation:
  objectives: {cost: 0.5, sustainability: 0.5}
  points: 7
what_if:
  v1.5:
    seed: 2
    allocation:
      objectives: {cost: 1}
    risk.threshold: 4
"""


def test_a_what_if_lies_over_the_case_and_overrides_over_both(tmp_path):
    case = open_case(write_case(tmp_path, case=CASE), {"seed": 3}, "v1.5")
    assert (case.settings.seed, case.settings.risk.threshold, case.settings.allocation.points) == (3, 4, 7)
    assert case.settings.allocation.objectives == {"cost": 1}
    lines = [
        case.locate_setting(name) for name in ("allocation.points", "allocation.objectives", "risk.threshold", "seed")
    ]
    assert lines == [("case.yaml", 4), ("case.yaml", 9), ("case.yaml", 10), None]


def test_an_override_replaces_its_key_whole(tmp_path):
    case = open_case(write_case(tmp_path, case=CASE), parse_overrides(["allocation={gap: 1e-2}", "as_of=2027-05"]))
    assert (case.settings.allocation.gap, case.settings.allocation.points, case.settings.as_of) == (0.01, 20, "2027-05")


def test_a_section_that_is_off_stays_off_when_one_of_its_settings_is_given(tmp_path):
    settings = open_case(write_case(tmp_path, case="risk: off\nportfolio:\n"), {"risk.threshold": 2}).settings
    assert (settings.risk.enabled, settings.portfolio.enabled, settings.selection.enabled) == (False, True, False)


def test_every_problem_comes_at_once_with_its_line(tmp_path):
    text = """\
sead: 1
scoring: {method: anpp}
demand:
  periods: many
  periods: 3
tables:
  ofers: {}
gap: 0
what_if:
  a: {risk.treshold: 1}
  b:
    edits:
      - {scale: offers.prize, by: 2}
      - {scale: price, by: 10%}
"""
    problems = refusal(write_case(tmp_path, case=text))
    said = {1: "'seed'", 2: "Did you mean 'anp'", 4: "whole number", 5: "line 4", 7: "'offers'", 8: "under allocation"}
    said |= {10: "'threshold'", 13: "'offers.price'", 14: "+10%"}
    assert [(problem.file, problem.line) for problem in problems] == [("case.yaml", line) for line in said]
    assert [problem for problem in problems if said[problem.line] not in problem.message] == []


def test_names_stay_as_they_are_written(tmp_path):
    text = (
        "tables: {offers: {exclude: {item: [007, no, 1e9, 1.10, 12, 1_000, 0x1F, 12:30]}}}\nwhat_if: {010: {}, on: {}}"
    )
    settings = open_case(write_case(tmp_path, case=text, offers="")).settings
    assert settings.tables["offers"].exclude["item"] == ["007", "no", "1e9", "1.10", "12", "1_000", "0x1F", "12:30"]
    assert list(settings.what_if) == ["010", "on"]


def test_a_percentage_is_a_fraction(tmp_path):
    assert (
        open_case(tmp_path, parse_overrides(["allocation.max_extra_cost=2%"])).settings.allocation.max_extra_cost
        == 0.02
    )


@pytest.mark.parametrize(("given", "period"), [(7, "7"), (date(2027, 5, 3), "2027-05-03"), ("May 2027", "2027-05")])
def test_as_of_takes_the_form_of_a_period(tmp_path, given, period):
    assert open_case(tmp_path, {"as_of": given}).settings.as_of == period


@pytest.mark.parametrize("given", ["2027-13", "03/04/27", "soon"])
def test_an_as_of_that_is_no_period_is_refused(tmp_path, given):
    assert only(refusal(tmp_path, {"as_of": given})).setting == "as_of"


def test_an_unknown_what_if_gets_a_suggestion(tmp_path):
    assert "'v1.5'" in only(refusal(write_case(tmp_path, case=CASE), what_if="v15")).message


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: 1\nrisk:\n\ttransfer: true", "tabs"),
        ("seed: [1", "not valid YAML"),
        ("just words", "name: value"),
        ("a: " + "[" * 5000, "20 levels"),
        ("a: &a [*a]", "20 levels"),
        (ALIASES, "100,000 values"),
        ("#" * 1_000_001, "1,000,000 bytes"),
    ],
    ids=lambda text: text[:12],
)
def test_settings_that_cannot_be_read_are_refused(tmp_path, text, cause):
    problem = only(refusal(write_case(tmp_path, case=text)))
    assert problem.file == "case.yaml"
    assert cause in problem.message


def test_malformed_overrides_are_all_reported():
    with pytest.raises(InputError) as raised:
        parse_overrides(["seed", "a=[1", "seed=1"])
    assert [problem.value for problem in raised.value.problems] == ["seed", "a=[1"]


def test_a_settings_sheet_has_rows_for_lines(tmp_path):
    lines = [["Setting", "Value"], ["risk.transfer", True], ["as_of", date(2027, 5, 3)], ["allocation.gap", 1e-12]]
    write_book(tmp_path / "case.xlsx", Settings=lines)
    case = open_case(tmp_path / "case.xlsx")
    assert (case.settings.risk.transfer, case.settings.as_of, case.settings.allocation.gap) == (
        True,
        "2027-05-03",
        1e-12,
    )
    assert case.locate_setting("allocation.gap") == ("case.xlsx[Settings]", 4)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("tables: {offers: {columns: {Vendor: supplier}}}", "`supplier: Vendor`"),
        ("what_if: {a: {drop: {supplier: S}}}", "under `edits`"),
    ],
)
def test_usual_slips_are_told_how_to_mend(tmp_path, text, advice):
    assert advice in only(refusal(write_case(tmp_path, case=text))).message


def test_setting_one_weight_keeps_the_default_ones(tmp_path):
    settings = open_case(tmp_path, parse_overrides(["allocation.objectives.co2=0.1"])).settings
    assert settings.allocation.objectives == {"cost": 0.5, "sustainability": 0.5, "co2": 0.1}
