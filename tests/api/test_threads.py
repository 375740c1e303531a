"""The API beside other threads, and beside other users of its libraries."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import cvxopt.solvers
import pytest
import scipy.linalg  # noqa: F401 - it loads a BLAS
from flint import ctx
from threadpoolctl import threadpool_info, threadpool_limits

import bcverify
from bcverify.methods.polynomial.check import modes
from bcverify.methods.polynomial.find import attempt
from tests.support.commands import ROOT, small
from tests.support.specs import document

STORED = ROOT / "tests/report/format-2"


@pytest.fixture
def in_threads():
    """Maps over four threads that take turns very often."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as pool:
        yield lambda *given: list(pool.map(*given))
    sys.setswitchinterval(interval)


def test_threads_accept_a_certificate_that_needs_every_bit(in_threads):
    far = 10**12
    sets = {"state": {"x": [far - 2, far + 2]}, "initial": {"x": far}, "unsafe": None}
    spec = document("0.9*x + 1e11 + 0.1*w", horizon=30, on_exit="unsafe", **sets)
    found = bcverify.synthesize(spec | {"search": {"family": "gaussian"}})
    results = in_threads(bcverify.check, [found.save("far.json")] * 40)
    assert {result.bound_exact for result in results} == {found.bound_exact} and found.bound > 0.99
    assert ctx.prec == 53


@pytest.mark.parametrize("name", ["bands", "confinement", "decay", "gaussian", "gaussian-shapes"])
def test_the_callers_settings_of_flint_neither_count_nor_change(name, monkeypatch):
    path = STORED / f"{name}.cert.json"
    expected = str(bcverify.check(path))
    modes._holds.cache_clear()
    monkeypatch.setattr(ctx, "prec", 2)
    monkeypatch.setattr(ctx, "cap", 3)
    assert str(bcverify.check(path)) == expected
    assert (ctx.prec, ctx.cap) == (2, 3)


def test_the_options_of_cvxopt_are_left_as_they_were(monkeypatch):
    monkeypatch.setitem(cvxopt.solvers.options, "maxiters", 1)
    before = dict(cvxopt.solvers.options)
    assert bcverify.synthesize(small("small.yaml"), solver="cvxopt").bound > 0.89
    assert cvxopt.solvers.options == before


def test_searches_in_threads_agree_and_leave_blas_its_threads(in_threads, monkeypatch):
    def slowly(*given, solve=attempt._solve):
        time.sleep(0.05)  # so that the threads overlap
        return solve(*given)

    monkeypatch.setattr(attempt, "_solve", slowly)
    spec = bcverify.load(small("small.yaml"), degree="2,4")
    expected = bcverify.synthesize(spec).bound_exact
    with threadpool_limits(2):
        before = threadpool_info()
        for _ in range(4):
            assert {r.bound_exact for r in in_threads(bcverify.synthesize, [spec] * 2)} == {
                expected
            }
            assert threadpool_info() == before
