"""Worker processes, given small tasks of their own."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from operator import methodcaller
from pathlib import Path
from threading import Semaphore
from types import SimpleNamespace

import pytest

from bcverify.workers.executor import InProcess, WorkerFailed
from bcverify.workers.local import Workers
from tests.support.commands import answer, workers, write


@pytest.fixture
def executor(monkeypatch):
    monkeypatch.setattr("bcverify.workers.local.usable_cores", lambda: 8)
    with closing(Workers(4, "bcverify")) as executor:
        yield executor


def test_a_second_process_waits_for_a_second_task(executor):
    assert [answer(executor, str), answer(executor, str, threads=8)] == ["2", "8"]
    assert len(workers(os.getpid())) == 1
    busy = executor.start(time.sleep, lambda: None, threads=1000)
    assert answer(executor, str) == "2"
    assert len(workers(os.getpid())) == 2
    busy.stop()
    assert len(workers(os.getpid())) == 1
    assert answer(InProcess(), str, threads=3) == "3"


def test_a_task_goes_to_the_worker_that_is_free_first(executor, monkeypatch):
    write(Path("site/sitecustomize.py"), "import time; time.sleep(1000)")
    monkeypatch.setenv("PYTHONPATH", "site")  # no later worker ever starts
    woken = Semaphore(0)
    first, dropped, last = (executor.start(str, woken.release, threads=n) for n in (1, 2, 3))
    dropped.stop()
    for ticket, expected in ((first, "1"), (last, "3")):
        assert woken.acquire(timeout=120) and ticket.done()
        assert ticket.collect() == expected


def test_a_worker_that_dies_as_it_starts_costs_one_task(executor, monkeypatch):
    write(Path("site/sitecustomize.py"), "import os; os._exit(3)")
    monkeypatch.setenv("PYTHONPATH", "site")
    executor.start(time.sleep, lambda: None, threads=1000)
    with pytest.raises(WorkerFailed, match="ended unexpectedly"):
        answer(executor, str)


def test_a_worker_reports_how_its_task_ended(executor):
    assert answer(executor, partial(os.getenv, "OPENBLAS_NUM_THREADS")) == "1"
    with pytest.raises(WorkerFailed, match="ZeroDivisionError"):
        answer(executor, methodcaller("__divmod__", 0))
    with pytest.raises(WorkerFailed, match="ended unexpectedly"):
        answer(executor, os._exit)


def test_a_death_is_explained_where_signal_has_no_sigkill(executor, monkeypatch):
    monkeypatch.setattr("bcverify.workers.process.signal", SimpleNamespace(SIGINT=2, SIGTERM=15))
    for _ in range(2):  # the second worker also starts with no signal mask
        with pytest.raises(WorkerFailed, match="signal 9, perhaps for lack of memory"):
            answer(executor, signal.raise_signal, threads=signal.SIGKILL)


def test_a_frozen_worker_does_not_hold_up_a_large_task(executor):
    (worker,) = workers(os.getpid())
    worker.suspend()
    ticket = executor.start(partial(print, "x" * 10**6), lambda: None)
    assert not ticket.done()
    ticket.stop()
    assert not workers(os.getpid())


def test_what_a_worker_prints_is_not_taken_for_its_answer(monkeypatch):
    write(Path("site/sitecustomize.py"), "print('a banner', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", "site")
    with closing(Workers(1, "bcverify")) as executor:
        assert answer(executor, partial(print, "noise", flush=True)) is None


def test_the_first_worker_starts_before_the_command_loads_the_model():
    code = "import sys, bcverify.cli.synth, bcverify.workers.local; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "click" in loaded and not {"flint", "yaml", "numpy", "asyncio"} & set(loaded)
