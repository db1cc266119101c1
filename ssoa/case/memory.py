"""What a process that stays, such as the workbench, keeps from one reading of a case to the next."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl


@dataclass
class Memory:
    is_on: bool = False
    """A command reads its case once, and would only hold on to tables that it is done with."""
    reading: tuple[object, Any] | None = None
    """The files as they were last parsed, under all that the parsing depended on."""
    passed: dict[str, pl.DataFrame] = field(default_factory=dict)
    """Each table as it last passed its built-in suite."""


MEMORY = Memory()
