import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: its threads only spin on small matrices

import compileall
import gc
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import ssoa
from tests.cases import bolts
from tests.support import PUBLIC, ROOT

# Seeded and untimed, so that a test passes or fails the same way on every machine.
settings.register_profile(
    "ssoa",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("ssoa")

# As the command does: the libraries' many objects would otherwise be searched for garbage again and again.
gc.set_threshold(100_000)

PINNED_DAY = Path(__file__).with_name("pinned_day")
runpy.run_path(str(PINNED_DAY / "sitecustomize.py"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(PINNED_DAY), os.environ.get("PYTHONPATH")]))


def pytest_configure(config):
    """Where Python may not write bytecode, each process that a test starts would compile the project anew."""
    if sys.dont_write_bytecode and not hasattr(config, "workerinput"):
        for folder in ("ssoa", "flows", "tasks", "expectations"):
            compileall.compile_dir(ROOT / folder, quiet=2)


def pytest_runtest_setup(item):
    if item.get_closest_marker("public") and not PUBLIC.is_dir():
        pytest.skip("the public reference data is not beside the project")


@pytest.fixture
def cli(capsys, monkeypatch):
    """Calls the command in this process, and gives its exit code and all that it printed."""
    from ssoa.cli import main

    def call(*words):
        monkeypatch.setattr("sys.argv", ["ssoa", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        return ended.value.code, printed.out + printed.err

    return call


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """Of the case of bolts and nuts. Tests only look at it."""
    return ssoa.run(bolts(tmp_path_factory.mktemp("planned")))


@pytest.fixture
def planned(first_run, tmp_path):
    """That case with its results, for a test to change."""
    return shutil.copytree(first_run.out.parent, tmp_path / "bolts")


@pytest.fixture(scope="module")
def postgres():
    """A server of its own, on a socket in a new folder. `.ci/run` installs the programs."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=shutil.which("initdb"))
    if programs is None:
        pytest.skip("PostgreSQL is not installed")
    user = "postgres" if os.geteuid() == 0 else None  # it does not run as root
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text("made-up-password")
        if user:
            shutil.chown(folder, user)

        def call(program, *words):
            subprocess.run([Path(programs).with_name(program), "-D", "data", *words], cwd=folder, user=user, check=True)

        call("initdb", "--no-sync", "-U", "buyer", "--pwfile=password", "-A", "scram-sha-256")
        call("pg_ctl", "-w", "-l", "log", "-o", f"-c listen_addresses= -k {folder}", "start")
        try:
            yield f"postgresql://buyer:made-up-password@/postgres?host={folder}"
        finally:
            call("pg_ctl", "-m", "immediate", "stop")
