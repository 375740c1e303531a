"""Goals and regions in discrete time, against the exact risks of finite Markov chains."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from flint import fmpq

from bcverify.methods.polynomial.check.certificate import Cover
from bcverify.methods.polynomial.check.checker import scheme_of
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.model.errors import Rejected
from bcverify.model.problem import OnExit
from tests.methods.polynomial.check.families import relaxation
from tests.methods.polynomial.check.families.markov import Chain, around, least_risk, random_chain
from tests.rules.lattice import stated

TOLERANCE = 1e-6


def with_goal(chain, goal, horizon, must_arrive=True, fails=True):
    problem = chain.problem(horizon, OnExit.UNSAFE)
    problem = replace(problem, goal=tuple(around(i, i) for i in goal), must_arrive=must_arrive)
    return problem if fails else replace(problem, unsafe=(), faces=())


def true_risk(problem):
    """One minus the chance of success, step by step. 2^20 steps stand for all time."""
    matrix = problem.system.matrix
    points = [(fmpq(i),) for i in range(len(matrix))]
    unsafe, goal, inside, initial = (
        np.array([any(x in piece for piece in pieces) for x in points])
        for pieces in (problem.unsafe, problem.goal, [problem.state], problem.initial)
    )
    failed = unsafe | (~inside & (problem.on_exit is OnExit.UNSAFE and problem.faces is None))
    alive = inside & ~unsafe & ~goal
    moves = np.where(alive[:, None], matrix, np.eye(len(matrix)))
    ends = np.linalg.matrix_power(moves, 2**20 if problem.horizon is None else problem.horizon)
    return (ends @ (failed | (alive & problem.must_arrive)))[initial].max()


def claim(problem, family, shape, regions=None, dropped=None):
    scheme = scheme_of(problem, family, shape)
    # A fall that the linear program can see.
    falls = [replace(c, fall=fmpq(1, 10**5)) if c.fall else c for c in scheme.conditions]
    cover = Cover(True, regions={f: regions() for f in scheme.functions} if regions else {})

    def keep(obligation):
        return not (dropped and obligation.condition.startswith(dropped))

    return least_risk(problem, replace(scheme, conditions=falls), cover, scheme.risk, keep)


def trials(kind, dropped=None):
    """(claimed, true) risks."""
    rng = np.random.default_rng(15)
    for _ in range(40):
        chain, ell = random_chain(rng, kind == "invariant"), int(rng.integers(1, 6))
        goal, horizon = rng.choice(chain.inside, 2), ell + int(rng.integers(0, 3))

        def box():
            return around(rng.integers(0, 2), rng.integers(3, 11)).box

        regions = box if kind in ("regions", "invariant") or rng.random() < 0.3 else None
        family, shape = "chain", Shape(ell, int(rng.integers(1, 3)))
        if kind == "deadline":
            problem, shape = with_goal(chain, goal, horizon), Shape(ell)
        elif kind == "eventually":
            problem = with_goal(chain, goal, None, fails=rng.random() < 0.7)
            if not regions and rng.random() < 0.5:
                family, shape = "ibc", Shape(ell, 1, (fmpq(1),) * ell)
        elif kind == "decay":
            problem, regions = with_goal(chain, goal, horizon + 4, fails=False), None
            family, shape = "decay", Shape(beta=(fmpq(int(rng.integers(4, 11)), 10),))
        else:
            problem = with_goal(chain, goal[:1], rng.choice([None, horizon]), must_arrive=False)
            problem = replace(problem, on_exit=(OnExit.STOP, OnExit.UNSAFE)[rng.integers(2)])
            if kind == "invariant":
                family, shape = kind, Shape(ell, beta=(fmpq(1, 2),))
        yield claim(problem, family, shape, regions, dropped), true_risk(problem)


@pytest.mark.parametrize("kind", ["deadline", "eventually", "decay", "regions", "invariant"])
def test_risk_is_never_below_the_truth(kind):
    results = list(trials(kind))
    assert all(claimed >= true - TOLERANCE for claimed, true in results)
    assert sum(claimed < 0.99 for claimed, _ in results) >= 5
    assert sum(true > 0.01 for _, true in results) >= 5


@pytest.mark.parametrize(
    ("kind", "dropped"),
    [
        ("deadline", "alive"),
        ("deadline", "outside"),
        ("deadline", "exit"),
        ("eventually", "repeat"),
        ("eventually", "nonnegative"),
        ("decay", "alive"),
        ("decay", "repeat"),
        ("regions", "unsafe"),
    ],
)
def test_a_dropped_obligation_is_caught(kind, dropped):
    assert any(claimed < true - TOLERANCE for claimed, true in trials(kind, dropped))


def test_a_chain_up_to_the_deadline_is_tight():
    rng = np.random.default_rng(4)
    for horizon, _ in product(range(1, 7), range(2)):
        chain = random_chain(rng)
        problem = with_goal(chain, rng.choice(chain.inside, 2), horizon)
        claimed = claim(problem, "chain", Shape(horizon))
        assert claimed == pytest.approx(true_risk(problem), abs=TOLERANCE)


COIN = Chain(np.array([[0.5, 0.5], [0, 1]]), range(2), [0], [])


@pytest.mark.parametrize("horizon", [0, 1, 5])
def test_decay_is_tight_for_a_coin_that_is_tossed_until_it_wins(horizon):
    problem = with_goal(COIN, [1], horizon, fails=False)
    assert claim(problem, "decay", Shape(beta=(fmpq(1, 2),))) == pytest.approx(2.0**-horizon)


def test_decay_needs_its_sign_in_the_goal():
    problem, shape = with_goal(COIN, [1], 5, fails=False), Shape(beta=(fmpq(1, 4),))
    assert claim(problem, "decay", shape, dropped="nonnegative") < 2.0**-5
    assert claim(problem, "decay", shape) == 1


@pytest.mark.parametrize(
    ("family", "shape"), [("chain", Shape(1)), ("invariant", Shape(1, beta=(fmpq(1, 2),)))]
)
def test_a_run_that_leaves_a_region_counts(family, shape):
    problem = Chain(np.eye(4)[[1, 2, 3, 3]], range(4), [0], [3]).problem(None, OnExit.STOP)
    proof = (problem, family, shape, lambda: around(0, 1).box)
    assert (claim(*proof), claim(*proof, dropped="outside")) == (1, 0)


@pytest.mark.parametrize(("family", "shape"), [("bc", Shape()), ("chain", Shape(1, 2))])
def test_a_run_that_is_safe_for_ever_need_not_arrive(family, shape):
    stuck = Chain(np.eye(2), range(2), [0], [])
    assert claim(with_goal(stuck, [1], None), family, shape) == 1
    assert claim(with_goal(COIN, [1], None), family, shape) < 1e-3


@pytest.mark.parametrize(
    ("family", "shape", "horizon", "cause"),
    [
        ("chain", Shape(4), 3, "^ell: "),
        ("chain", Shape(1), 0, "^ell: "),
        ("chain", Shape(2, 2), 3, "^ell: "),
        ("decay", Shape(beta=(fmpq(11, 10),)), 3, "^beta: "),
        ("decay", Shape(beta=(fmpq(0),)), 3, "^beta: "),
    ],
)
def test_a_shape_that_does_not_fit_the_deadline_is_refused(family, shape, horizon, cause):
    with pytest.raises(Rejected, match=cause):
        scheme_of(with_goal(COIN, [1], horizon, fails=False), family, shape)


def test_decay_needs_a_deadline():
    with pytest.raises(Rejected, match="there is none"):
        scheme_of(with_goal(COIN, [1], 3, False, False), "decay", Shape(beta=(fmpq(1),)))


@pytest.mark.parametrize(("horizon", "arrives"), [(3, False), (4, True)])
def test_one_step_late_is_late(horizon, arrives):
    sets = "{state: {x: [-1, 6]}, initial: {x: 0}, goal: {x: [3.9, 6]}}"
    problem = stated(f"dynamics: {{x: 0.5*x + 2.1}}\nsets: {sets}\nhorizon: {horizon}")
    assert (relaxation.least_risk(problem, "chain", Shape(horizon)) < 0.99) == arrives


def test_a_start_outside_a_round_state_set_fails():
    sets = "{state: {x: [-2, 2], where: x^2 <= 1}, initial: {x: 0}}"
    problem = stated(f"dynamics: {{x: 0}}\nsets: {sets}\non_exit: unsafe\nhorizon: 0")
    outside = replace(problem, initial=(around(1, 1),))
    assert relaxation.least_risk(problem, "bc", Shape()) == 0
    assert relaxation.least_risk(outside, "bc", Shape()) == 1
