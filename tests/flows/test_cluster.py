"""A real Dask scheduler and two worker processes, all started here on loopback."""

import os
import signal
import subprocess
import time

import pytest

import ssoa
from benchmarks.cases import Case
from ssoa.flows.request import Request
from ssoa.flows.what_ifs import run_all
from tests.cases import WHAT_IFS, bolts, command, command_line, query

pytestmark = pytest.mark.slow
COMPARISON = "SELECT what_if, measure, round(value, 6), error FROM comparison ORDER BY ALL"


@pytest.fixture
def client():
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def work_done(client):
    return client.run_on_scheduler(lambda dask_scheduler: set(dask_scheduler.task_prefixes))


def test_what_ifs_give_the_same_results_though_a_worker_is_killed(client, tmp_path):
    case = bolts(tmp_path, case=WHAT_IFS)
    expected = query(run_all(Request(case, tmp_path / "here")).out, COMPARISON)
    process_ids = client.run(os.getpid)
    words = command_line("compare", case, "--dask", client.scheduler.address)
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    with subprocess.Popen(words, env=env | {"PREFECT_HOME": str(tmp_path / "prefect")}) as running:
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert running.poll() is None
            time.sleep(0.05)
        os.kill(process_ids[busy[0]], signal.SIGKILL)
    assert running.returncode == 0
    assert query(case / "results", COMPARISON) == expected


def test_the_blocks_of_a_front_give_the_same_plans(client, tmp_path):
    case = Case(suppliers=8, items=25, periods=6, points=4, gap=0.005).write(tmp_path / "case")
    plans = "FROM plan_orders ORDER BY ALL"
    expected = query(ssoa.run(case, tmp_path / "here").out, plans)
    assert command("run", case, "--direct", "--dask", client.scheduler.address).returncode == 0
    assert work_done(client)
    assert query(case / "results", plans) == expected != []


def test_portfolio_items_give_the_same_results(client, tmp_path):
    history = "supplier,period,service\n" + "".join(
        f"{supplier},{period},{service}\n"
        for supplier, services in (("Cheap", (0.8, 0.95, 0.85, 0.9)), ("Green", (0.99, 0.9, 0.97, 0.96)))
        for period, service in enumerate(services, 1)
    )
    case = bolts(tmp_path, service_history=history, case="allocation: false\nportfolio: {}\n")
    shares = "FROM portfolio_shares ORDER BY ALL"
    expected = query(ssoa.run(case, tmp_path / "here").out, shares)
    assert command("run", case, "--direct", "--dask", client.scheduler.address).returncode == 0
    assert work_done(client)
    assert query(case / "results", shares) == expected != []
