import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import ssoa
from tests.cases import bolts, edit


def events_in(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def story(events):
    return [(event["job"]["name"], event["eventType"]) for event in events]


def test_a_run_and_each_stage_start_and_complete(first_run):
    run = first_run
    events = events_in(run.out / "openlineage.jsonl")
    stages = [
        (f"bolts.{stage}", kind) for stage in [*run["stage_runs"]["stage"], "publish"] for kind in ("START", "COMPLETE")
    ]
    assert story(events) == [("bolts", "START"), *stages, ("bolts", "COMPLETE")]
    assert {event["run"]["facets"]["parent"]["run"]["runId"] for event in events[1:-1]} == set(run["runs"]["uuid"])
    chosen = events[story(events).index(("bolts.recommendation", "COMPLETE"))]
    orders = next(dataset for dataset in chosen["outputs"] if dataset["name"] == "bolts/orders")
    assert (
        orders["facets"]["version"]["datasetVersion"] == run["lineage"].filter(dataset="orders")["content_hash"].item()
    )


def test_events_carry_the_cases_name_and_lead_from_its_tables_to_the_published_files(tmp_path):
    run = ssoa.run(bolts(tmp_path), overrides={"name": "north"})
    *_, publish, end = events = events_in(run.out / "openlineage.jsonl")
    assert {job.partition(".")[0] for job, _ in story(events)} == {"north"} == set(run["runs"]["case_name"])
    assert "north/orders" in [dataset["name"] for dataset in publish["inputs"]]
    files = {("file", (run.out / name).as_posix()) for name in ("ssoa.duckdb", "report.html", "orders.xlsx")}
    for event in (publish, end):
        assert {(dataset["namespace"], dataset["name"]) for dataset in event["outputs"]} == files


def test_a_failed_run_ends_in_a_fail_event_with_the_cause(tmp_path):
    case = bolts(tmp_path)
    edit(case / "offers.csv", "bolt,10", "bolt,-10")
    with pytest.raises(ssoa.InputError):
        ssoa.run(case)
    last = events_in(case / "results" / "openlineage.jsonl")[-1]
    assert story([last]) == [("bolts", "FAIL")]
    assert "offers.csv, line 2" in last["run"]["facets"]["errorMessage"]["message"]


def test_a_configured_transport_gets_the_events_instead(planned, tmp_path, monkeypatch):
    default = planned / "results" / "openlineage.jsonl"
    before = events_in(default)
    monkeypatch.setenv("OPENLINEAGE__TRANSPORT__TYPE", "file")
    monkeypatch.setenv("OPENLINEAGE__TRANSPORT__APPEND", "true")
    monkeypatch.setenv("OPENLINEAGE__TRANSPORT__LOG_FILE_PATH", str(tmp_path / "sent.jsonl"))
    ssoa.run(planned)
    sent = events_in(tmp_path / "sent.jsonl")
    assert story(sent) == story(before)
    written = [[dataset["facets"] for event in events for dataset in event["outputs"]] for events in (sent, before)]
    assert written[0] == written[1] != []
    assert events_in(default) == before


def test_a_broken_transport_does_not_fail_the_run(planned, monkeypatch):
    monkeypatch.setenv("OPENLINEAGE__TRANSPORT__TYPE", "no such transport")
    with pytest.warns(UserWarning, match="could not be sent"):
        run = ssoa.run(planned)
    assert story(events_in(run.out / "openlineage.jsonl")).count(("bolts", "COMPLETE")) == 2


@pytest.fixture
def backend():
    """A stand-in for a lineage server on loopback. It keeps what it is sent, and answers with its `status`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.events.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    class Server(ThreadingHTTPServer):
        request_queue_size = 100

    with Server(("127.0.0.1", 0), Handler) as server:
        server.events = []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize("status", [200, 401])
@pytest.mark.parametrize("kind", ["http", "async_http", "composite"])
def test_the_file_is_written_exactly_when_the_server_refuses(planned, monkeypatch, recwarn, backend, kind, status):
    backend.status = status
    transport = {"type": kind, "url": f"http://127.0.0.1:{backend.server_port}"}
    if kind == "composite":
        transport = {"type": kind, "transports": [transport | {"type": "async_http"}]}
    monkeypatch.setenv("OPENLINEAGE__TRANSPORT", json.dumps(transport))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    file, refused = planned / "results" / "openlineage.jsonl", status == 401
    file.unlink()
    run = ssoa.run(planned)
    assert file.exists() == any("401" in str(warning.message) for warning in recwarn) == refused
    assert len(events_in(file) if refused else backend.events) == 2 * (run["stage_runs"].height + 2)


def test_the_console_transport_prints_the_events_in_the_namespace_that_is_set(planned, monkeypatch, capsys):
    monkeypatch.setenv("OPENLINEAGE__TRANSPORT__TYPE", "console")
    monkeypatch.setenv("OPENLINEAGE_NAMESPACE", "purchasing")
    run = ssoa.run(planned)
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert len(events) == 2 * (run["stage_runs"].height + 2)
    jobs = [event["job"] for event in events] + [event["run"]["facets"]["parent"]["job"] for event in events[1:-1]]
    assert {job["namespace"] for job in jobs} == {"purchasing"}
