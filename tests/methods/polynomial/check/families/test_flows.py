"""In continuous time no family claims less than a closed form, and each obligation is needed."""

from dataclasses import replace
from math import cos, exp, pi, sqrt

import pytest
from scipy.stats import norm

from bcverify.methods.polynomial.check.checker import scheme_of
from bcverify.model.errors import Rejected
from tests.methods.polynomial.check.families.relaxation import least_risk, shape
from tests.rules.lattice import stated

NOISE = {"w": "w: {process: wiener}", "p": "p: {process: poisson, rate: 0.1}"}


def flow(dynamics, sets, rest=""):
    noise = "".join(f"noise: {{{entry}}}\n" for name, entry in NOISE.items() if name in dynamics)
    return stated(f"time: continuous\ndynamics:\n  x: {dynamics}\n{noise}sets: {{{sets}}}\n{rest}")


def stays(t):
    """That a Brownian motion stays in (-1, 1) up to the time t."""
    odd = range(1, 40, 2)
    return sum(4 / pi * (-1) ** (n // 2) / n * exp(-(n**2) * pi**2 * t / 8) for n in odd)


UNIT, FENCED = "state: {x: [-1, 1]}, initial: {x: 0}", "on_exit: unsafe\n"
FAIR_BET = flow("x*w", "state: {x: [0, 4]}, initial: {x: 1}, unsafe: {x: 4}")
BROWNIAN = flow("w", UNIT, FENCED + "horizon: 0.25")
ROUND = flow("w", "state: {x: [-1, 1], where: x^2 <= 1}, initial: {x: 0}", FENCED + "horizon: 0.25")
REFLECTION = flow("w", "state: {x: [-3, 1]}, initial: {x: 0}, unsafe: {x: 1}", "horizon: 0.5")
JUMP_OVER = flow("-x + 3*p", UNIT + ", unsafe: {x: [2, inf]}", "horizon: 5")
JUMP_OUT = flow("-x + 3*p", UNIT, FENCED + "horizon: 5")
JUMP_AWAY = flow("1 - 9*p", UNIT + ", unsafe: {x: 1}")
DRIFT_OUT = flow("-1 + 0.1*p", UNIT, FENCED + "horizon: 5")
RUIN = flow("w", "state: {x: [0, 4]}, initial: {x: 1}, goal: {x: [3, 4]}")
SETTLES = flow("-x", "state: {x: [-2, 2]}, initial: {x: 0.2}, goal: {x: [1, 2]}")
SLOW = flow("-x", "state: {x: [-2, 2]}, initial: {x: 1}, goal: {x: [-0.1, 0.1]}", "horizon: 1")
ESCAPE = flow(
    "w", "state: {x: [-2, 2]}, initial: {x: 0}, goal: [{x: [-2, -1]}, {x: [1, 2]}]", "horizon: 2"
)
PUSHED = flow("d - x", UNIT + ", unsafe: {x: [0.5, 1]}", "disturbances: {d: [-1, 0.6]}")
SWITCHED = flow("if(x >= 0.2, 1, 0.3 - x)", UNIT + ", unsafe: {x: [0.5, 1]}")
BC, CHAIN = ("bc", shape()), ("chain", shape("1/8", "1/8", k=2))

CASES = {
    "fair bet": (FAIR_BET, BC, 1 / 4, 0.251),
    "brownian": (BROWNIAN, BC, 1 - stays(1 / 4), 0.26),
    "brownian, in a chain": (BROWNIAN, CHAIN, 1 - stays(1 / 4), 0.18),
    "a chain with a tail": (BROWNIAN, ("chain", shape("1/16", k=3)), 1 - stays(1 / 4), 0.26),
    "a chain past the horizon": (BROWNIAN, ("chain", shape("1/2", k=3)), 1 - stays(1 / 4), 0.47),
    "a round border": (ROUND, CHAIN, 1 - stays(1 / 4), 0.18),
    "reflection": (REFLECTION, ("chain", shape("1/2", k=4)), 2 * norm.sf(sqrt(2)), 0.3),
    "jump over": (JUMP_OVER, ("chain", shape(5, k=4)), 1 - exp(-1 / 2), 0.41),
    "jump out": (JUMP_OUT, ("chain", shape(5, k=4)), 1 - exp(-1 / 2), 0.41),
    "a slack for each unit of time": (JUMP_OUT, BC, 1 - exp(-1 / 2), 0.51),
    "jump away": (JUMP_AWAY, BC, exp(-1 / 10), 0.92),
    "drift out": (DRIFT_OUT, BC, 1, 1),
    "ruin": (RUIN, BC, 2 / 3, 0.67),
    "ruin, in a chain": (RUIN, CHAIN, 2 / 3, 0.67),
    "settles": (SETTLES, BC, 1, 1),
    "settles, in a chain": (SETTLES, CHAIN, 1, 1),
    "slow": (SLOW, ("chain", shape("1/2", "1/2", k=2)), 1, 1),
    "escape": (ESCAPE, ("chain", shape(1, 1, k=3)), stays(2), 0.2),
    "pushed": (PUSHED, ("invariant", shape(beta=1)), 1, 1),
    "switched": (SWITCHED, ("invariant", shape(beta=1)), 1, 1),
}
"""A problem, a family with its shape, the true risk, and a risk that the family can prove."""


@pytest.mark.parametrize("name", CASES)
def test_the_least_claim_lies_between_the_truth_and_a_known_proof(name):
    problem, family, truth, provable = CASES[name]
    assert truth - 2e-3 <= least_risk(problem, *family) <= provable


@pytest.mark.parametrize(
    ("name", "dropped"),
    [
        ("fair bet", "nonnegative"),
        ("fair bet", "unsafe"),
        ("fair bet", "initial"),
        ("brownian", "border"),
        ("brownian, in a chain", "close B_2"),
        ("brownian, in a chain", "step B_2"),
        ("a chain with a tail", "repeat"),
        ("jump over", "unsafe"),
        ("jump out", "exit"),
        ("jump away", "nonnegative"),
        ("drift out", "border"),
        ("ruin", "nonnegative"),
        ("ruin", "border"),
        ("slow", "alive"),
        ("escape", "alive"),
        ("pushed", "repeat"),
    ],
)
def test_without_an_obligation_too_much_is_claimed(name, dropped):
    problem, family, truth, _ = CASES[name]
    assert least_risk(problem, *family, dropped) < 0.97 * truth


def test_a_round_border_counts_inside_the_box():
    sets = "state: {x: [-2, 2], where: x^2 <= 1}, initial: {x: 0}"
    problem = flow("w", sets, FENCED + "horizon: 0.25")
    assert least_risk(problem, *BC, "exit") < 1 - stays(1 / 4) <= least_risk(problem, *BC)


def test_invariant_proves_what_the_disturbance_cannot_reach():
    problem = flow("d - x", UNIT + ", unsafe: {x: [0.5, 1]}", "disturbances: {d: [-1, 0.4]}")
    assert least_risk(problem, "invariant", shape(beta=1)) < 0.5


@pytest.mark.parametrize(
    ("rate", "best"), [("1/2", exp(-1) / cos(1)), ("1", exp(-2) / cos(sqrt(2))), ("2", 1)]
)
def test_decay_finds_the_cosine_that_solves_its_equation(rate, best):
    claimed = least_risk(replace(ESCAPE, faces=()), "decay", shape(beta=rate))
    assert stays(2) < claimed == pytest.approx(best, abs=5e-3)


@pytest.mark.parametrize("rate", ["1/100", "1", "2", "50"])
def test_decay_does_not_hurry_a_slow_approach(rate):
    assert least_risk(replace(SLOW, faces=()), "decay", shape(beta=rate)) > 0.99


def test_intervals_may_not_pass_a_deadline():
    with pytest.raises(Rejected, match="must end by the horizon"):
        scheme_of(SLOW, "chain", shape(1, "1/1000"))
