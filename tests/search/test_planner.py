"""The order of a search, where it stops, and what its result must not depend on."""

from dataclasses import replace

import cvxopt.solvers
import pytest

import bcverify
from bcverify.report.result import Outcome
from bcverify.search.planner import Planner
from bcverify.solvers.program import SolverError
from bcverify.solvers.registry import REGISTRY
from tests.cases.support import exact, load, search, solve


def degrees(result):
    return [attempt.candidate.degree for attempt in result.attempts]


def test_a_range_is_tried_cheapest_first_and_stops_at_the_target():
    result = solve("base", family="bc", degree="10,2,8,4,6", target=0.99)
    *missed, met = result.attempts
    assert degrees(result) == [2, 4]
    assert all(exact(attempt.bound) < exact(0.99) for attempt in missed)
    assert exact(result.bound) == exact(met.bound) >= exact(0.99)


def test_without_a_target_all_are_tried_and_the_best_wins():
    # The dearest candidate is not the best: kbc pays for each of its k functions.
    spec = replace(load("base", family="bc,kbc", degree="2,4", k=4), target=None)
    result = search(spec)
    bounds = [attempt.bound for attempt in result.attempts]
    assert len(bounds) == 4
    assert result.bound == max(bounds) > max(bounds[0], bounds[-1])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("linear-6d", {"family": "bc", "degree": 30}),
        ("predator-prey-4d", {"family": "kibc1", "degree": 6, "ell": 1, "k": 4}),
    ],
)
def test_a_program_too_large_for_memory_is_refused_and_not_built(name, settings, monkeypatch):
    monkeypatch.setattr(
        "bcverify.methods.polynomial.find.attempt.Lowering",
        lambda *_: pytest.fail("the program was built"),
    )
    result = search(load(name, **settings))
    assert [attempt.outcome for attempt in result.attempts] == [Outcome.TOO_LARGE]
    assert result.status == "unknown"
    assert any("GB of memory" in note and "lower the degree" in note for note in result.notes)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("kind", [ArithmeticError, ValueError, RuntimeError, TypeError])
def test_an_exception_in_cvxopt_is_an_outcome_and_auto_recovers(kind, monkeypatch):
    monkeypatch.setattr(cvxopt.solvers, "conelp", raising(kind("broken")))
    spec = load("base", family="bc", degree=2)
    result = search(spec, "cvxopt", may_fail=True)
    assert [attempt.outcome for attempt in result.attempts] == [Outcome.ERROR]
    assert result.status == "unknown"
    assert any("broken" in note for note in result.notes)
    assert search(spec).status == "proved"


@pytest.mark.parametrize(
    ("kind", "outcome"),
    [(SolverError, "error"), (FloatingPointError, "error"), (MemoryError, "too-large")],
)
def test_the_search_goes_on_after_a_solver_raises(kind, outcome, monkeypatch):
    block = REGISTRY["block"]
    turns = iter([raising(kind("broken")), block.solve])
    monkeypatch.setitem(REGISTRY, "block", replace(block, solve=lambda *a: next(turns)(*a)))
    result = search(load("base", family="bc", degree="2,4"), "block", may_fail=True)
    assert [attempt.outcome for attempt in result.attempts] == [outcome, "proved"]
    assert result.status == "proved"


def coupled(a, b, order):
    def ordered(first, second):
        return dict([(a, first), (b, second)][::order])

    return {
        "dynamics": ordered(f"0.6*{a} + 0.2*{b} + 0.15*w", f"0.5*{b} - 0.1*{a}^2 + 0.1*w"),
        "noise": {"w": {"distribution": "normal", "mean": 0, "std": 1}},
        "sets": {
            "state": ordered([-2, 2], [-1, 1.5]),
            "initial": ordered([-0.1, 0.2], [0, 0.3]),
            "unsafe": ordered([1, 2], [-0.5, 1.5]),
        },
        "horizon": 10,
        "search": {"family": "chain", "degree": 4, "ell": 1},
    }


@pytest.mark.parametrize("variant", [("x", "y", -1), ("y", "x", 1), ("θ", "E", -1)])
def test_the_order_and_names_of_variables_do_not_matter(variant):
    plain, other = (search(bcverify.load(coupled(*v))) for v in (("x", "y", 1), variant))
    assert 0.5 < float(plain.bound) < 1
    assert float(1 - other.bound) == pytest.approx(float(1 - plain.bound), rel=1e-3)


def test_the_certificate_does_not_depend_on_the_number_of_threads():
    spec = load("lotka-volterra", family="chain", degree=6, ell=2)
    one, two = map(Planner(spec, "block").upcoming()[1], (1, 2))
    assert one.outcome is Outcome.PROVED
    assert one.proof.node == two.proof.node
