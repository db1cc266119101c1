"""The files of changes, as `ssoa edit` writes them and as someone may mistype them."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ssoa.case import open_case, read_tables
from ssoa.case.changes import Change, as_text, read_changes
from ssoa.errors import InputError
from tests.cases import BOLTS, bolts, edit
from tests.web.desk import bench_at


def prices(case, what_if=None):
    return read_tables(open_case(case, what_if=what_if)).tables["offers"]["price"].to_list()


def test_the_command_makes_changes_and_undoing_them_all_leaves_the_case_as_it_was(tmp_path, cli):
    case, newer = bolts(tmp_path), tmp_path / "prices.csv"
    before = open_case(case).fingerprint
    newer.write_text(BOLTS["offers"].replace("5.5", "6"))
    assert cli("edit", case, "--add", newer)[0] == 0
    assert cli("edit", case, "--what-if", "A. Ltd", "--edit", "drop: {supplier: Cheap}", "--set", "seed=4")[0] == 0
    assert cli("edit", case, "--edit", "{scale: price, by: 2}", "--note", "Twice as dear")[0] == 0
    assert (prices(case), prices(case, "A. Ltd")) == ([20, 40, 10, 12], [40, 12])
    assert "2  Twice as dear" in cli("edit", case, "--adopt", "A. Ltd")[1]
    assert (prices(case), open_case(case).settings.seed, open_case(case).settings.what_if) == ([40, 12], 4, {})
    for wrong in (["--undo", 5], ["--set", "sede=1"], ["--edit", "drop"], ["--note", "alone"], ["--adopt", "none"]):
        assert cli("edit", case, *wrong)[0] == 2
    for number in (3, 1, 1, 1):
        assert cli("edit", case, "--undo", number)[0] == 0
    assert open_case(case).fingerprint == before


def test_a_change_that_no_longer_fits_the_files_is_named_and_can_be_undone(tmp_path):
    bench = bench_at(case := bolts(tmp_path))
    bench.change(Change("A seed", {"seed": 3}))
    bench.change(Change("No nuts", edits=[{"drop": {"item": "nut"}}]))
    for table in ("offers", "demand"):
        edit(case / f"{table}.csv", "nut", "washer")
    errors = [problem for problem in bench.read()[1].problems if problem.severity == "error"]
    assert [(problem.file, problem.line) for problem in errors] == [("workbench/changes.yaml", 5)]
    bench.undo(2)
    assert not bench.read()[1].damaged


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("- a\n", 1),
        ("changes: 3\n", 1),
        ("changes:\n- {note: a, edit: []}\n", 2),
        ("changes:\n- {note: a}\n- {note: b, what_if: c}\n", 3),
        ("changes:\n- {note: a}\n- {note: b, settings: {sede: 1}}\n", 3),
        ("changes:\n- {note: a, edits: [3]}\n", 2),
    ],
)
def test_a_mistyped_file_of_changes_is_named_with_its_line(tmp_path, text, line):
    case = bolts(tmp_path)
    (case / "workbench").mkdir()
    (case / "workbench/changes.yaml").write_text(text)
    with pytest.raises(InputError) as raised:
        open_case(case)
    assert [(problem.file, problem.line) for problem in raised.value.problems] == [("workbench/changes.yaml", line)]


@given(st.text(min_size=1))
@example("007")
@example("null")
@example("tRue")
@example("a:\u00a0b")
@example("a\x85b")
def test_any_name_is_read_back_as_it_was_written(name):
    changes = [Change(name, {"as_of": name}, [{"drop": {"supplier": name, "expert": None}}], name)]
    assert read_changes(as_text(changes), "what-ifs.yaml") == changes
