"""Installed as users install it, and run from another folder."""

import os
import shutil
import subprocess
import sys

import httpx
import pytest

from tests.cases import query
from tests.support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")]


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Without links, as Git on Windows makes it: each is a small text file."""
    folder = tmp_path_factory.mktemp("installing") / "clone"
    subprocess.run(["git", "clone", "--quiet", "--config", "core.symlinks=false", ROOT, folder], check=True)
    assert (folder / "ssoa" / "flows").is_file()
    return folder


@pytest.fixture(scope="module")
def sources(clone):
    # The wheel is built from the source distribution, so that one is shown to be whole too.
    subprocess.run([sys.executable, "-m", "build", "--outdir", clone.parent / "dist", clone], check=True)
    built = {kind: next(clone.parent.glob(f"dist/*{end}")) for kind, end in (("wheel", ".whl"), ("sdist", ".tar.gz"))}
    return built | {"git": f"git+{ROOT.as_uri()}"}


@pytest.mark.xdist_group("installing")
@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_the_showcase_and_the_workbench_run(tmp_path, sources, source):
    site, work = tmp_path / "site", tmp_path / "work"
    subprocess.run([sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, sources[source]], check=True)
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
    for words in (["new", "mine"], ["run", "mine", "--direct", "--set", "allocation.points=2"]):
        subprocess.run([ssoa, *words], cwd=work, env=env, check=True)
    assert query(work / "mine" / "results", "SELECT count(DISTINCT item), count(DISTINCT site) FROM site_orders") == [
        (15, 2)
    ]

    words = [ssoa, "open", "mine", "--port", "0", "--no-browser"]
    with subprocess.Popen(words, cwd=work, env=env | {"COLUMNS": "200"}, stdout=subprocess.PIPE, text=True) as bench:
        try:
            link = httpx.URL(next(line.strip() for line in bench.stdout if "http://" in line))
            with httpx.Client(follow_redirects=True, timeout=120) as browser:
                assert "Hollowmere Wheels" in browser.get(link).raise_for_status().text
                assert browser.get(link.join("/static/workbench.css")).is_success
        finally:
            bench.terminate()
