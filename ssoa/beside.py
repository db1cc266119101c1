"""Great Expectations in a process of its own, so that the seconds it takes to load pass beside the other work."""

import json
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from ssoa.errors import Problem


class Checker:
    """It runs the built-in suites on one set of tables."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self.is_asked = False

    def start(self) -> None:
        with suppress(OSError):  # then there is no verdict, and the caller checks for itself
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-m", "ssoa.case.validation.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                start_new_session=True,  # Ctrl-C stops the search, and its plan still needs the verdict
            )

    def ask(self, files: Mapping[str, Path]) -> None:
        """`files` are the tables as Parquet."""
        self.start()
        if self._process and self._process.stdin:
            with suppress(OSError):
                print(
                    json.dumps({name: str(path) for name, path in files.items()}), file=self._process.stdin, flush=True
                )
                self.is_asked = True

    def verdict(self) -> list[Problem] | None:
        """Waits for it. None if the process gave none."""
        if not (self.is_asked and self._process and self._process.stdout):
            return None
        self.is_asked = False
        with suppress(ValueError, TypeError):
            return [Problem(**cells) for cells in json.loads(self._process.stdout.readline())]
        return None

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            with suppress(OSError):
                self._process.communicate()


checker: ContextVar[Checker | None] = ContextVar("checker", default=None)


@contextmanager
def checking_beside(*, at_once: bool) -> Iterator[None]:
    """For one run. The process starts when it is first needed, or `at_once`."""
    token = checker.set(own := Checker())
    try:
        if at_once:
            own.start()
        yield
    finally:
        checker.reset(token)
        own.stop()
