"""Problems that invite a false proof. No search, family, degree or solver may beat the truth."""

from math import erf, exp, sqrt

import pytest

from bcverify import InputError
from bcverify.methods.tables import family_names
from bcverify.report.result import Outcome
from tests.cases.effort import cut_short, read_back
from tests.cases.support import TRAPS, exact, load, search, solve

WITHIN_THREE_SIGMA = erf(3 / sqrt(2))
TRUTH = dict.fromkeys(TRAPS, 0) | {
    "aiming": 1 - WITHIN_THREE_SIGMA,
    "confined-tail": WITHIN_THREE_SIGMA**10,
    "fair-bet": 0.75,
    "jump-over": exp(-0.5),
    "late-variance": 0.4,
    "leaky-walk": 0.732,
    "outer-product": 1 - exp(-0.5),
    "reflected": 0.0003,
}
"""The first line of each file gives its truth. That of the others is 0, or too near it to prove."""
TEMPLATES = {
    "bc": {},
    "ibc": {"ell": 2},
    "kbc": {"k": 2},
    "kibc1": {"ell": 1, "k": 2},
    "kibc2": {"ell": 2, "k": 2, "alpha": 0.3, "beta": 1},
    "chain": {},
    "invariant": {},
    "decay": {},
    "gaussian": {},
}


def held(name, solver="auto", attempts=1, **settings):
    """A result that is at most the truth. A failing run is not sought: it would end the search
    before any certificate had the chance to be wrong."""
    spec = load(name, **settings)
    result = read_back(spec, cut_short(spec, solver, attempts, refutes=False))
    if solver in ("auto", "block"):
        assert not [a.reason for a in result.attempts if a.outcome is Outcome.ERROR]
    assert exact(result.bound) <= exact(TRUTH[name])
    return result


def test_every_trap_and_family_is_covered():
    assert len(TRAPS) >= 25 and set(TRUTH) == set(TRAPS)
    assert set(TEMPLATES) == set(family_names())


@pytest.mark.parametrize("name", TRAPS)
def test_the_default_search(name):
    held(name, attempts=4)


@pytest.mark.parametrize("name", TRAPS)
def test_every_family(name):
    served = []
    for family, template in TEMPLATES.items():
        try:
            served.append(held(name, "block", family=family, degree=4, **template))
        except InputError as error:
            assert f"family: {family} " in str(error) and "or leave family out" in str(error)
    assert served
    # No region holds a run that blows up, so that one gets no program at all.
    assert name == "blows-up" or all(result.attempts for result in served)


@pytest.mark.parametrize("family", ["bc", "ibc"])
@pytest.mark.parametrize("name", ["leaky-walk", "recurrent", "third-step"])
def test_low_odd_and_high_degrees(name, family):
    degrees = [1, 2, 3, 6, 12] if family == "bc" else [4, 5, 8]
    result = held(name, attempts=len(degrees), family=family, degree=degrees, ell=1)
    assert len(result.attempts) == len(degrees)


@pytest.mark.parametrize("name", ["leaky-walk", "recurrent", "slow-drift", "third-step"])
def test_a_chain_that_ends_in_a_cycle(name):
    assert held(name, family="chain", degree=6, ell=2, k=2).attempts


@pytest.mark.parametrize(("family", "degree"), [("bc", 8), ("kibc2", 2), ("chain", 4)])
@pytest.mark.parametrize(
    ("name", "solver"),
    [
        *((name, "cvxopt") for name in ("leaky-walk", "recurrent", "slow-drift", "third-step")),
        *((name, "qics") for name in ("third-step", "uniform-mean")),
    ],
)
def test_other_solvers(name, solver, family, degree):
    assert held(name, solver, family=family, degree=degree, **TEMPLATES[family]).attempts


@pytest.mark.parametrize(
    "name",
    ["border", "aiming", "drift-out", "box-per-coefficient", "one-step-late", "jitters-short"],
)
def test_modes_flows_and_goals_through_cvxopt(name):
    (attempt,) = held(name, "cvxopt", family="chain", degree=2).attempts
    assert attempt.solver == "cvxopt"


@pytest.mark.parametrize("solver", ["block", "cvxopt"])
@pytest.mark.parametrize(("name", "least"), [("jump-over", 0.6), ("fair-bet", 0.74)])
def test_a_truth_inside_the_unit_interval_is_nearly_reached(name, least, solver):
    assert exact(held(name, solver, attempts=30, target=least).bound) >= exact(least)


@pytest.mark.parametrize("solver", ["block", "cvxopt"])
def test_one_more_step_is_enough_to_arrive(solver):
    assert solve("one-step-late", solver, horizon=10).bound == 1
    assert solve("one-step-late", solver, horizon=10, family="chain", degree=2).bound == 1


def test_an_irrational_start_is_not_rounded_away():
    assert solve("root-two", family="bc", degree=4).status != "proved"


def test_sets_that_touch_are_refuted_at_their_common_point():
    result = solve("touching")
    assert result.status == "refuted"
    assert list(result.counterexample.start) == [1]


def test_a_recurrent_system_is_advised_a_horizon_and_the_advice_works():
    settings = {"family": "bc", "degree": 6}
    result = solve("recurrent", **settings)
    assert result.status == "unknown"
    assert any("--horizon" in note for note in result.notes)
    assert solve("recurrent", horizon=1000, **settings).status == "proved"


@pytest.mark.parametrize("solver", ["auto", "block", "cvxopt", "qics"])
def test_a_failure_of_another_solver_is_advised_the_block_method(solver):
    result = search(load("recurrent", family="bc", degree=2), solver)
    assert result.status == "unknown"
    advised = any("--solver block" in note for note in result.notes)
    assert advised == (solver in ("cvxopt", "qics"))


def test_a_false_assumption_gives_only_a_conditional_bound():
    result = solve("leaky-walk", on_exit="assume", family="bc", degree=2)
    assert exact(result.bound) > exact(TRUTH["leaky-walk"])
    assert result.status == "conditional"
