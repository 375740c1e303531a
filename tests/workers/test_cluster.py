"""A real Dask scheduler and real workers, started by their own commands on the loopback address."""

import json
import os
import re
import shutil
import socket
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from timeit import timeit
from types import SimpleNamespace
from unittest.mock import patch

import psutil
import pytest
from flint import fmpq

from bcverify.report.result import Outcome
from bcverify.search.planner import Planner
from bcverify.spec.errors import InputError
from bcverify.spec.reader import read_spec
from bcverify.workers.cluster import Cluster
from bcverify.workers.executor import ExecutorLost, WorkerFailed
from tests.support.commands import (
    RING,
    ROOT,
    SLOW,
    answer,
    eventually,
    improving,
    is_gone,
    outcomes,
    read,
    run,
    small,
    started,
    untimed,
    workers,
    write,
)

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster():
    def address():
        text = Path("scheduler.json").read_text() if Path("scheduler.json").exists() else ""
        return text.endswith("}") and json.loads(text)["address"]

    with ExitStack() as stack:
        options = [*LOOPBACK, "--port", "0", "--scheduler-file", "scheduler.json"]
        scheduler = stack.enter_context(started("scheduler", *options, command=DASK))
        where = eventually(address)

        def add_worker(**environment):
            options = [*LOOPBACK, "--nthreads", "1", "--local-directory", ".", "--no-nanny"]
            with patch.dict(os.environ, environment):
                return stack.enter_context(started("worker", where, *options, command=DASK))

        yield SimpleNamespace(address=where, scheduler=scheduler, add_worker=add_worker)


