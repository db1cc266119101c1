"""The working folder and the terminal that a case is run from."""

import os

import pytest

import ssoa
from tests.cases import BOLTS, bolts, command, query


@pytest.fixture
def case(planned, tmp_path, monkeypatch):
    """A case that is the working folder, and that asks for events to go to a file outside it."""
    (planned / "results" / "openlineage.jsonl").unlink()
    transport = f"{{type: file, log_file_path: {tmp_path / 'events.txt'}, append: true}}"
    (planned / "openlineage.yml").write_text(f"transport: {transport}")
    monkeypatch.chdir(planned)
    return planned


@pytest.mark.parametrize("environment", [{}, {"OPENLINEAGE_NAMESPACE": "x"}, {"OPENLINEAGE_CONFIG": "missing.yml"}])
def test_a_case_does_not_choose_where_events_go(case, monkeypatch, environment):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    with pytest.warns(UserWarning, match="is not read"):
        out = ssoa.run(".").out
    assert [(out / "openlineage.jsonl").exists(), case.with_name("events.txt").exists()] == [True, False]
    assert os.environ.get("OPENLINEAGE_CONFIG") == environment.get("OPENLINEAGE_CONFIG")


@pytest.mark.parametrize("place", ["variable", "working folder", "home"])
def test_the_operator_does(case, tmp_path, monkeypatch, place):
    if place == "variable":
        monkeypatch.setenv("OPENLINEAGE_CONFIG", "openlineage.yml")
    else:
        (tmp_path / ".openlineage").mkdir()
        (case / "openlineage.yml").rename(tmp_path / ".openlineage" / "openlineage.yml")
        monkeypatch.setenv("HOME", str(tmp_path)) if place == "home" else monkeypatch.chdir(tmp_path / ".openlineage")
    out = ssoa.run(case).out
    assert [(out / "openlineage.jsonl").exists(), case.with_name("events.txt").exists()] == [False, True]


@pytest.mark.slow
def test_a_case_does_not_configure_prefect(case, tmp_path, monkeypatch):
    (case / ".env").write_text(f"PREFECT_HOME={tmp_path / 'chosen'}")
    (case / "prefect.toml").write_text(f"home = '{tmp_path / 'chosen'}'")
    for name in ("PREFECT_HOME", "PREFECT_API_URL"):
        monkeypatch.delenv(name, raising=False)
    done = command("run", ".", HOME=tmp_path)
    assert (done.returncode, ".env" in done.stderr, "prefect.toml" in done.stderr) == (0, True, True)
    assert (query(case / "results", "SELECT run_id FROM runs"), (tmp_path / "chosen").exists()) == ([(2,)], False)


def test_a_terminal_without_unicode_shows_what_it_lacks_by_its_code(tmp_path):
    case = bolts(tmp_path, **{table: BOLTS[table].replace("Green", "Łódź") for table in ("offers", "ratings")})
    ssoa.run(case)
    done = command("why", case, "Łódź", "nut", PYTHONIOENCODING="ascii")
    assert (done.returncode, r"\u0141\xf3d\u017a" in done.stdout) == (0, True)
