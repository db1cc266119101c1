"""A failure gets the file and line of its problems on its way out, and stays what it was."""

import pickle
from dataclasses import replace

import pytest

import ssoa
from ssoa.errors import Problem
from ssoa.pareto import UnreachableLimitsError
from ssoa.tasks import demand, stages
from tests.cases import bolts, query


def test_a_failure_with_a_constructor_of_its_own_keeps_its_type_and_figures(tmp_path, monkeypatch):
    def fail(tables, settings):
        failure = UnreachableLimitsError({"cost": 1.0}, {"cost": 5250.0})
        failure.problems += (Problem("Too dear.", table="offers", row={"supplier": "Green", "item": "bolt"}),)
        raise failure

    failing = [replace(stage, compute=fail) if stage is demand.STAGE else stage for stage in stages.STAGES]
    monkeypatch.setattr(stages, "STAGES", failing)
    with pytest.raises(UnreachableLimitsError) as raised:
        ssoa.run(bolts(tmp_path))
    for failure in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (failure.limits, failure.reachable, failure.exit_code) == ({"cost": 1}, {"cost": 5250}, 3)
        assert [(problem.file, problem.line) for problem in failure.problems] == [(None, None), ("offers.csv", 3)]
    assert query(tmp_path / "bolts" / "results", "SELECT status FROM history.runs") == [("failed",)]
