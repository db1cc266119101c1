"""Installed as users install it, and run from another folder."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.cases import query
from tests.support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")]


def built_wheel(folder):
    subprocess.run(["git", "clone", "--quiet", ROOT, folder / "clone"], check=True)
    # By way of the source distribution, so that it is shown to be whole too.
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder / "dist", folder / "clone"], check=True)
    return str(next((folder / "dist").glob("*.whl")))


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_new_then_run_works(tmp_path, source):
    site, work = tmp_path / "site", tmp_path / "work"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, source(tmp_path)], check=True
    )
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"bin", "ssoa"}
    for folder in ("ssoa", "flows", "tasks", "expectations", "data"):
        tracked = subprocess.check_output(["git", "ls-tree", "-r", "--name-only", "HEAD", folder], cwd=ROOT, text=True)
        assert [
            name for name in tracked.splitlines() if not (site / "ssoa" / name.removeprefix("ssoa/")).exists()
        ] == []

    work.mkdir()
    env = os.environ | {"PYTHONPATH": str(site)}
    where = subprocess.check_output(
        [sys.executable, "-c", "import ssoa.flows; print(ssoa.flows.__file__)"], cwd=work, env=env, text=True
    )
    assert where.startswith(str(site))
    ssoa = shutil.which("ssoa", path=site / "bin")
    for words in (["new", "mine", "--example", "steel-plates"], ["run", "mine", "--direct"]):
        subprocess.run([ssoa, *words], cwd=work, env=env, check=True)
    assert query(work / "mine" / "results", "SELECT sum(quantity) FROM orders") == [(3 * 7400,)]
