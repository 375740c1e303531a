"""Time limits and signals in the middle of planning, and of a proof in parts."""

import json
import os
import sys
import time
from contextlib import nullcontext, suppress
from fractions import Fraction
from itertools import count, product
from pathlib import Path
from types import SimpleNamespace

import pytest

from bcverify.search.advice import Ending
from bcverify.search.planner import Planner
from bcverify.spec.reader import read_spec
from tests.cases.effort import read_back
from tests.support.commands import RING, improving, read, run, started, stored_bound, workers, write
from tests.support.specs import document

MANY_CANDIDATES = {"family": "chain,ibc", "degree": "2..12", "ell": "1..10"}
OUT_OF_REACH = "0.99999999999999999999"

SIGNALLED = """\
import os, signal, time
from bcverify.cli.main import main
from bcverify.methods.polynomial.find.sos import size

def endless(*_):
    os.kill(os.getpid(), signal.SIGTERM)
    while True:
        time.sleep(0.01)

size.Estimator.size = endless
main()
"""


@pytest.fixture
def discs():
    """300 unsafe discs and 10 initial boxes."""
    places = product(range(15), range(20))
    spec = document(
        {"x": "x/2 + y/10 + w/10", "y": "y/2 + x*y/20 + w/10"},
        state={"x": [-10, 10], "y": [-10, 10]},
        initial=[{"x": [f"{i}/10", f"{i + 1}/10"], "y": [0, 0.1]} for i in range(10)],
        unsafe=[{"where": [f"(x - 3 - {i}/3)^2 + (y + 4 - {j}/3)^2 <= 0.01"]} for i, j in places],
    )
    return write(Path("discs.yaml"), json.dumps(spec | {"search": MANY_CANDIDATES}))


class Halt(BaseException):
    pass


def halted(after, work, *arguments):
    """Stops the work at the call of this number, and returns how many it made."""
    calls = count()

    def trace(*_):
        if next(calls) == after:
            raise Halt

    with suppress(Halt):
        sys.settrace(trace)
        try:
            work(*arguments)
        finally:
            sys.settrace(None)
    return next(calls)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_planning_that_is_stopped_anywhere_keeps_the_proof_that_it_had():
    spec = read_spec(write(Path("ring.yaml"), RING), {"target": OUT_OF_REACH})
    planner, answers = Planner(spec), []
    while not planner.best:
        planner.record(answer := planner.upcoming()[0](1))
        answers.append(answer)
    had, last = 1 - planner.best.risk, planner.upcoming()[0](1)
    total = halted(None, planner.record, last)
    for after in {int(total ** (i / 15)) for i in range(15)}:
        planner = Planner(spec)
        for answer in answers:
            planner.record(answer)
        task = planner.upcoming()[0]
        halted(after, planner.record, last)
        assert read_back(spec, planner.result([(task, last)], Ending.INTERRUPTED)).bound >= had


def test_a_time_limit_ends_a_search_with_many_pieces(discs):
    result = run("synth", discs, "--time-limit", "1", "--json")
    verdict = json.loads(result.stdout)
    assert verdict["cut_short"] and "time limit of 1 s" in verdict["notes"][0]
    assert read("discs.cert.json")["status"] == verdict["status"]
    assert not workers(os.getpid())


def test_sigterm_during_planning_leaves_a_report(discs):
    with started("synth", discs, "--json", command=[sys.executable, "-c", SIGNALLED]) as process:
        output, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (1, "")
    assert json.loads(output)["cut_short"]
    report = read("discs.cert.json")
    assert (report["status"], report["attempts"]) == ("unknown", [])
    assert len(report["problem"]["sets"]["unsafe"]) == 300


def assert_a_tree_was_kept(output):
    verdict = json.loads(output)
    assert (verdict["status"], verdict["cut_short"], verdict["exit_code"]) == ("proved", True, 1)
    assert read("ring.cert.json")["proof"] and stored_bound("ring.cert.json") > 0
    checked = run("check", "ring.cert.json", "--spec", "ring.yaml", "--json")
    assert json.loads(checked.stdout)["bound_exact"] == verdict["bound_exact"]


def test_an_interrupt_keeps_the_best_tree_so_far():
    with improving(write(Path("ring.yaml"), RING), "--target", OUT_OF_REACH, "--json") as process:
        process.terminate()
        output, _ = process.communicate(timeout=120)
    assert_a_tree_was_kept(output)


def test_a_time_limit_keeps_the_best_tree_so_far(monkeypatch):
    """The search's clock passes the limit once there is a proof."""
    seen = [0]
    clock = SimpleNamespace(
        monotonic=lambda: time.monotonic() + 1000 * bool(max(seen)), sleep=time.sleep
    )
    monkeypatch.setattr("bcverify.workers.limit.time", clock)
    watching = nullcontext(lambda searches: seen.append(searches[0].bound))
    monkeypatch.setattr("bcverify.cli.progress.progress", lambda *_: watching)
    options = ["--target", OUT_OF_REACH, "--time-limit", "900", "--json"]
    assert_a_tree_was_kept(run("synth", write(Path("ring.yaml"), RING), *options).stdout)
    assert stored_bound("ring.cert.json") >= Fraction(str(max(seen)))
