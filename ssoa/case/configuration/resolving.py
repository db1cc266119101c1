"""The settings in force: the case's own, then the chosen what-if's, then the overrides."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ssoa.case.configuration.checking import check_settings
from ssoa.case.configuration.document import Document
from ssoa.case.configuration.layers import merged, overridden
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings
from ssoa.wording import suggestion


@dataclass(frozen=True)
class Origins:
    """Where each setting in force was written."""

    document: Document
    what_if: str | None = None
    overridden: tuple[str, ...] = ()

    def locate(self, dotted: str) -> tuple[str, int] | None:
        """The file and line of a setting. One that was overridden, or that is left at its default, has none."""
        if any(f"{dotted}.".startswith(f"{name}.") for name in self.overridden):
            return None
        written = self._as_written(dotted)
        if changed := [name for name in self.document.changed if f"{written}.".startswith(f"{name}.")]:
            return self.document.changed[max(changed, key=len)]
        line = self.document.line_of(written)
        return (self.document.file, line) if self.document.file and line else None

    def place(self, problem: Problem) -> Problem:
        if not problem.setting or not (where := self.locate(problem.setting)):
            return problem
        return replace(problem, file=where[0], line=where[1], setting=self._as_written(problem.setting))

    def _as_written(self, dotted: str) -> str:
        if self.what_if is None:
            return dotted
        section, head, *rest = f"what_if.{self.what_if}", *dotted.split(".")
        if head == "edits" and rest and rest[0].isdigit():
            # The what-if's edits follow the case's own.
            own = self.document.values.get("edits")
            number = int(rest[0]) - (len(own) if isinstance(own, list) else 0)
            return ".".join([section, head, str(number), *rest[1:]]) if number >= 0 else dotted
        inside = f"{section}.{dotted}"
        names = (*self.document.lines, *self.document.changed)
        return inside if any(f"{name}.".startswith(f"{inside}.") for name in names) else dotted


def resolve(document: Document, overrides: Mapping[str, Any], what_if: str | None) -> tuple[Settings, Origins]:
    """Raises with every problem, including those of what-ifs that were not chosen."""
    own = merged({}, document.values)
    variants = overridden(own, overrides).get("what_if")
    variants = variants if isinstance(variants, dict) else {}
    problems = [replace(problem, file=document.file) for problem in document.problems if problem.severity == "error"]
    if what_if is not None and what_if not in variants:
        advice = suggestion(what_if, variants) if variants else "The case has none: add them under what_if."
        problems.append(Problem(f"There is no such what-if. {advice}", file=document.file, value=what_if))
    chosen = None
    for name in (None, *variants):
        origins = Origins(document, name, tuple(overrides))
        values = own if name is None else _with_what_if(own, variants[name])
        settings, found = check_settings(overridden(values, overrides))
        problems += [origins.place(problem) for problem in found]
        chosen = (settings, origins) if settings and name == what_if else chosen
    if problems or chosen is None:
        raise InputError("The settings have problems.", sorted(_distinct(problems), key=lambda p: p.line or 0))
    return chosen


def _with_what_if(own: dict[str, Any], variant: Any) -> dict[str, Any]:
    if not isinstance(variant, dict):
        return own
    values = merged(own, {key: value for key, value in variant.items() if key != "what_if"})
    if isinstance(own.get("edits"), list) and isinstance(variant.get("edits"), list):
        values["edits"] = own["edits"] + variant["edits"]
    return values


def _distinct(problems: list[Problem]) -> list[Problem]:
    """The settings are checked once for each what-if, and its edits both where they are written and in force."""
    first: dict[tuple[object, ...], Problem] = {}
    for problem in problems:
        first.setdefault((problem.line, problem.message, problem.value, str(problem.setting).split(".")[-1]), problem)
    return list(first.values())
