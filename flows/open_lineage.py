"""OpenLineage events for each run and stage: to the transport that the user has configured, or else to a file."""

import json
import os
import uuid
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from ssoa.dictionary import TABLES
from ssoa.flows.transport import Json, send
from ssoa.store.names import EVENTS_FILE
from ssoa.tasks.record import Record, describe
from ssoa.tasks.step import StageResult

_NAMESPACE = "ssoa"
_PRODUCER = "urn:ssoa"
_SPEC = "https://openlineage.io/spec"
_FACET_VERSIONS = {
    "ParentRunFacet": "1-2-0",
    "ErrorMessageRunFacet": "1-0-1",
    "SchemaDatasetFacet": "1-2-0",
    "DatasetVersionDatasetFacet": "1-0-1",
}


class LineageEvents:
    """Gathers a run's events, and sends them when it ends. Lineage that cannot be sent never fails a run."""

    def __init__(self, out: Path, *, within_case: bool) -> None:
        self._within_case = within_case
        self._out = out
        self._events: list[Json] = []
        self._running: str | None = None

    def stage_started(self, record: Record, stage: str) -> None:
        self._running = stage
        self._events.append(_stage_event("START", record, stage))

    def stage_finished(self, record: Record, result: StageResult) -> None:
        self._running = None
        datasets = {"inputs": _datasets(record, result.inputs), "outputs": _datasets(record, _written([result]))}
        self._events.append(_stage_event("COMPLETE", record, result.stage) | datasets)

    def run_ended(self, record: Record, failure: BaseException | None) -> None:
        if record.case is None and not self._out.is_dir():
            return
        ending = "COMPLETE" if failure is None else "FAIL"
        why = {} if failure is None else {"errorMessage": _error_facet(failure)}
        files = [{"namespace": "file", "name": path.as_posix(), "facets": {}} for path in record.published]
        if self._running:
            published = {"inputs": _datasets(record, _written(record.results)), "outputs": files} if files else {}
            self._events.append(_stage_event(ending, record, self._running, why) | published)
        start = _event("START", _job(record), record.uuid, {}) | {"eventTime": record.started_at.isoformat()}
        end = _event(ending, _job(record), record.uuid, why)
        end["inputs"] = _datasets(record, record.case.fingerprint if record.case else {})
        end["outputs"] = files
        events = [start, *self._events, end]
        if not self._sent(events):
            with suppress(OSError), (self._out / EVENTS_FILE).open("ab", buffering=0) as file:
                # One write, so that the lines of two runs never mix.
                file.write("".join(json.dumps(event) + "\n" for event in events).encode())

    def _sent(self, events: list[Json]) -> bool:
        try:
            return send(events, within_case=self._within_case)
        except Exception as error:  # each transport has errors of its own
            warnings.warn(f"OpenLineage events could not be sent, and went to {EVENTS_FILE}: {error}", stacklevel=1)
            return False


def _written(results: Iterable[StageResult]) -> dict[str, str]:
    return {name: table.content_hash for result in results for name, table in result.tables.items() if table.rows}


def _job(record: Record) -> str:
    return record.case_name if record.what_if is None else f"{record.case_name} (what if {record.what_if})"


def _named(job: str) -> Json:
    return {"namespace": os.environ.get("OPENLINEAGE_NAMESPACE") or _NAMESPACE, "name": job}


def _event(kind: str, job: str, run_id: str, facets: Json) -> Json:
    return {
        "eventType": kind,
        "eventTime": datetime.now(UTC).isoformat(),
        "producer": _PRODUCER,
        "schemaURL": f"{_SPEC}/2-0-2/OpenLineage.json#/$defs/RunEvent",
        "job": _named(job),
        "run": {"runId": run_id, "facets": facets},
        "inputs": [],
        "outputs": [],
    }


def _stage_event(kind: str, record: Record, stage: str, facets: Json | None = None) -> Json:
    parent = _facet("ParentRunFacet", run={"runId": record.uuid}, job=_named(_job(record)))
    run_id = str(uuid.uuid5(uuid.UUID(record.uuid), stage))
    return _event(kind, f"{_job(record)}.{stage}", run_id, {"parent": parent, **(facets or {})})


def _datasets(record: Record, hashes: Mapping[str, str]) -> list[Json]:
    datasets = []
    for name, content_hash in hashes.items():
        facets = {"version": _facet("DatasetVersionDatasetFacet", datasetVersion=content_hash)}
        if name in TABLES:
            fields = [{"name": column.name, "type": column.kind} for column in TABLES[name].columns]
            facets["schema"] = _facet("SchemaDatasetFacet", fields=fields)
        datasets.append({"namespace": _NAMESPACE, "name": f"{record.case_name}/{name}", "facets": facets})
    return datasets


def _error_facet(failure: BaseException) -> Json:
    return _facet("ErrorMessageRunFacet", message=describe(failure), programmingLanguage="python")


def _facet(kind: str, **content: object) -> Json:
    schema = f"{_SPEC}/facets/{_FACET_VERSIONS[kind]}/{kind}.json#/$defs/{kind}"
    return {"_producer": _PRODUCER, "_schemaURL": schema, **content}
