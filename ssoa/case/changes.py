"""Changes that lie over a case's own files, kept in plain files of ours so that those are never rewritten."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from ssoa.case.boundary import WORKBENCH
from ssoa.case.configuration.document import Document, read_yaml
from ssoa.case.configuration.layers import merged, overridden
from ssoa.case.formats.grid import UnreadableError
from ssoa.errors import Problem, errors_among

CHANGES, WHAT_IFS = "changes.yaml", "what-ifs.yaml"
"""They are apart so that a new what-if does not outdate the plan."""
CONFINED = "confined.txt"

_SHAPE = {"note": str, "what_if": str, "settings": dict, "edits": list}
_PREFACE = "# Written by `ssoa open` and `ssoa edit`. Every command lays these over the case's own files, in order.\n"


@dataclass(frozen=True)
class Change:
    note: str
    """What it does, in the buyer's words."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """By dotted name, as for `--set`. Null removes a what-if, or all that is said about a table."""
    edits: Sequence[Mapping[str, Any]] = ()
    what_if: str | None = None
    """The what-if that it is part of. Without one, it changes the case itself."""
    place: tuple[str, int] = field(default=("", 0), compare=False)
    """Its file and line."""


def is_of_changes(file: str, names: Sequence[str] = (CHANGES, WHAT_IFS)) -> bool:
    return file.endswith(tuple(f"{WORKBENCH}/{name}" for name in names))


def read_changes(data: bytes, file: str) -> list[Change]:
    try:
        document = read_yaml(data, file)
    except UnreadableError as error:
        raise UnreadableError(error.message, [replace(problem, file=file) for problem in error.problems]) from None
    entries, problems = document.values.get("changes") or [], errors_among(document.problems)
    if document.values.keys() - {"changes"} or not isinstance(entries, list):
        entries, problems = [], [Problem("This file holds one list, called changes.", line=1)]
    changes = []
    for number, entry in enumerate(entries):
        line = document.lines[f"changes.{number}"]
        if not (isinstance(entry, dict) and all(isinstance(entry[key], _SHAPE.get(key, ())) for key in entry)):
            problems.append(Problem("A change has a `note` in words, and `settings` or a list of `edits`.", line=line))
        elif ("what_if" in entry) != file.endswith(WHAT_IFS):
            problems.append(Problem(f"Each change in {WHAT_IFS} names its `what_if`, and no other does.", line=line))
        else:
            changes.append(replace(Change("A change without a note", place=(file, line)), **entry))
    if problems:
        raise UnreadableError("The changes cannot be read.", [replace(problem, file=file) for problem in problems])
    return changes


def as_text(changes: Sequence[Change]) -> bytes:
    entries = [
        {"note": one.note, "what_if": one.what_if, "settings": dict(one.settings), "edits": list(one.edits)}
        for one in changes
    ]
    listed = {"changes": [{key: value for key, value in entry.items() if value} for entry in entries]}
    text = yaml.dump(listed, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    return (_PREFACE + text.replace("\N{NO-BREAK SPACE}", "\\_")).encode()


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        """Only in double quotes does every name read back as it was."""
        is_plain = re.fullmatch(r"[a-z_.]+", data) and data not in ("true", "false", "null")
        return self.represent_scalar("tag:yaml.org,2002:str", data, style=None if is_plain else '"')


_Dumper.add_representer(str, _Dumper.represent_str)


def laid_over(document: Document, changes: Sequence[Change]) -> Document:
    """The case's settings with the changes made. Those of what-ifs come first, as a later change may remove one."""
    if not changes:
        return document
    values, places = merged({}, document.values), dict[str, tuple[str, int]]()
    for change in sorted(changes, key=lambda change: change.what_if is None):
        places |= dict.fromkeys(_make(change, values), change.place)
    return replace(document, values=values, changed=places)


def _make(change: Change, values: dict[str, Any]) -> Iterator[str]:
    """Changes `values`, and gives the dotted name of all that it set. What is malformed is left to be reported."""
    target: Any = values
    prefix = ""
    if change.what_if is not None:
        variants = values.setdefault("what_if", {})
        target = variants.setdefault(change.what_if, {}) if isinstance(variants, dict) else None
        prefix = f"what_if.{change.what_if}."
        if not isinstance(target, dict):
            return
    for dotted, value in change.settings.items():
        section, _, name = dotted.partition(".")
        if prefix:
            target[dotted] = value
        elif value is None and isinstance(values.get(section), dict) and _is_entry(section, name):
            values[section].pop(name, None)
        else:
            values |= overridden(values, {dotted: value})
        yield prefix + dotted
    if change.edits and isinstance(earlier := target.get("edits") or [], list):
        target["edits"] = [*earlier, *change.edits]
        yield from (f"{prefix}edits.{number}" for number in range(len(earlier), len(target["edits"])))


def _is_entry(section: str, name: str) -> bool:
    return section == "what_if" or (section == "tables" and "." not in name)
