"""A case that is being worked on: its changes, how one is made and undone, and who has seen the latest."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from ssoa.case import Case, Reading, open_case, read_tables
from ssoa.case.boundary import Boundary
from ssoa.case.changes import CHANGES, WHAT_IFS, Change, as_text, is_of_changes, read_changes
from ssoa.case.opening import existing_case
from ssoa.case.rates import own_currency
from ssoa.case.sources import TABLE_SUFFIXES, read_file
from ssoa.errors import InputError, Problem, errors_among
from ssoa.flows.request import Request
from ssoa.store.files import replacing, storing


def currency_of(reading: Reading) -> str | None:
    """The case's own, whether its settings name it or its files do."""
    rates = reading.tables.get("exchange_rates")
    return None if rates is None else own_currency(rates)


class OutdatedError(InputError):
    """What was asked for rests on a state of the case that has passed."""


@dataclass(frozen=True)
class Workbench:
    request: Request
    seen: str | None = None
    """The `revision` that the user has in view. If it is given, nothing is changed in any other."""

    @classmethod
    def at(cls, request: Request) -> "Workbench":
        """The case may be a folder that is yet to be made."""
        path = request.case.resolve()
        return cls(
            replace(request, case=existing_case(path) if path.exists() or path.suffix in TABLE_SUFFIXES else path)
        )

    @property
    def path(self) -> Path:
        return self.request.case

    @property
    def name(self) -> str:
        return self.path.stem if self.path.is_file() else self.path.name

    @property
    def folder(self) -> Path:
        """Where the changes are kept."""
        folder = Boundary(self.path).workbench
        if folder.is_symlink():
            raise InputError(f"{folder} is a link, and a case cannot choose where its changes go. Remove it.")
        return folder

    @property
    def uploads(self) -> Path:
        return self.folder / "uploads"

    @property
    def is_empty(self) -> bool:
        if not self.path.is_dir():
            return not self.path.exists()
        return not any(file.is_file() and not file.name.startswith(".") for file in self._within_reach())

    def having_seen(self, revision: str) -> "Workbench":
        return replace(self, seen=revision)

    def revision(self) -> str:
        """It changes with each change, and whenever a file in the case's folder is saved."""
        own = [self.path] if self.path.is_file() else sorted(self.path.glob("[!.~]*"))
        stamps = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in own if file.is_file()]
        return hashlib.sha256(repr([stamps, self._stored()]).encode()).hexdigest()[:16]

    def open(self, what_if: str | None = None, trying: Mapping[str, bytes] | None = None) -> Case:
        return open_case(self.path, self.request.overrides, what_if, confined=self.request.confined, trying=trying)

    def read(self, what_if: str | None = None) -> tuple[Case, Reading]:
        case = self.open(what_if)
        return case, read_tables(case)

    def changes(self) -> list[Change]:
        """Those of the case, oldest first, and then those of its what-ifs. They are numbered from 1 in this order."""
        return [change for name, data in self._stored().items() for change in read_changes(data, name)]

    def change(self, change: Change) -> int:
        """Gives its number. A change that does not fit the case is refused."""
        with self.editing():
            changes = self.changes()
            self._save([*changes, change], {change.what_if}, "This change does not fit the case, and was not made.")
        return 1 + sum(bool(change.what_if) or other.what_if is None for other in changes)

    def undo(self, number: int) -> Change:
        with self.editing():
            changes = self.changes()
            if not 1 <= number <= len(changes):
                raise InputError(f"There is no change {number}. The case has {len(changes)}.")
            undone = changes.pop(number - 1)
            affected = {None} | ({undone.what_if} & {change.what_if for change in changes})
            self._save(changes, affected, "A later change builds on this one. Undo that first.")
        return undone

    @contextmanager
    def editing(self) -> Iterator[None]:
        """One writer at a time, across tabs and processes, and only one who has seen the latest."""
        with storing("the change", self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            if (self.folder / ".lock").is_symlink():
                raise InputError(f"{self.folder / '.lock'} is a link. Remove it.")
            with FileLock(self.folder / ".lock", is_singleton=True):
                self.refuse_if_outdated()
                yield

    def refuse_if_outdated(self) -> None:
        if self.seen is not None and self.seen != self.revision():
            raise OutdatedError("The case has changed since this page was shown, so nothing was done. Reload the page.")

    def _save(self, changes: Sequence[Change], affected: set[str | None], refusal: str) -> None:
        parts = {
            CHANGES: [one for one in changes if not one.what_if],
            WHAT_IFS: [one for one in changes if one.what_if],
        }
        texts = {f"{self.folder.name}/{name}": as_text(part) for name, part in parts.items()}
        for what_if in affected:
            if faults := self._faults(what_if, texts):
                known = {problem.message for problem in self._faults(what_if, {})}
                if new := [problem for problem in faults if problem.message not in known]:
                    raise InputError(refusal, [Problem(problem.message, value=problem.value) for problem in new])
        stored = self._stored()
        for name, part in parts.items():
            known_as = f"{self.folder.name}/{name}"
            if not part:
                (self.folder / name).unlink(missing_ok=True)
            elif known_as not in stored or read_changes(stored[known_as], known_as) != part:
                with replacing(self.folder / name) as draft:
                    draft.write_bytes(texts[known_as])

    def _faults(self, what_if: str | None, trying: Mapping[str, bytes]) -> list[Problem]:
        """The errors that are the changes' own. Those in the user's files are there to be shown and mended."""
        try:
            problems = read_tables(self.open(what_if, trying)).problems
        except InputError as error:
            return list(error.problems) or [Problem(error.message)]
        return [problem for problem in errors_among(problems) if is_of_changes(problem.file or "")]

    def _stored(self) -> dict[str, bytes]:
        boundary = Boundary(self.path, confined=True)
        files = [boundary.admit(self.folder / name) for name in (CHANGES, WHAT_IFS) if (self.folder / name).exists()]
        return {name: read_file(path, name) for path, name in files}

    def _within_reach(self) -> Iterator[Path]:
        with suppress(OSError):
            yield from self.path.iterdir()
            yield from self.path.glob("*/*")
