"""The flows against real Prefect servers and a real worker, all started here on loopback."""

import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace

import httpx
import psycopg
import pytest
from playwright.sync_api import sync_playwright

from tests.cases import BOLTS, BOLTS_COST, WHAT_IFS, bolts, command, command_line, edit, query
from tests.report.test_browser import CHROMIUM
from tests.report.test_browser import QUIET as QUIET_BROWSER
from tests.support import ROOT

STAGES = ["ingest", "validate", "scoring", "demand", "allocation", "recommendation", "publish"]
QUIET = {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}


@pytest.fixture(autouse=True)
def _no_server_of_the_users(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))


def eventually(look, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return found


@contextmanager
def serving(case, home):
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    env |= {"PREFECT_HOME": str(home), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    with subprocess.Popen(
        command_line("serve", case, "--port", 0), stdout=subprocess.PIPE, text=True, env=env
    ) as process:
        try:
            link = next(found for line in process.stdout if (found := re.search(r"(http://127.0.0.1:\d+)\S*", line)))
            process.link, process.url = link[0], link[1]
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(timeout=60)


class Server:
    def __init__(self, process, case):
        self.process, self.url, self.api, self.case = process, process.url, f"{process.url}/api", case

    def post(self, path, **body):
        """The server answers 503 while its SQLite file is locked, and Prefect's own client then asks again too."""
        for _ in range(30):
            if (answer := httpx.post(f"{self.api}/{path}", json=body, timeout=60)).status_code != 503:
                break
            time.sleep(1)
        return answer.raise_for_status().json()

    def flow_runs(self, name):
        return self.post("flow_runs/filter", flow_runs={"name": {"like_": name}}, sort="START_TIME_ASC")

    def tasks(self, flow_run, count):
        def look():
            found = self.post(
                "task_runs/filter", flow_runs={"id": {"any_": [flow_run["id"]]}}, sort="EXPECTED_START_TIME_ASC"
            )
            return (
                len(found) == count and all(task["state_type"] in ("COMPLETED", "FAILED") for task in found) and found
            )

        return {task["name"]: task for task in eventually(look)}

    def artifacts(self, flow_run):
        found = self.post("artifacts/filter", artifacts={"flow_run_id": {"any_": [flow_run["id"]]}})
        return {artifact["description"]: artifact["data"] for artifact in found}

    def events(self, case):
        wanted = {"resource": {"id": [f"ssoa.case.{case}"]}}
        found = eventually(lambda: self.post("events/filter", filter=wanted)["events"])
        return [(event["event"], event["payload"].get("as_of")) for event in found]

    def deployment(self, name):
        return httpx.get(f"{self.api}/deployments/name/ssoa-monthly/{name}").raise_for_status().json()

    def schedule(self, deployment, moment):
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": moment}}
        return self.post(f"deployments/{deployment['id']}/create_flow_run", state=state)["id"]

    def finished(self, flow_run_id):
        def look():
            run = httpx.get(f"{self.api}/flow_runs/{flow_run_id}").json()
            return run["state_type"] in ("COMPLETED", "FAILED", "CRASHED") and run

        return eventually(look)


def past_case(folder, timezone):
    """The same case in 2024, so that its scheduled times are due."""
    settings = BOLTS["case"] + f"replan: {{timezone: {timezone}, cron: '0 6 2 * *'}}\n"
    return bolts(folder, demand=BOLTS["demand"].replace("2027", "2024"), case=settings)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    case = past_case(folder, "Pacific/Auckland")
    with serving(case, folder / "prefect") as process:
        yield Server(process, case)


@pytest.mark.slow
def test_the_default_run_uses_a_temporary_server_quietly_and_loses_no_task_record(tmp_path):
    case = bolts(tmp_path)
    done = command("run", case)
    assert done.returncode == 0, done.stderr
    assert [line.split()[0] for line in done.stderr.splitlines()] == STAGES[:-1]
    assert query(case / "results", "SELECT cost FROM plans WHERE recommended") == [(pytest.approx(BOLTS_COST),)]
    with closing(sqlite3.connect(tmp_path / "prefect" / "prefect.db")) as db:
        assert dict(db.execute("SELECT name, state_type FROM task_run")) == dict.fromkeys(STAGES, "COMPLETED")


def test_an_unreachable_server_gets_a_clear_message(tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # bound and not listening, so it refuses
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        done = command("run", bolts(tmp_path), PREFECT_API_URL=f"http://user:secret@{address}/api")
    assert done.returncode == 2
    assert address in done.stderr
    assert "--direct" in done.stderr
    assert "Traceback" not in done.stderr
    assert "secret" not in done.stderr


@pytest.mark.slow
@pytest.mark.xdist_group("prefect")
class TestOnAServer:
    def test_a_run_shows_its_name_graph_cached_stages_and_artifacts(self, server, tmp_path):
        case = bolts(tmp_path).rename(tmp_path / "watched")
        assert command("run", case, "--as-of", "2027-01", PREFECT_API_URL=server.api).returncode == 0
        assert command("run", case, "--as-of", "2027-01", PREFECT_API_URL=server.api).returncode == 0
        edit(case / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,30")
        assert command("run", case, "--as-of", "2027-02", PREFECT_API_URL=server.api).returncode == 0

        first, second, third = server.flow_runs("watched")
        assert first["name"] == "watched, as of 2027-01"
        tasks = server.tasks(second, len([*STAGES, "ledger", "actions"]))
        assert [task["state_name"] for task in tasks.values()] == ["Cached"] * 8 + ["Completed"]
        names = {task["id"]: name for name, task in tasks.items()}
        assert {names[edge["id"]] for edge in tasks["allocation"]["task_inputs"]["after"]} == {
            "validate",
            "scoring",
            "demand",
            "ledger",
        }
        assert set(server.artifacts(third)) == {"Validation", "Recommendation", "Changes", "Actions"}
        assert server.events("watched") == [("ssoa.plan.changed", "2027-02")]

    def test_bad_input_is_not_retried_and_is_shown(self, server, tmp_path):
        case = bolts(tmp_path).rename(tmp_path / "faulty")
        edit(case / "offers.csv", "Cheap,bolt,10", "Cheap,bolt,<b>ten</b>")
        done = command("run", case, PREFECT_API_URL=server.api)
        assert done.returncode == 2
        assert "Traceback" not in done.stderr
        (flow_run,) = server.flow_runs("faulty")
        assert (flow_run["state_type"], flow_run["run_count"]) == ("FAILED", 1)
        assert re.search(r"\n {4}.*offers.csv, line 2.*<b>ten", server.artifacts(flow_run)["Validation"])
        assert server.events("faulty") == [("ssoa.plan.failed", None)]

    def test_infeasibility_is_not_retried(self, server, tmp_path):
        case = bolts(tmp_path).rename(tmp_path / "tight")
        assert command("run", case, "--set", "allocation.limits={cost: 1}", PREFECT_API_URL=server.api).returncode == 3
        allocation = server.tasks(server.flow_runs("tight")[0], 5)["allocation"]
        assert (allocation["state_type"], allocation["run_count"]) == ("FAILED", 1)

    def test_a_passing_disk_fault_is_retried(self, server, tmp_path):
        case = bolts(tmp_path).rename(tmp_path / "flaky")
        script = (
            "import errno, sys\n"
            "faults = [OSError(errno.EIO, 'Input/output error')]\n"
            "def fail_once(event, arguments):\n"
            "    if event == 'os.rename' and str(arguments[1]).endswith('ssoa.duckdb') and faults: raise faults.pop()\n"
            "sys.addaudithook(fail_once)\n"
            "from ssoa.cli import main; main()"
        )
        env = os.environ | {"PREFECT_API_URL": server.api}
        subprocess.run([sys.executable, "-P", "-c", script, "run", case], env=env, check=True, capture_output=True)
        assert server.tasks(server.flow_runs("flaky")[0], len(STAGES))["publish"]["run_count"] == 2
        assert query(case / "results", "SELECT status FROM history.runs") == [("succeeded",)]

    def test_compare_runs_each_what_if_as_a_flow(self, server, tmp_path):
        case = bolts(tmp_path, case=WHAT_IFS).rename(tmp_path / "varied")
        assert command("compare", case, PREFECT_API_URL=server.api).returncode == 0
        states = {run["name"]: run["state_type"] for run in server.flow_runs("varied")}
        assert states.pop("varied, what if alone") == "FAILED"
        names = ["varied", "varied, what-ifs", "varied, what if dear", "varied, what if thrifty"]
        assert states == dict.fromkeys(names, "COMPLETED")

    def test_serve_plans_the_scheduled_month_in_the_cases_time_zone(self, server):
        deployment = server.deployment("bolts")
        schedule = deployment["schedules"][0]["schedule"]
        assert (schedule["cron"], schedule["timezone"]) == ("0 6 2 * *", "Pacific/Auckland")
        assert deployment["global_concurrency_limit"]["limit"] == 1
        run = server.finished(server.schedule(deployment, "2024-01-31T17:00:00Z"))
        assert (run["name"], run["state_type"]) == ("bolts, as of 2024-02", "COMPLETED")
        assert query(server.case / "results", "SELECT min(period) FROM orders") == [("2024-02",)]

    def test_serve_prints_each_run_with_a_link_into_the_new_ui(self, server):
        deployment = server.deployment("bolts")
        failed, planned = (server.schedule(deployment, f"2024-{month}-05T00:00:00Z") for month in ("06", "03"))
        said = {}
        while not {failed, planned} <= set(said):
            line = server.process.stdout.readline().strip()
            said[line.rpartition("/")[2]] = line
        assert re.search("as of 2024-06: failed.*last period of demand is 2024-03", said[failed])
        assert "as of 2024-03: completed" in said[planned]
        if not CHROMIUM:
            pytest.skip("needs chromium on PATH")
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET_BROWSER).new_page()
            page.set_default_timeout(120_000)
            page.goto(server.process.link)
            page.get_by_text("bolts, as of 2024-03").first.wait_for()
            page.goto(said[planned].rpartition(" ")[2] + "?tab=Artifacts")
            page.get_by_text("bolts-recommendation").first.click()
            page.get_by_role("cell", name="Green").wait_for()

    def test_a_name_tells_two_cases_apart(self, server, tmp_path):
        case = bolts(tmp_path)
        for name in ("plant 北", "plant 南"):
            assert command("run", case, "--set", f"name={name}", PREFECT_API_URL=server.api).returncode == 0
        runs = server.flow_runs("plant ")
        assert [run["name"] for run in runs] == ["plant 北", "plant 南"]
        found = server.post("artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"] for run in runs]}})
        assert len({artifact["key"] for artifact in found}) == len(found) > 2

    def test_the_ui_is_served_and_other_sites_may_not_call_the_api(self, server):
        assert "<html" in httpx.get(server.url, follow_redirects=True).text
        answer = httpx.get(f"{server.api}/health", headers={"Origin": "https://elsewhere.example"})
        assert "access-control-allow-origin" not in answer.headers


