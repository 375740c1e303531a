"""Programs whose normal equations lose their digits before the optimum is reached."""

import pytest

import bcverify
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.polynomial.find.attempt import run_attempt
from bcverify.methods.polynomial.find.template import Template
from bcverify.solvers import fronts
from tests.cases.support import SPECS


@pytest.mark.parametrize(("degree", "risk"), [(8, 3.392e-7), (10, 2.624e-8)])
def test_the_optimum_is_reached_though_no_pivot_looks_small(monkeypatch, degree, risk):
    """The risks are those that the first release proves."""
    monkeypatch.setattr(fronts, "_LEAST_PIVOT", 0.0)
    problem = bcverify.load(SPECS["protect-room-1d"]).problem
    attempt = run_attempt(problem, Template("chain", degree, Shape(1, 1), True))
    assert float(1 - attempt.bound) < 1.01 * risk
