"""What an analysis hands back."""

from collections.abc import Sequence
from dataclasses import dataclass

from ssoa.dictionary import Tables
from ssoa.errors import Problem


@dataclass(frozen=True)
class Outcome:
    tables: Tables
    summary: str
    """One plain line for the terminal, such as "4 suppliers scored; S4 leads with 0.456"."""
    problems: Sequence[Problem] = ()
    """Warnings and notes. Errors are raised."""
    is_final: bool = True
    """False where another run would do better, as after Ctrl-C. The cache then does not answer with it."""
