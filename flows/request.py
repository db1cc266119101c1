"""What the user asked for, and where its results go."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ssoa.case import Case, open_case
from ssoa.errors import InputError, SsoaError
from ssoa.paths import local_path
from ssoa.store.files import storing
from ssoa.store.links import refuse_links


@dataclass(frozen=True)
class Request:
    """What the user asked for."""

    case: Path
    out: Path | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    what_if: str | None = None
    force: bool = False
    confined: bool = False
    """The case may read nothing outside itself. Set it for any case that comes from someone else."""
    plan_only: bool = False
    """It ends with the recommended plan: no later stage runs, and no report or workbook is written."""

    @classmethod
    def of(
        cls,
        case: str | os.PathLike[str],
        out: str | os.PathLike[str] | None,
        overrides: Mapping[str, Any] | None,
        what_if: str | None = None,
        force: bool = False,
        confined: bool = False,
        plan_only: bool = False,
    ) -> "Request":
        """From paths as they were typed."""
        out = local_path(out).expanduser().absolute() if out else None
        return cls(Path(case).expanduser().absolute(), out, overrides or {}, what_if, force, confined, plan_only)

    @property
    def case_folder(self) -> Path:
        return self.case.parent if self.case.is_file() else self.case

    @property
    def works_within_case(self) -> bool:
        """Libraries take their settings from files in the working folder, which are then the case's."""
        return Path.cwd().is_relative_to(self.case_folder.resolve())

    @cached_property
    def out_folder(self) -> Path:
        """Every command comes by its results here, so here they are checked for links."""
        out = (self.out or self.case_folder / "results").absolute()
        if self.out is None and out.is_symlink():
            raise InputError(f"{out} is a link, and a case cannot choose where results go. Name the folder with --out.")
        with storing("the results", out):
            refuse_links(out)
        return out

    @cached_property
    def name(self) -> str:
        """The case's name, or that of its folder if its settings cannot be read."""
        try:
            return self.open().name
        except SsoaError:  # the pipeline meets the same fault, and records it
            return self.case.absolute().stem

    def open(self) -> Case:
        return open_case(self.case, self.overrides, self.what_if, confined=self.confined)
