"""Arguments of every type that a script might pass."""

import subprocess
import sys
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import bcverify
from tests.support.commands import ROOT, SLOW, small, write

REPORT = ROOT / "tests/report/format-1/bc.cert.json"
SWEEP = """\
import multiprocessing
import bcverify

def bound(job):
    path, degree, limit = job
    result = bcverify.synthesize(bcverify.load(path, degree=degree), time_limit=limit)
    return result.status, any("time limit" in note for note in result.notes)

if __name__ == "__main__":
    with multiprocessing.Pool(2) as pool:
        print(pool.map(bound, [("small.yaml", 2, 1000), ("slow.yaml", 10, 0.3)]))
"""


def test_a_sweep_in_a_pool_keeps_its_time_limits():
    small("small.yaml")
    write(Path("slow.yaml"), SLOW)
    line = [sys.executable, write(Path("sweep.py"), SWEEP)]
    done = subprocess.run(line, capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("[('proved', False), ('unknown', True)]\n", "")


@pytest.mark.parametrize(
    "kind", [float, str, "{:e}".format, np.float32, np.array, Decimal, Fraction, sympy.Integer]
)
def test_a_whole_number_may_come_in_any_type(kind):
    spec = bcverify.load(small("small.yaml", start="0.9"))
    found = bcverify.simulate(spec, runs=kind(100), seed=kind(7), steps=kind(3))
    assert found == bcverify.simulate(spec, runs=100, seed=7, steps=3)
    assert (type(found.runs), found.runs, found.steps) == (int, 100, 3)


def test_no_seed_draws_a_fresh_one(monkeypatch):
    monkeypatch.setattr("bcverify.simulation.monte_carlo.simulate", lambda *given: given[2])
    assert len({bcverify.simulate(small("small.yaml"), seed=None) for _ in range(3)}) == 3


@pytest.mark.parametrize("limit", ["0.01", Fraction(1, 100), timedelta(milliseconds=10)])
def test_a_time_limit_may_come_in_any_type(limit):
    result = bcverify.synthesize(write(Path("slow.yaml"), SLOW), time_limit=limit, jobs=1.0)
    assert "time limit of 0.01 s" in result.notes[0]


@pytest.mark.parametrize(
    "value",
    [-1, True, np.True_, "many", "", b"5", [5], np.ones(2), 1j, np.nan, sympy.Symbol("n"), object],
)
def test_what_is_no_count_is_refused_by_name(value):
    spec = bcverify.load(small("small.yaml"))
    for function, names in (
        (bcverify.simulate, ["runs", "seed", "steps"]),
        (bcverify.synthesize, ["jobs", "time_limit", "solver"]),
    ):
        for name in names:
            with pytest.raises(bcverify.InputError, match=f"{name}: must be"):
                function(spec, **{name: value})


@pytest.mark.parametrize("value", [2.5, "2.5", np.inf, sympy.oo, Decimal("nan"), 0])
def test_runs_are_whole_and_finite(value):
    with pytest.raises(bcverify.InputError, match="runs: must be a whole number of at least 1"):
        bcverify.simulate(small("small.yaml"), runs=value)


@pytest.mark.parametrize("path", ["", b"", None, 3, ["small.yaml"], "a\0b"])
def test_what_is_no_path_is_refused(path):
    calls = [bcverify.load, bcverify.synthesize, bcverify.simulate, bcverify.check]
    calls.append(bcverify.check(REPORT).save)
    if path is not None:
        calls.append(lambda spec: bcverify.check(REPORT, spec=spec))
    for call in calls:
        with pytest.raises(bcverify.InputError, match=r"path is empty|must be a path|null"):
            call(path)


def test_other_arguments():
    result = bcverify.check(bytes(REPORT))
    x = sympy.Symbol("x", real=True)
    assert result.functions("x") == result.functions() != result.functions([x])
    with pytest.raises(bcverify.InputError, match="functions: must be"):
        result.functions(None)
    with pytest.raises(bcverify.InputError, match="scheduler: must be"):
        bcverify.synthesize(small("small.yaml"), scheduler=8786)
    spec = bcverify.load("small.yaml", degree=4.0, horizon=1e3, ell=np.arange(2))
    assert (spec.search.degree, spec.problem.horizon, spec.search.ell) == ((4,), 1000, (0, 1))
