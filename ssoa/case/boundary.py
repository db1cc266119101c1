"""Where a case ends, and which files beyond that it reads."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from ssoa.case.formats.grid import UnreadableError
from ssoa.errors import Problem

SUITES = "expectations"
WORKBENCH = "workbench"


@dataclass
class Boundary:
    """A case is its folder. One that is a workbook is only that file, its suites and its changes."""

    case: Path
    """With its links resolved."""
    confined: bool = False
    outside: dict[str, str] = field(default_factory=dict)
    """For each file outside the case, by the name that the case uses, where it really is."""

    @property
    def folder(self) -> Path:
        return self.case if self.case.is_dir() else self.case.parent

    @property
    def workbench(self) -> Path:
        """The folder of the changes that lie over its files."""
        return self.case.with_suffix(f".{WORKBENCH}") if self.case.is_file() else self.case / WORKBENCH

    def admit(self, given: str | Path) -> tuple[Path, str]:
        """The path to read, and its name. A confined case is refused before anything is learnt about the file."""
        if "\0" in str(given):
            raise UnreadableError.because("A file's name cannot hold a NUL character.")
        path = self.folder / os.path.expanduser(given)  # noqa: PTH111 (pathlib's raises for an unknown user)
        name, real = self._name(Path(os.path.normpath(path))), Path(os.path.realpath(path))
        if not any(map(real.is_relative_to, (self.case, self.folder / SUITES, self.workbench))):
            if self.confined:
                message = "This lies outside the case or links out of it, and the case is confined. Copy the data in."
                raise UnreadableError(message, [Problem(message, file=name)])
            self.outside[name] = self._name(real)
        return path, name

    def warnings(self) -> list[Problem]:
        return [
            Problem(f"This is read from outside the case{'' if real == name else f': {real}'}.", "warning", file=name)
            for name, real in self.outside.items()
        ]

    def _name(self, path: Path) -> str:
        """The name by which the user knows a file: its path from the case's folder."""
        if path == self.folder:
            return f"../{path.name}"
        return Path(os.path.relpath(path, self.folder) if path.anchor == self.folder.anchor else path).as_posix()
