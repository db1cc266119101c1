"""Settings as they were written: plain values, and the line of each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import yaml

from ssoa.case import limits
from ssoa.case.formats.encoding import find_encoding
from ssoa.case.formats.grid import Grid, UnreadableError, text_of
from ssoa.case.names import OUTER_SPACE
from ssoa.errors import InputError, Problem
from ssoa.wording import heading_key

KeyPath = tuple[str, ...]

_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}


@dataclass(frozen=True)
class Document:
    file: str | None = None
    values: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    """By dotted name. The entries of a list are numbered from 0."""
    problems: tuple[Problem, ...] = ()
    changed: dict[str, tuple[str, int]] = field(default_factory=dict)
    """The file and line of each setting that a change has replaced."""

    def line_of(self, dotted: str) -> int | None:
        """The line of a setting, or else of the nearest section around it or the first setting inside it."""
        inside = [line for name, line in self.lines.items() if name.startswith(f"{dotted}.")]
        around = [name for name in self.lines if f"{dotted}.".startswith(f"{name}.")]
        if inside and dotted not in self.lines:
            return min(inside)
        return self.lines[max(around, key=len)] if around else None


def read_yaml(data: bytes, file: str) -> Document:
    if len(data) > limits.SETTINGS_BYTES:
        raise UnreadableError.because(f"The file is over {limits.SETTINGS_BYTES:,} bytes. Figures belong in tables.")
    encoding, warnings = find_encoding(data, None, "Save the file as UTF-8.")
    builder = _Builder()
    values = builder.load(data.decode(encoding), ())
    if not isinstance(values, dict | None):
        raise UnreadableError.because("Settings are written as `name: value`, one a line.", 1)
    return Document(file, values or {}, builder.lines, (*warnings, *builder.problems))


def read_settings_sheet(grid: Grid, file: str) -> Document:
    """A sheet with a dotted name under `setting`, and YAML under `value`."""
    header = next((row for row in grid.top if {"setting", "value"} <= set(map(heading_key, row.cells))), None)
    if header is None and grid.top:
        raise UnreadableError.because("This sheet needs the columns 'setting' and 'value'.", grid.top[0].line)
    if header is None:
        return Document(file)
    name_at, value_at = (list(map(heading_key, header.cells)).index(name) for name in ("setting", "value"))
    rows, _ = grid.below(header, [name_at, value_at])
    builder, values = _Builder(), dict[str, Any]()
    exact = rows[str(value_at)].struct.field("number")
    cells = rows.select("line", name=text_of(str(name_at)), value=text_of(str(value_at)), number=exact)
    for line, name, text, number in cells.drop_nulls("name").iter_rows():
        builder.fixed_line = line
        if not name.startswith("#") and builder.is_new((name,), line):
            is_rounded = number is not None and not number.is_integer()  # in its text, to nine decimals
            values[name] = number if is_rounded else builder.load(text or "", (name,))
    return Document(file, values, builder.lines, tuple(builder.problems))


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """`["allocation.gap=0.01"]` as `{"allocation.gap": 0.01}`. Each value is YAML."""
    overrides: dict[str, Any] = {}
    problems: list[Problem] = []
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        builder = _Builder()
        try:
            if not (name and equals):
                raise UnreadableError.because("Write it as name=value, such as allocation.gap=0.01.")
            overrides.pop(name, None)
            overrides[name] = builder.load(text, (name,))
        except UnreadableError as error:
            builder.problems += error.problems
        problems += [Problem(problem.message, file="--set", value=assignment) for problem in builder.problems]
    if problems:
        raise InputError("The settings on the command line cannot be read.", problems)
    return overrides


class _Builder:
    """Builds values from YAML's syntax tree, so that `007`, `no` and `1.10` stay as written and no key is lost."""

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}
        self.problems: list[Problem] = []
        self.fixed_line: int | None = None
        self._built = 0

    def load(self, text: str, path: KeyPath) -> Any:
        # Text pasted from a web page or a mail has no-break spaces, which YAML does not take for spaces.
        text = re.sub(r"(?m)(?:^|(?<=:))[ \u00a0]+", lambda spaces: " " * len(spaces[0]), text)
        try:
            self._refuse_deep_nesting(text)
            node = yaml.compose(text, yaml.BaseLoader)
        except yaml.YAMLError as error:
            raise self._syntax_error(error) from None
        return None if node is None else self._value(node, path)

    def is_new(self, path: KeyPath, line: int) -> bool:
        dotted = ".".join(path)
        if dotted in self.lines:
            message = f"This is already set on line {self.lines[dotted]}. Keep one of the two."
            self.problems.append(Problem(message, setting=dotted, line=line))
            return False
        self.lines[dotted] = line
        return True

    def _value(self, node: yaml.Node, path: KeyPath) -> Any:
        self._built += 1
        if self._built > limits.SETTINGS_VALUES or len(path) > limits.SETTINGS_DEPTH:
            raise self._too_much(node.start_mark.line)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path)
        if isinstance(node, yaml.SequenceNode):
            self.lines |= {".".join((*path, str(n))): self._line(entry) for n, entry in enumerate(node.value)}
            return [self._value(entry, (*path, str(n))) for n, entry in enumerate(node.value)]
        return node.value if getattr(node, "style", None) else _plain_value(node.value)

    def _mapping(self, node: yaml.MappingNode, path: KeyPath) -> dict[str, Any]:
        values: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise UnreadableError.because("A setting's name must be plain text.", self._line(key_node))
            key = key_node.value.strip(OUTER_SPACE)
            if key == "<<" and isinstance(value_node, yaml.MappingNode):
                inherited |= self._value(value_node, (*path, key))
            elif self.is_new((*path, key), self._line(key_node)):
                values[key] = self._value(value_node, (*path, key))
        return inherited | values

    def _refuse_deep_nesting(self, text: str) -> None:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > limits.SETTINGS_DEPTH:
                raise self._too_much(event.start_mark.line if event.start_mark else 0)

    def _line(self, node: yaml.Node) -> int:
        return self.fixed_line or int(node.start_mark.line) + 1

    def _too_much(self, lines_before: int) -> UnreadableError:
        limit = f"{limits.SETTINGS_DEPTH} levels or {limits.SETTINGS_VALUES:,} values"
        return UnreadableError.because(f"The settings have more than {limit}.", self.fixed_line or lines_before + 1)

    def _syntax_error(self, error: yaml.YAMLError) -> UnreadableError:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or "it holds a character that cannot be printed"
        advice = "Indent with spaces, not tabs." if "\\t" in cause else "Check its indents, colons and brackets."
        return UnreadableError.because(
            f"This is not valid YAML: {cause}. {advice}", self.fixed_line or (mark and mark.line + 1)
        )


def _plain_value(text: str) -> Any:
    """A number only if it prints as it was written. Other text is left for the setting's own type to read."""
    if text.lower() in _CONSTANTS:
        return _CONSTANTS[text.lower()]
    if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text):
        return int(text)
    is_float = re.fullmatch(r"-?[0-9]+\.[0-9]+", text) and repr(float(text)) == text
    return float(text) if is_float else text
