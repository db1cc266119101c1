"""What can go wrong, in the user's terms. Anything raised that is not an `SsoaError` is a bug."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal


@dataclass(frozen=True)
class Problem:
    """One thing wrong with, or worth knowing about, the input.

    Readers know `file` and `line`. Analyses do not, because their results are cached by content: they give
    `table` and the cells that identify the `row`, and the pipeline looks up where that row stands today.
    A problem with a setting gives its dotted name as `setting`.
    """

    message: str
    severity: Literal["error", "warning", "note"] = "error"
    table: str | None = None
    row: Mapping[str, str | float | None] = field(default_factory=dict)
    column: str | None = None
    value: str | None = None
    setting: str | None = None
    file: str | None = None
    line: int | None = None
    rules_out_any_plan: bool = False
    """The input is well formed, but no plan can exist: a run stops with exit code 3, not 2."""

    def __str__(self) -> str:
        place = [
            self.file or self.table,
            self.line and f"line {self.line}",
            self.column and f"column {self.column}",
            self.setting and f"setting {self.setting}",
            self.value is not None and f"value {self.value!r}",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class SsoaError(Exception):
    """A failure that the user can act on, shown without a traceback."""

    exit_code: ClassVar[int] = 2

    def __init__(self, message: str, problems: Iterable[Problem] = ()) -> None:
        self.message = message
        self.problems = tuple(problems)
        super().__init__(message, self.problems)

    def __str__(self) -> str:
        return "\n".join([self.message, *(f"  {problem}" for problem in self.problems)])


class InputError(SsoaError, ValueError):
    """The input or the command is wrong."""


class InfeasibleError(SsoaError):
    """No plan meets every limit. `problems` are the limits that clash, and the least change that mends them."""

    exit_code = 3


class TimeLimitError(SsoaError):
    """The time limit passed before any plan was found."""

    exit_code = 4


class StorageError(SsoaError):
    """The output folder could not be read or written. Such faults often pass, so a flow tries again."""


def errors_among(problems: Iterable[Problem]) -> list[Problem]:
    return [problem for problem in problems if problem.severity == "error"]


def stop_at_errors(problems: Iterable[Problem], wrong: str, infeasible: str | None = None) -> None:
    """Raises if there are errors: with the message `infeasible` if all rule out any plan, and else with `wrong`."""
    if errors := errors_among(problems):
        if infeasible and all(error.rules_out_any_plan for error in errors):
            raise InfeasibleError(infeasible, errors)
        raise InputError(wrong, errors)
