"""The arguments and options that commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ssoa.paths import local_path

if TYPE_CHECKING:
    from ssoa.flows.request import Request

LAST_RUN = 1_000_000_000

Case = Annotated[Path, typer.Argument(metavar="CASE", help="A case folder, or one workbook.", show_default=False)]
NewFolder = Annotated[
    Path, typer.Argument(metavar="DIR", callback=local_path, help="A new or empty folder.", show_default=False)
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where the results are kept. Default: `results` in the case.")
]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="a.b=VALUE", help="Replace a setting. Repeatable.")]
WhatIf = Annotated[str | None, typer.Option(metavar="NAME", help="Apply this what-if of the case.")]
AsOf = Annotated[str | None, typer.Option(metavar="PERIOD", help="Start the horizon at this period, such as 2027-05.")]
Force = Annotated[bool, typer.Option("--force", help="Ignore the cache.")]
Confined = Annotated[bool, typer.Option("--confined", help="Refuse a case that reads any file outside itself.")]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same stages without starting Prefect.")]
Dask = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")]


def request(
    case: Path,
    out: Path | None,
    sets: list[str] | None = None,
    what_if: str | None = None,
    as_of: str | None = None,
    force: bool = False,
    confined: bool = False,
) -> "Request":
    from ssoa.case import parse_overrides
    from ssoa.flows.request import Request

    overrides = {**parse_overrides(sets or []), **({} if as_of is None else {"as_of": as_of})}
    return Request.of(case, out, overrides, what_if, force, confined)
