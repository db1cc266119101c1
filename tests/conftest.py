import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: its threads only spin on small matrices

import runpy
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import PUBLIC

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

PINNED_DAY = Path(__file__).with_name("pinned_day")
runpy.run_path(str(PINNED_DAY / "sitecustomize.py"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(PINNED_DAY), os.environ.get("PYTHONPATH")]))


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
