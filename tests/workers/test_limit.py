"""Stopping work that knows nothing of the limit."""

import os
import time
from itertools import count
from threading import Thread

import pytest
from flint import ctx

from bcverify.model.functions import ball_arithmetic
from bcverify.workers.executor import Stopped
from bcverify.workers.interrupt import Interrupt
from bcverify.workers.limit import TimeLimit
from tests.support.commands import workers


def test_work_that_catches_every_error_is_stopped_and_frees_flint():
    def stubborn():
        for _ in count():
            try:
                with ball_arithmetic():
                    pass
            except Exception:
                pytest.fail("the work saw the stop")

    for _ in range(5):
        with pytest.raises(Stopped, match="time limit of 0 s"):
            TimeLimit(0).run(stubborn)
        (other := Thread(target=ball_arithmetic()(int), daemon=True)).start()
        other.join(60)
        assert not other.is_alive() and ctx.prec == 53


def test_a_stop_never_lands_after_the_work(monkeypatch):
    monkeypatch.setattr("bcverify.workers.limit._POLL_SECONDS", 1e-4)
    monkeypatch.setattr("bcverify.workers.limit._REPEAT_SECONDS", 0)
    stops = 0
    for i in range(500):
        try:
            TimeLimit(0).run(time.sleep, i * 2e-6)
        except Stopped:
            stops += 1
        time.sleep(2e-4)
    assert stops


def test_grace_lets_work_end_after_an_interrupt():
    (interrupt := Interrupt()).request("enough")
    assert TimeLimit(None, interrupt).run(time.sleep, 0.2, grace=600) is None
    with pytest.raises(Stopped, match="enough"):
        TimeLimit(None, interrupt).run(time.sleep, 0.5)


def test_one_long_call_is_ended_apart_and_leaves_no_process():
    with pytest.raises(Stopped, match="time limit"):
        TimeLimit(0.3).run_apart(sum, range(10**15))
    with pytest.raises(Stopped, match="ended unexpectedly"):
        TimeLimit(600).run_apart(os._exit, 3)
    with pytest.raises(ZeroDivisionError):
        TimeLimit(600).run_apart(divmod, 1, 0)
    assert TimeLimit(600).run_apart(divmod, 7, 2) == (3, 1)
    assert not workers(os.getpid())
