"""Runs a rival in a process of its own, and stops it at a cap."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.measure import Measured, report


@dataclass(frozen=True)
class Found:
    points: list[list[float]]
    finished: bool


def race(method: str, model: str, data: Mapping[str, Any], cap: float, **options: Any) -> Measured[Found] | None:
    """Runs and reports a function of `methods` on one of `textbook`. None if the rival is not installed."""
    python = _pyaugmecon_python() if method == "pyaugmecon" else sys.executable
    if python is None:
        print("  pyaugmecon is skipped: set PYAUGMECON_PYTHON to a Python that has pyaugmecon[highs] 2.0 or later.")
        return None
    job = {"method": method, "model": model, "data": data, "cap": cap, "options": options}
    with tempfile.TemporaryDirectory() as folder:
        run = subprocess.run(
            [python, "-m", "benchmarks.rivals"],
            input=json.dumps(job),
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(Path(__file__).resolve().parents[2])},
            capture_output=True,
            text=True,
            start_new_session=True,
            check=False,
        )
        if not (file := Path(folder, "result.json")).exists():
            raise RuntimeError(f"{method} failed:\n{run.stderr}")
        figures = json.loads(file.read_text(encoding="utf-8"))
    measured = Measured(Found(**figures.pop("result")), **figures)
    found = measured.result
    report(f"  {method}", measured, f"{len(found.points)} points{'' if found.finished else ', stopped at the cap'}")
    return measured


def speedup(ours: Measured[Any], theirs: Measured[Found]) -> str:
    return f"{'' if theirs.result.finished else 'over '}{theirs.seconds / ours.seconds:.1f} times"


@cache
def _pyaugmecon_python() -> str | None:
    """It needs Python 3.12 and packages of its own, so it may live in another environment."""
    python = str(Path(os.environ.get("PYAUGMECON_PYTHON", sys.executable)).absolute())
    tried = subprocess.run([python, "-c", "from pyaugmecon import PyAugmeconConfig"], capture_output=True, check=False)
    return None if tried.returncode else python
