"""Problems that invite a false proof. No family, degree or solver may beat the truth."""

import pytest

from bcverify.families import FAMILIES
from tests.cases.support import TRAPS, exact, load, search, solve

TRUTH = {
    "leaky-walk": 0.732,
    "recurrent": 0,
    "slow-drift": 0,
    "third-step": 0,
    "touching": 0,
    "uniform-mean": 0,
}
TEMPLATES = {
    "bc": {},
    "ibc": {"ell": 2},
    "kbc": {"k": 2},
    "kibc1": {"ell": 1, "k": 2},
    "kibc2": {"ell": 2, "k": 2, "alpha": 0.3, "beta": 1},
    "chain": {"ell": 2, "k": "1,2"},
    "invariant": {"ell": 1, "k": 1},
}
WITHOUT_NOISE = ("slow-drift", "third-step")


def assert_at_most_the_truth(name, solver, **settings):
    result = search(load(name, **settings), solver, may_fail=solver in ("cvxopt", "qics"))
    assert result.attempts or result.status == "refuted"
    assert exact(result.bound) <= exact(TRUTH[name])


def test_every_trap_and_family_is_covered():
    assert set(TRUTH) == set(TRAPS)
    assert {*TEMPLATES, "decay"} == set(FAMILIES)


@pytest.mark.parametrize("degree", range(1, 13))
@pytest.mark.parametrize("family", ["bc", "ibc"])
@pytest.mark.parametrize("name", ["leaky-walk", "recurrent", "third-step"])
def test_every_degree(name, family, degree):
    assert_at_most_the_truth(name, "auto", family=family, degree=degree, ell=1)


@pytest.mark.parametrize(
    ("name", "family"),
    [(n, f) for n in TRUTH for f in TEMPLATES if f != "invariant" or n in WITHOUT_NOISE],
)
def test_every_family(name, family):
    assert_at_most_the_truth(name, "block", family=family, degree="2,6", **TEMPLATES[family])


@pytest.mark.parametrize(("family", "degree"), [("bc", 8), ("kibc2", 2), ("chain", 4)])
@pytest.mark.parametrize("solver", ["cvxopt", "qics"])
@pytest.mark.parametrize("name", TRUTH)
def test_other_solvers(name, solver, family, degree):
    assert_at_most_the_truth(name, solver, family=family, degree=degree, **TEMPLATES[family])


def test_sets_that_touch_are_refuted_at_their_common_point():
    result = solve("touching")
    assert result.status == "refuted"
    assert list(result.counterexample) == [1]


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
