"""The worker process: it stays, and it is replaced when it is cancelled or killed."""

import time
from contextlib import closing

import psutil
import pytest

from ssoa.flows.request import Request
from ssoa.service.runner import Runner
from tests.cases import BOLTS_COST, WHAT_IFS, bolts, query

pytestmark = pytest.mark.slow


def until_under_way(runner):
    while runner.job and not runner.job.finished:
        time.sleep(0.005)


def test_runs_go_on_after_a_cancel_and_a_kill_and_share_one_process(tmp_path):
    case = bolts(tmp_path, case=WHAT_IFS)
    with closing(Runner()) as runner:
        runner.run([Request(case), Request(case, what_if="dear")])
        until_under_way(runner)
        runner.cancel()
        assert (runner.requests, "cancelled" in runner.failures[None].message) == ([], True)

        runner.run([Request(case)])
        until_under_way(runner)
        psutil.Process(runner.worker_id).kill()
        assert runner.wait(60)
        assert "stopped halfway" in runner.failures[None].message

        worker = runner.worker_id
        runner.run([Request(case, what_if="alone"), Request(case)])
        assert runner.wait(600)
        assert (runner.worker_id, list(runner.failures)) == (worker, ["alone"])
        assert runner.failures["alone"].problems[0].file
    assert not psutil.pid_exists(worker)
    assert query(case / "results", "SELECT cost FROM plans WHERE recommended") == [(BOLTS_COST,)]
