"""Jobs on a real scheduler and two workers, which listen on loopback and work in folders of their own."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from relagent.errors import InputError
from relagent.examples import copy_example
from relagent.experiments.cluster import ClusterExecutor
from relagent.experiments.executor import LocalExecutor
from relagent.experiments.reader import read_experiment
from relagent.experiments.runner import Run

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(folder, *arguments):
    with open(folder / "log", "wb") as log:
        call = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        process = subprocess.Popen(call, cwd=folder, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def scheduler(folder):
    with dask(folder, "scheduler", "--port", "0", "--scheduler-file", "address.json") as process:
        address = None
        while address is None:
            assert process.poll() is None, (folder / "log").read_text()
            try:
                address = json.loads((folder / "address.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.05)
        yield address, process


def worker(folder, address):
    return dask(folder, "worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        address, _ = stack.enter_context(scheduler(tmp_path_factory.mktemp("scheduler")))
        workers = [stack.enter_context(worker(tmp_path_factory.mktemp("worker"), address)) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def steady(results):
    return [[{**row, "seconds": 0} for row in outcome.rows] for _, outcome in results]


def test_killing_a_worker_changes_no_result(cluster, config, tmp_path):
    address, workers = cluster
    copy_example("power-grid", tmp_path / "inputs")
    text = """
study: derived
learners: [foil, given]
tasks: {domain: inputs/domain.pddl, plans: inputs/plans, invalid: inputs/plans/invalid}
parameters: {problems: 2, folds: 2}
seeds: 8
"""
    experiment = read_experiment(config(text))
    (tmp_path / "inputs").rename(tmp_path / "out-of-reach")
    remote = Run(experiment, tmp_path / "remote").finish(ClusterExecutor(address), done=workers[0].kill)
    assert workers[0].wait() != 0
    assert [outcome.error for _, outcome in remote] == [None] * 16
    assert steady(remote) == steady(Run(experiment, tmp_path / "local").finish(LocalExecutor(1)))
    assert not Run(experiment, tmp_path / "remote").pending


def test_evaluate_gives_the_same_on_a_cluster(cluster, relagent, tmp_path):
    copy_example("power-grid", tmp_path)
    for plan in sorted(tmp_path.glob("plans/*.plan"))[3:]:
        plan.unlink()
    call = ("evaluate", tmp_path / "domain.pddl", tmp_path / "plans", "--algorithm", "refine", "--json")
    remote = relagent(*call, "--scheduler", cluster[0])
    assert remote.exit_code == 0
    assert remote.stdout == relagent(*call, "--jobs", 1).stdout


def test_what_a_job_raises_is_passed_on(cluster):
    with pytest.raises(ValueError, match="invalid literal"):
        ClusterExecutor(cluster[0]).map(int, ["1", "one"])
    with pytest.raises(FileNotFoundError):
        ClusterExecutor(cluster[0]).map(open, ["missing"])


@pytest.mark.parametrize("call", ["nthreads", "submit", "_gather"])
def test_a_connection_lost_in_any_call_is_an_error(cluster, monkeypatch, call):
    def broken(*_, **__):
        raise distributed.comm.CommClosedError

    monkeypatch.setattr(distributed.Client, call, broken)
    with pytest.raises(InputError, match="lost the connection"):
        ClusterExecutor(cluster[0]).map(abs, [1])


def test_a_scheduler_without_workers_is_an_error_and_so_is_one_that_dies(tmp_path, tmp_path_factory):
    with scheduler(tmp_path) as (address, process):
        with pytest.raises(InputError, match="start one with: dask worker"):
            ClusterExecutor(address, idle_seconds=0.1).map(abs, [1])
        with (
            worker(tmp_path_factory.mktemp("worker"), address),
            pytest.raises(InputError, match="lost the connection"),
        ):
            ClusterExecutor(address, idle_seconds=120).map(abs, range(100), done=process.kill)


def test_an_unreachable_scheduler_is_an_error():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a dask scheduler at {address}"):
            ClusterExecutor(address, connect_seconds=0.3).map(abs, [1])


@pytest.mark.parametrize("address", ["", "127.0.0.1", "http://127.0.0.1:1", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        ClusterExecutor(address)