@contextmanager
def frozen(pid):
    process = psutil.Process(pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def solvers(worker):
    return workers(worker.pid)


def another_copy(edit):
    """An environment in which `bcverify` is a copy of the package, with one file changed."""
    shutil.copytree(ROOT / "bcverify", "other/bcverify", ignore=lambda *_: ["__pycache__"])
    with Path("other/bcverify/__init__.py").open("a") as file:
        file.write(edit)
    return {"PYTHONPATH": str(Path("other").absolute())}


def test_a_batch_survives_the_death_of_one_of_two_workers(cluster):
    both = [cluster.add_worker(), cluster.add_worker()]
    for i in range(12):
        small(f"specs/s{i}.yaml")
    options = ["--scheduler", cluster.address, "--degree", "2,4", "--jobs", "2"]
    with started("synth", "specs", "-o", "out", *options, "--json") as process:
        victim = eventually(lambda: next((w for w in both if solvers(w)), None))
        (solver,) = solvers(victim)
        victim.kill()
        assert process.poll() is None
        output, errors = process.communicate()
    assert process.returncode == 0, errors
    assert [row["status"] for row in json.loads(output)] == ["proved"] * 12
    assert eventually(lambda: is_gone(solver))
    assert run("synth", "specs/s0.yaml", "--degree", "2,4").exit_code == 0
    for report in Path("out").iterdir():
        assert read(report)["certificate"] == read("s0.cert.json")["certificate"]


def test_a_proof_in_parts_is_the_same_with_one_job_three_jobs_and_a_cluster(cluster):
    cluster.add_worker()
    ring = write(Path("ring.yaml"), RING)
    places = [["-j", "1"], ["-j", "3"], ["-j", "2", "--scheduler", cluster.address]]
    for i, options in enumerate(places):
        assert run("synth", ring, *options, "-o", f"{i}.json").exit_code == 0
    one = untimed("0.json")
    assert one["proof"] and len({attempt["part"] for attempt in one["attempts"]}) >= 3
    assert one == untimed("1.json") == untimed("2.json")


def test_a_stopped_search_stops_its_solver_and_a_lost_scheduler_ends_the_run(cluster):
    worker, slow = cluster.add_worker(), write(Path("slow.yaml"), SLOW)
    with improving(slow, "--scheduler", cluster.address) as process:
        (solver,) = solvers(worker)
        idle = solver.cpu_times().user
        eventually(lambda: solver.cpu_times().user > idle + 0.1)  # the slow candidate has arrived
        process.terminate()
        process.communicate()
    assert outcomes("slow.cert.json") == ["proved", "stopped"]
    assert eventually(lambda: is_gone(solver))

    with improving(slow, "--scheduler", cluster.address, "--json") as process:
        cluster.scheduler.kill()
        output, errors = process.communicate()
    assert output and "Traceback" not in errors, errors
    assert json.loads(output)["status"] == "proved"
    assert "was lost" in json.loads(output)["notes"][0]


def test_a_frozen_cluster_defeats_neither_a_signal_nor_the_time_limit(cluster, monkeypatch):
    worker, slow = cluster.add_worker(), write(Path("slow.yaml"), SLOW)
    with improving(slow, "--scheduler", cluster.address) as process, frozen(cluster.scheduler.pid):
        time.sleep(1.5)  # for the next count of the workers to hang
        process.terminate()
        _, errors = process.communicate(timeout=120)
    assert "Traceback" not in errors
    assert outcomes("slow.cert.json") == ["proved", "stopped"]

    monkeypatch.setattr("bcverify.workers.cluster._VERSION_SECONDS", 0.5)
    with frozen(worker.pid):
        options = ["--scheduler", cluster.address, "--time-limit", "0.5", "--json"]
        assert json.loads(run("synth", small("small.yaml"), *options).stdout)["cut_short"]
    assert outcomes("small.cert.json") == ["stopped"]

    monkeypatch.setattr("bcverify.workers.cluster._SILENT_SECONDS", 0.3)
    with (
        closing(Cluster(cluster.address, 1, print)) as executor,
        frozen(cluster.scheduler.pid),
        pytest.raises(ExecutorLost, match="was lost"),
    ):
        eventually(lambda: not executor.slots())


def test_a_stopped_task_is_cancelled_while_its_client_stays(cluster):
    worker = cluster.add_worker()
    with closing(Cluster(cluster.address, 1, print)) as executor:
        endless = partial(
            timeit, "open('begun', 'w').close(); import time; time.sleep(1000)", "", time.time
        )
        running, queued = (executor.start(endless, lambda: None) for _ in range(2))
        eventually(Path("begun").exists)
        (solver,) = solvers(worker)
        queued.stop()
        running.stop()
        assert answer(executor, str) == "1"  # the worker's one thread is free again
        assert is_gone(solver)


class Unreadable:
    """A task that raises an OSError on the Dask worker itself, as it is unpickled."""

    def __reduce__(self):
        return os.stat, ("no-such-file",)


def test_a_tasks_own_error_costs_that_task(cluster):
    cluster.add_worker()
    with closing(Cluster(cluster.address, 1, print)) as executor:
        with pytest.raises(WorkerFailed, match="FileNotFoundError"):
            answer(executor, Unreadable())
        assert answer(executor, str) == "1"


@pytest.mark.parametrize("edit", ["# a later commit", "raise ModuleNotFoundError('no bcverify')"])
def test_a_worker_without_this_bcverify_is_bad_input(cluster, edit):
    with closing(Cluster(cluster.address, 1, print)) as executor:
        cluster.add_worker(**another_copy(edit))
        with pytest.raises(InputError, match=r"Dask worker .*version"):  # it came late
            answer(executor, str)
    result = run("synth", small("small.yaml"), "--scheduler", cluster.address)
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.search("the Dask worker tcp://127.* has .*bcverify.* Install version", result.stderr)


def test_a_scheduler_with_another_version_is_bad_input(cluster, monkeypatch):
    monkeypatch.setattr("bcverify.workers.version.version", lambda _: "99.0")
    result = run("synth", small("small.yaml"), "--scheduler", cluster.address)
    assert result.exit_code == 2
    assert re.search("scheduler has bcverify version 0.* Install version 99.0", result.stderr)


@pytest.mark.parametrize(("scheme", "listens"), [("tcp", False), ("tcp", True), ("tpc", False)])
def test_an_unreachable_scheduler_is_an_input_error(monkeypatch, scheme, listens):
    monkeypatch.setattr("bcverify.workers.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        if listens:
            closed.listen()
        address = f"{scheme}://127.0.0.1:{closed.getsockname()[1]}"
        result = run("synth", small("small.yaml"), "--scheduler", address)
    assert result.exit_code == 2
    assert f"no Dask scheduler answers at {address}" in result.stderr


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = run("synth", small("small.yaml"), "--scheduler", address)
    assert result.exit_code == 2
    assert "extra `cluster`" in result.stderr


def test_what_a_worker_returns_is_checked_again():
    spec = read_spec(small("small.yaml"))
    task = Planner(spec).upcoming()[1]
    honest = task(1)
    boastful = replace(honest, proof=replace(honest.proof, risk=fmpq(0)), bound=fmpq(1))
    assert task.rechecked(boastful).bound == honest.bound < 1

    constants = dict.fromkeys(honest.proof.node.constants, fmpq(0))
    forged = replace(honest.proof.node, constants=constants)
    for certificate in (None, forged, replace(forged, witnesses=None)):
        proof = certificate and replace(boastful.proof, node=certificate)
        attempt = task.rechecked(replace(boastful, proof=proof))
        assert (attempt.outcome, attempt.bound) == (Outcome.UNVERIFIED, 0)
        assert attempt.proof is None
