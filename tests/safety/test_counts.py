"""Every count has a limit, so that no setting can take all memory."""

import pyomo.environ as pyo
import pytest
from pydantic import BaseModel, Field

import ssoa
from ssoa.pareto import front
from ssoa.settings import Settings
from tests.cases import bolts


def unlimited(schema, path=()):
    """The places in a JSON schema that take a whole number of any size."""
    if isinstance(schema, dict):
        if schema.get("type") == "integer" and not {"maximum", "exclusiveMaximum", "enum", "const"} & set(schema):
            yield path[path.index("properties") + 1]
        for name, part in schema.items():
            yield from unlimited(part, (*path, name))
    elif isinstance(schema, list):
        for part in schema:
            yield from unlimited(part, path)


def test_no_count_lacks_a_limit():
    assert list(unlimited(Settings.model_json_schema())) == ["seed"]  # which counts nothing


def test_one_that_does_is_found_at_any_depth():
    class Section(BaseModel):
        limited: int | None = Field(default=None, le=5)
        optional: int | None = None
        by_name: dict[str, list[int]]

    class Root(BaseModel):
        sections: list[Section]

    assert list(unlimited(Root.model_json_schema())) == ["optional", "by_name"]


@pytest.mark.parametrize("section", ["allocation", "network"])
def test_a_count_past_its_limit_is_refused_at_its_line(tmp_path, section):
    with pytest.raises(ssoa.InputError) as refusal:
        ssoa.run(bolts(tmp_path, case=f"seed: 1\n{section}: {{points: 1000000000}}"))
    assert [(problem.setting, problem.line) for problem in refusal.value.problems] == [(f"{section}.points", 2)]


@pytest.mark.parametrize(("objectives", "points"), [(2, 10**9), (3, 10_000)])
def test_the_levels_that_points_multiply_into_have_a_limit_too(objectives, points):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(objectives), bounds=(0, 1))
    model.room = pyo.Constraint(expr=sum(model.x.values()) <= 1)
    model.goal = pyo.Objective(range(objectives), rule=lambda model, at: model.x[at], sense=pyo.maximize)
    with pytest.raises(ssoa.InputError, match="40,000"):
        front(model, model.goal, points=points)


def test_a_runs_number_has_a_limit(planned, cli):
    assert cli("diff", planned, 10**50)[0] == 2
