"""The terminal, and how problems are shown on it."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from ssoa.errors import Problem, SsoaError

if TYPE_CHECKING:
    from ssoa.history.past_run import Passage

# Markup is off, so that a name such as `[red]` or `:smile:` stays as typed.
console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
errors = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)

_STYLES = {"error": "bold red", "warning": "yellow", "note": "dim"}
_MOST_ALIKE = 20
_NO_CONTROL = dict.fromkeys([*range(10), *range(11, 32), *range(127, 160)], " ")


def plain(text: object, style: str = "") -> Text:
    """Text that cannot move the cursor or change colours, whatever a user's cell holds."""
    return Text(str(text).translate(_NO_CONTROL), style)


def show_problems(problems: Sequence[Problem], on: Console, *, every: bool = False) -> None:
    """One line each. Unless `every` is asked for, a column with very many shows its first few and a count."""
    seen: Counter[tuple[str | None, ...]] = Counter()
    for problem in problems:
        seen[problem.severity, problem.file, problem.column] += 1
        if every or seen[problem.severity, problem.file, problem.column] <= _MOST_ALIKE:
            on.print(Text.assemble((f"{problem.severity}: ", _STYLES[problem.severity]), plain(problem)))
    if not every and (hidden := sum(max(count - _MOST_ALIKE, 0) for count in seen.values())):
        on.print(f"... and {hidden:,} more like these. `ssoa validate` lists them all.")


def show_passages(passages: Sequence["Passage"]) -> None:
    from ssoa.report.terminal import print_grid

    for passage in passages:
        console.print()
        console.print(plain(passage.title, "bold"))
        for part in passage.content:
            if isinstance(part, str):
                console.print(plain(part))
            else:
                print_grid(part, console)


def show_failure(failure: SsoaError) -> None:
    errors.print(plain(failure.message, "bold red"))
    show_problems(failure.problems, errors)
