"""The last step: a run goes into the warehouse, and its report and workbook into the output folder."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import polars as pl

from ssoa.dictionary import INPUTS, Tables
from ssoa.dictionary.schema import DTYPES
from ssoa.errors import SsoaError
from ssoa.report import write_documents
from ssoa.store.comparison import comparison
from ssoa.store.documents import move_in
from ssoa.store.files import scratch_in
from ssoa.store.history import History
from ssoa.store.names import DATABASE, SET_ASIDE, WHAT_IFS, distinct_name
from ssoa.store.run import Run
from ssoa.store.schema import PUBLISHED, input_name
from ssoa.store.succession import reason_to_set_aside
from ssoa.store.warehouse import keep_for_later, locked, publishing
from ssoa.tasks.record import Record
from ssoa.tasks.step import Workspace
from ssoa.tasks.validate import await_verdict


def publish(record: Record, workspace: Workspace, out: Path, *, with_documents: bool = True) -> Run:
    settings = workspace.case.settings
    results = {
        input_name(name) if name in INPUTS else name: table
        for result in record.results
        for name, table in result.tables.items()
        if table.rows
    }
    tables = _empty_tables() | {name: table.load() for name, table in results.items()}
    with locked(out), scratch_in(out) as scratch:
        with publishing(out) as draft:
            if record.what_if is None:
                record.set_aside = reason_to_set_aside(History(draft.db), settings.as_of, "plans" in results)
            own = record.tables()
            run_id = draft.add_run(tables | own)
            if record.what_if is None and settings.what_if:
                own["comparison"] = comparison(History(draft.db), run_id, record.basis)
                draft.add_tables(run_id, {"comparison": own["comparison"]})
            own["runs"] = own["runs"].with_columns(run_id=pl.lit(run_id, pl.Int64))
            run = Run(run_id, out, settings, tables | own)
            # Written before the run becomes visible, so that a full disk leaves the old results whole.
            documents = write_documents(run, scratch) if with_documents else []
            # Last of all, because the suites may still be running beside this.
            await_verdict(workspace, record.results[0])
        record.published = (out / DATABASE,)
        if not with_documents:
            return run
        try:
            files, kept = move_in(documents, _documents_folder(out, record, settings.as_of))
        except OSError as error:  # no StorageError, because trying again would publish the run twice
            raise SsoaError(
                f"Run {run_id} is in the database, but the report or the workbook in {out} is still the old one: "
                f"{error.strerror or error}. Check the folder's free space and permissions, then run again."
            ) from error
    record.published += files
    return replace(run, files=files, kept_edits=kept)


def publish_tables(record: Record, tables: Tables, out: Path) -> None:
    """Publish a run that has these results and no report, with the inputs that it read."""
    inputs = {input_name(name): table.load() for name, table in record.inputs.items()}
    with locked(out), publishing(out) as draft:
        draft.add_run({**inputs, **tables, **record.tables()})


def publish_failure(record: Record, failure: BaseException, out: Path, *, defer: bool) -> None:
    """Record a failed run as far as the disk allows. Whatever goes wrong here must not hide the failure itself."""
    with suppress(SsoaError), locked(out):
        keep_for_later(out, record.tables(failure))
        if not defer:
            with publishing(out):
                pass


def _empty_tables() -> dict[str, pl.DataFrame]:
    """Polars is slow to make a column from nothing, and there are over a thousand."""
    blank = {kind: pl.Series(dtype=dtype) for kind, dtype in DTYPES.items()}
    return {
        name: pl.DataFrame([blank[column.kind].alias(column.name) for column in table.columns])
        for name, table in PUBLISHED.items()
    }


def _documents_folder(out: Path, record: Record, as_of: str | None) -> Path:
    if record.what_if is not None:
        return out / WHAT_IFS / distinct_name(record.what_if)
    return out / SET_ASIDE / distinct_name(as_of) if record.set_aside and as_of else out
