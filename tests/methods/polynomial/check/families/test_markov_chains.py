"""No family may claim less risk than a finite Markov chain really has."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from flint import fmpq

from bcverify.methods.polynomial.check.certificate import Cover
from bcverify.methods.polynomial.check.families import FAMILIES
from bcverify.methods.polynomial.check.families.scheme import GAMMA, SLACK, Shape
from bcverify.model.problem import OnExit
from bcverify.model.traits import Trait
from tests.methods.polynomial.check.families.markov import (
    Chain,
    least_risk,
    random_chain,
    random_shape,
    true_risk,
)

TOLERANCE = 1e-6
RULES = (OnExit.STOP, OnExit.UNSAFE)
STOCHASTIC = [n for n, family in FAMILIES.items() if {Trait.NOISE, Trait.FAILURES} <= family.covers]


def trials(family, bounded, formula="risk", rounds=12, **options):
    """(claimed, true) risks. ell runs below, at and above k."""
    rng = np.random.default_rng(2026)
    for _, ell, k, on_exit in product(range(rounds), range(4), (1, 2, 3), RULES):
        chain, horizon = random_chain(rng), int(rng.integers(0, 9)) if bounded else None
        scheme = family.scheme(random_shape(rng, family, ell, k), horizon)
        problem, cover = chain.problem(horizon, on_exit), Cover(bool(rng.random() < 0.7))
        claimed = least_risk(problem, scheme, cover, getattr(scheme, formula), **options)
        yield claimed, true_risk(chain, horizon, on_exit)


def is_unsound(results):
    return any(claimed < true - TOLERANCE for claimed, true in results)


def assert_sound_and_telling(results):
    results = list(results)
    assert not is_unsound(results)
    assert sum(true > 0.01 and claimed < 0.99 for claimed, true in results) >= 10


def altered(name, change):
    """The family with other weights in its risk."""
    family = FAMILIES[name]

    def state(shape, horizon, traits):
        scheme = family.state(shape, horizon, traits)
        return replace(scheme, risk=change(dict(scheme.risk), shape))

    return replace(family, state=state)


def published_v2(risk, shape):
    """The theorem as printed: the product beside beta_j runs to ell - j - 1."""
    products = shape.products()
    jumps = (beta * products[max(shape.ell - j, 0)] for j, beta in enumerate(shape.beta, 1))
    return risk | {GAMMA: sum(products) + sum(jumps)}


@pytest.mark.parametrize("bounded", [False, True], ids=["unbounded", "horizon"])
@pytest.mark.parametrize("name", STOCHASTIC)
def test_risk_is_never_below_the_truth(name, bounded):
    assert_sound_and_telling(trials(FAMILIES[name], bounded))


@pytest.mark.parametrize("name", ["bc", "ibc", "kbc", "kibc1", "kibc2"])
def test_paper_risk_is_never_below_the_truth(name):
    assert_sound_and_telling(trials(FAMILIES[name], False, "paper_risk"))


def test_invariant_proves_exactly_the_safe_deterministic_chains():
    rng, family, verdicts = np.random.default_rng(7), FAMILIES["invariant"], []
    for _, ell, horizon, on_exit in product(range(10), (1, 2, 3), (None, 3), RULES):
        chain = random_chain(rng, deterministic=True)
        shape = Shape(ell, beta=(fmpq(int(rng.integers(1, 9)), 8),))
        scheme = family.scheme(shape, horizon)
        claimed = least_risk(chain.problem(horizon, on_exit), scheme, Cover(True), scheme.risk)
        proved, safe = claimed < 1 - TOLERANCE, true_risk(chain, horizon, on_exit) < 0.5
        assert proved == safe if horizon is None else proved <= safe
        verdicts.append(safe)
    assert 20 <= sum(verdicts) <= len(verdicts) - 20


def test_a_time_varying_chain_is_tight():
    rng = np.random.default_rng(3)
    for horizon, on_exit in product(range(1, 9), RULES):
        chain = random_chain(rng)
        scheme = FAMILIES["chain"].scheme(Shape(horizon), horizon)
        claimed = least_risk(chain.problem(horizon, on_exit), scheme, Cover(True), scheme.risk)
        assert claimed == pytest.approx(true_risk(chain, horizon, on_exit), abs=TOLERANCE)


def test_the_published_v2_formula_is_caught_on_random_chains():
    """It shows on about one chain in 300. The search stops at the first."""
    assert is_unsound(trials(altered("kibc2", published_v2), False, rounds=200))


def test_the_published_v2_formula_calls_a_certain_failure_safe():
    chain = Chain(np.eye(5)[[1, 2, 3, 4, 4]], range(4), [0], [3])
    shape = Shape(2, 2, (fmpq(1, 100),) * 2, (fmpq(100),))

    def claim(family):
        scheme = family.scheme(shape, None)
        return least_risk(chain.problem(None, OnExit.STOP), scheme, Cover(True), scheme.risk)

    assert true_risk(chain, None, OnExit.STOP) == pytest.approx(1)
    assert claim(altered("kibc2", published_v2)) < 0.03
    assert claim(FAMILIES["kibc2"]) == pytest.approx(1)


@pytest.mark.parametrize("name", STOCHASTIC)
def test_one_use_of_the_slack_too_few_is_caught(name):
    def change(risk, shape):
        return risk | ({SLACK: risk[SLACK] - 1} if SLACK in risk else {})

    assert is_unsound(trials(altered(name, change), True))


@pytest.mark.parametrize("dropped", ["nonnegative", "exit", "disjoint"])
def test_a_dropped_obligation_is_caught(dropped):
    def keep(obligation):
        return not obligation.condition.startswith(dropped)

    assert is_unsound(trials(FAMILIES["chain"], True, keep=keep))
