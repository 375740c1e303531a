"""A real Dask scheduler and real workers, started by their own commands on the loopback address."""

import json
import socket
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from flint import fmpq

from bcverify.proof.checker import Proof
from bcverify.search.attempt import run_attempt
from bcverify.search.planner import Planner
from bcverify.search.recheck import rechecked
from bcverify.search.result import Outcome
from bcverify.spec.reader import read_spec
from tests.support.commands import (
    SLOW,
    busy_solver,
    cpu_seconds,
    descendants,
    eventually,
    is_gone,
    is_worker,
    outcomes,
    read,
    run,
    small,
    started,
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

        def add_worker():
            options = [*LOOPBACK, "--nthreads", "1", "--local-directory", "."]
            return stack.enter_context(started("worker", where, *options, command=DASK))

        yield SimpleNamespace(address=where, scheduler=scheduler, add_worker=add_worker)


def solvers(worker):
    """Below a `dask worker` command is its worker process, and below that is ours."""
    return [p for p in descendants(worker.pid) if is_worker(p, unless_child_of=worker.pid)]


def test_a_batch_survives_the_death_of_one_of_two_workers(cluster):
    workers = [cluster.add_worker(), cluster.add_worker()]
    for i in range(12):
        small(f"specs/s{i}.yaml")
    options = ["--scheduler", cluster.address, "--degree", "2,4", "--jobs", "2"]
    with started("synth", "specs", "-o", "out", *options, "--json") as process:
        victim = eventually(lambda: next((w for w in workers if solvers(w)), None))
        (solver,) = solvers(victim)
        dask_process = solver.parent()
        victim.kill()
        dask_process.kill()
        assert process.poll() is None
        output, errors = process.communicate()
    assert process.returncode == 0, errors
    assert [row["status"] for row in json.loads(output)] == ["proved"] * 12
    assert eventually(lambda: is_gone(solver))
    assert run("synth", "specs/s0.yaml", "--degree", "2,4").exit_code == 0
    for report in Path("out").iterdir():
        assert read(report)["certificate"] == read("s0.cert.json")["certificate"]


def test_a_stopped_search_stops_its_solver_and_a_lost_scheduler_ends_the_run(cluster):
    worker, slow = cluster.add_worker(), write(Path("slow.yaml"), SLOW)
    with started("synth", slow, "--scheduler", cluster.address, "--degree", "10") as process:
        solver = busy_solver(worker.pid)
        process.terminate()
        process.communicate()
    assert outcomes("slow.cert.json") == ["stopped"]
    assert eventually(lambda: is_gone(solver))

    with started("synth", slow, "--scheduler", cluster.address, "--json") as process:
        eventually(lambda: any(cpu_seconds(p) > 2 for p in solvers(worker)))
        cluster.scheduler.kill()
        output, errors = process.communicate()
    assert "Traceback" not in errors
    assert json.loads(output)["status"] == "proved"
    assert "was lost" in json.loads(output)["notes"][0]


@pytest.mark.parametrize(("scheme", "listens"), [("tcp", False), ("tcp", True), ("tpc", False)])
def test_an_unreachable_scheduler_is_an_input_error(monkeypatch, scheme, listens):
    monkeypatch.setattr("bcverify.workers.connect._CONNECT_SECONDS", 0.3)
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
    candidate = Planner(spec).upcoming()[0]
    honest = run_attempt(spec.problem, candidate)
    boastful = replace(honest, proof=Proof(fmpq(1), None))
    assert rechecked(spec.problem, candidate, boastful).bound == honest.bound < 1

    constants = dict.fromkeys(honest.certificate.constants, fmpq(0))
    forged = replace(honest.certificate, constants=constants)
    for certificate in (None, forged, replace(forged, witnesses=None)):
        attempt = rechecked(spec.problem, candidate, replace(boastful, certificate=certificate))
        assert (attempt.outcome, attempt.bound) == (Outcome.UNVERIFIED, 0)
        assert attempt.certificate is None