@contextmanager
def running(words, folder, env):
    with subprocess.Popen(words, cwd=folder, env=env) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.mark.slow
def test_a_server_on_postgresql_and_a_worker_plan_two_months_in_turn(tmp_path, postgres):
    """The steps of the operator's page."""
    case = past_case(tmp_path, "UTC")
    (tmp_path / "prefect.yaml").write_bytes((ROOT / "prefect.yaml").read_bytes())
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Server(SimpleNamespace(url=f"http://127.0.0.1:{port}"), case)
    env = (
        os.environ
        | QUIET
        | {"PREFECT_API_URL": server.api, "SSOA_CASE": str(case), "PREFECT_WORKER_QUERY_SECONDS": "1"}
    )
    database = {"PREFECT_SERVER_DATABASE_CONNECTION_URL": postgres.replace("postgresql:", "postgresql+asyncpg:")}
    prefect = [sys.executable, "-m", "prefect", "--no-prompt"]

    def is_up():
        with suppress(httpx.HTTPError):
            return httpx.get(f"{server.api}/health").is_success

    with running([*prefect, "server", "start", "--host", "127.0.0.1", "--port", str(port)], tmp_path, env | database):
        eventually(is_up)
        for words in (["work-pool", "create", "ssoa", "--type", "process"], ["deploy", "--all"]):
            subprocess.run([*prefect, *words], cwd=tmp_path, env=env, check=True)
        scheduled = [server.schedule(server.deployment("monthly"), f"2024-0{month}-01T06:00:00Z") for month in (1, 2)]
        with running([*prefect, "worker", "start", "--pool", "ssoa"], tmp_path, env):
            runs = sorted((server.finished(run_id) for run_id in scheduled), key=lambda run: run["start_time"])
    assert [run["state_type"] for run in runs] == ["COMPLETED"] * 2
    assert runs[0]["end_time"] <= runs[1]["start_time"]
    assert query(case / "results", "SELECT as_of FROM history.runs ORDER BY 1") == [("2024-01",), ("2024-02",)]
    with psycopg.connect(postgres) as stored:
        assert stored.execute("SELECT count(*) FROM flow_run WHERE state_type = 'COMPLETED'").fetchone() == (2,)


@pytest.mark.slow
def test_the_server_does_not_outlive_a_killed_command(tmp_path):
    with serving(bolts(tmp_path), tmp_path / "prefect") as process:
        process.kill()

        def refuses():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", int(process.url.rpartition(":")[2]))) != 0

        assert eventually(refuses, seconds=60)
