"""The supplier or item that a user means."""

import polars as pl

from ssoa.errors import InputError
from ssoa.history.past_run import PastRun
from ssoa.wording import suggestion


def known_supplier(run: PastRun, name: str) -> str:
    names = (run.input(table)["supplier"] for table in ("offers", "suppliers"))
    return known_name(code_of(run, "supplier", name), "supplier", *names)


def code_of(run: PastRun, kind: str, name: str) -> str:
    """A supplier or an item may be asked about by its description."""
    described = run.input("descriptions").select(kind, "description").drop_nulls()
    codes = [code for code, description in described.iter_rows() if description.casefold() == name.strip().casefold()]
    return codes[0] if len(codes) == 1 and name not in described[kind] else name


def known_name(name: str, kind: str, *columns: pl.Series) -> str:
    names = {known for column in columns for known in column}
    folded = {known.casefold(): known for known in sorted(names)}
    if found := name if name in names else folded.get(name.strip().casefold()):
        return found
    containing = [repr(known) for key, known in folded.items() if name.casefold() in key][:3]
    hint = f"Did you mean {' or '.join(containing)}?" if containing else suggestion(name, sorted(names))
    raise InputError(f"The run has no {kind} called {name!r}. {hint}")
