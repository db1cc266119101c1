"""Publishing under the rules of Windows, as far as they can be put in force here."""

import os
from contextlib import suppress
from pathlib import Path

import pytest

import ssoa
from ssoa.errors import StorageError
from ssoa.store import warehouse
from tests.cases import bolts, query

pytestmark = pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs to see which files are open")


def open_files():
    for handle in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            yield handle.readlink()


@pytest.fixture
def as_on_windows(monkeypatch):
    """No links, and no renaming of a file that is open or over one."""

    def refusing_open_files(move):
        def moved(source, target):
            if {Path(source), Path(target)} & set(open_files()):
                raise PermissionError(13, "The file is being used by another process")
            return move(source, target)

        return moved

    for name in ("replace", "rename"):
        monkeypatch.setattr(os, name, refusing_open_files(getattr(os, name)))
    for name in ("symlink", "link", "fork"):
        monkeypatch.delattr(os, name)
    monkeypatch.setattr(warehouse, "REPLACES_OPEN_FILES", False)


def test_runs_are_published_one_after_another_but_not_over_a_file_that_is_open(tmp_path, as_on_windows):
    case = bolts(tmp_path)
    assert [ssoa.run(case).run_id for _ in range(2)] == [1, 2]
    with (case / "results" / "ssoa.duckdb").open("rb"), pytest.raises(StorageError):
        ssoa.run(case)
    ssoa.run(case)
    statuses = query(case / "results", "select status from history.runs order by run_id")
    assert statuses == [("succeeded",), ("succeeded",), ("failed",), ("succeeded",)]
