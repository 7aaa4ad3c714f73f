"""Jobs on local processes."""

import multiprocessing
import os
import time

import pytest

from relagent.experiments import executor
from relagent.experiments.executor import LocalExecutor


@pytest.mark.parametrize("processes", [1, 2])
def test_results_come_in_order_and_each_is_reported(processes):
    reports = []
    assert LocalExecutor(processes).map(abs, [-3, 1, -2], lambda: reports.append(1)) == [3, 1, 2]
    assert len(reports) == 3


def test_a_failing_job_stops_the_others():
    with pytest.raises(ValueError, match="non-negative"):
        LocalExecutor(2).map(time.sleep, [600, -1, 600, 600])
    assert multiprocessing.active_children() == []


def test_an_interrupt_leaves_no_worker():
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        LocalExecutor(2).map(time.sleep, [0, 600, 600, 600, 600, 600, 600], interrupt)
    assert multiprocessing.active_children() == []


def test_a_worker_that_dies_is_an_error_and_no_hang():
    with pytest.raises(ChildProcessError, match="worker process"):
        LocalExecutor(2).map(os._exit, [1, 1])


def test_only_the_job_that_kills_its_worker_is_lost():
    results, lost = {}, []
    LocalExecutor(2).run(eval, ["1", "__import__('os')._exit(1)", "3", "4"], results.__setitem__, lost.append)
    assert (results, lost) == ({0: 1, 2: 3, 3: 4}, [1])


@pytest.mark.parametrize(("platform", "size"), [("win32", 61), ("linux", 100)])
def test_a_pool_is_no_larger_than_the_system_allows(monkeypatch, platform, size):
    sizes = []

    def pool(function, waiting, finished, processes):
        sizes.append(processes)
        waiting.clear()
        return []

    monkeypatch.setattr(executor.sys, "platform", platform)
    monkeypatch.setattr(executor, "_run_in_pool", pool)
    LocalExecutor(100).run(abs, range(200), print, print)
    assert sizes == [size]
